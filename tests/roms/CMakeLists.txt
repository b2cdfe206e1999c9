# Our own test programs for the emulated consoles. They end up in roms/ in the build folder.
if(NOT SDCC_FOUND)
    message(FATAL_ERROR "The test ROMs need sdcc")
endif()

file(GLOB folders CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list_file ${folders})
    get_filename_component(folder ${list_file} DIRECTORY)
    add_subdirectory(${folder})
endforeach()
