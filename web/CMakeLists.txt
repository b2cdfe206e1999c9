# The pages' files, as C arrays in the library `web`.
file(GLOB_RECURSE paths CONFIGURE_DEPENDS *.html *.css *.js *.svg)
set(names)
foreach(path ${paths})
    file(RELATIVE_PATH name ${CMAKE_CURRENT_SOURCE_DIR} ${path})
    list(APPEND names ${name})
endforeach()
foreach(path ${BROWSER_MODULE} ${DEMO_ROM})
    get_filename_component(name ${path} NAME)
    list(APPEND paths ${path})
    list(APPEND names play/${name})
endforeach()

find_program(GZIP gzip REQUIRED)
add_custom_command(OUTPUT assets.c
    COMMAND ${CMAKE_COMMAND} "-DPATHS=${paths}" "-DNAMES=${names}" -DGZIP=${GZIP} -DOUTPUT=assets.c
        -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
    DEPENDS ${paths} embed.cmake
        $<TARGET_NAME_IF_EXISTS:browser_module> $<TARGET_NAME_IF_EXISTS:rom_postcards>
    COMMENT "Embedding the pages"
    VERBATIM)
add_library(web STATIC assets.c)
target_include_directories(web PUBLIC ${PROJECT_SOURCE_DIR})
# The bytes are string literals, which compile many times faster than lists of numbers.
target_compile_options(web PRIVATE -Wno-overlength-strings)
