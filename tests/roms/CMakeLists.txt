# Our own test programs for the emulated consoles. They end up in roms/ in the build folder.
set(ROMS_DIR ${PROJECT_BINARY_DIR}/roms)
file(MAKE_DIRECTORY ${ROMS_DIR})
add_custom_target(roms ALL)

find_program(SDCC sdcc REQUIRED)
find_program(SDASGB sdasgb REQUIRED)
find_program(MAKEBIN makebin REQUIRED)

# irrelay_gb_rom(NAME.gb SOURCES a.c b.s [TITLE TEXT] [HUC1|HUC3|CLOCK] [DEFINES X=1] [DEPENDS a.h])
#
# Builds a Game Boy ROM from C and assembly with sdcc's start-up code, which calls main(). The
# cartridge has 8 KiB of battery-backed RAM. It is an MBC5 for the Game Boy Color, unless it is a
# HUC1 or HUC3 for the original Game Boy, or an MBC3 with a CLOCK. Its target is rom_NAME.
function(irrelay_gb_rom file)
    cmake_parse_arguments(PARSE_ARGV 1 rom "HUC1;HUC3;CLOCK" "TITLE" "SOURCES;DEFINES;DEPENDS")
    get_filename_component(name ${file} NAME_WE)
    if(NOT rom_TITLE)
        string(TOUPPER ${name} rom_TITLE)
    endif()
    if(rom_HUC1)
        set(cartridge -yt 0xFF)
    elseif(rom_HUC3)
        set(cartridge -yt 0xFE)
    elseif(rom_CLOCK)
        set(cartridge -yt 0x10 -yC)
    else()
        set(cartridge -yt 0x1B -yC)
    endif()
    list(TRANSFORM rom_DEFINES PREPEND -D)

    set(work ${CMAKE_CURRENT_BINARY_DIR}/${name})
    file(MAKE_DIRECTORY ${work})
    foreach(source ${rom_SOURCES})
        get_filename_component(path ${source} ABSOLUTE)
        get_filename_component(leaf ${source} NAME)
        set(object ${work}/${leaf}.rel)
        if(source MATCHES "\\.s$")
            set(compile ${SDASGB} -o ${object} ${path})
        else()
            set(compile ${SDCC} -msm83 --std-c11 --Werror -I${PROJECT_SOURCE_DIR} ${rom_DEFINES}
                -c ${path} -o ${object})
        endif()
        add_custom_command(OUTPUT ${object} COMMAND ${compile} DEPENDS ${path} ${rom_DEPENDS}
            VERBATIM)
        list(APPEND objects ${object})
    endforeach()
    add_custom_command(OUTPUT ${ROMS_DIR}/${file}
        COMMAND ${SDCC} -msm83 ${objects} -o ${work}/${name}.ihx
        COMMAND ${MAKEBIN} -Z ${cartridge} -ya 1 -yn ${rom_TITLE} ${work}/${name}.ihx
            ${ROMS_DIR}/${file}
        DEPENDS ${objects} VERBATIM)
    add_custom_target(rom_${name} DEPENDS ${ROMS_DIR}/${file})
    add_dependencies(roms rom_${name})
endfunction()

file(GLOB folders CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list_file ${folders})
    get_filename_component(folder ${list_file} DIRECTORY)
    add_subdirectory(${folder})
endforeach()
