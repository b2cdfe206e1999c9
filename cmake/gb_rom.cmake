# Builds Game Boy programs with sdcc, into roms/ in the build folder. SDCC_FOUND says whether it can.
set(ROMS_DIR ${PROJECT_BINARY_DIR}/roms)
file(MAKE_DIRECTORY ${ROMS_DIR})
if(IRRELAY_TESTS)
    add_custom_target(roms ALL)
else()
    add_custom_target(roms)
endif()

find_program(SDCC sdcc)
find_program(SDASGB sdasgb)
find_program(MAKEBIN makebin)
set(SDCC_FOUND FALSE)
if(SDCC AND SDASGB AND MAKEBIN)
    set(SDCC_FOUND TRUE)
endif()

# irrelay_gb_rom(NAME.gb SOURCES a.c b.s [TITLE TEXT] [HUC1|HUC3|CLOCK|NO_RAM] [DEFINES X=1]
#     [DEPENDS a.h])
#
# Builds a Game Boy ROM from C and assembly with sdcc's start-up code, which calls main(). The
# cartridge has 8 KiB of battery-backed RAM. It is an MBC5 for the Game Boy Color, unless it is a
# HUC1 or HUC3 for the original Game Boy, or an MBC3 with a CLOCK. With NO_RAM it is a bare
# ROM for the Game Boy Color. Its target is rom_NAME.
function(irrelay_gb_rom file)
    cmake_parse_arguments(PARSE_ARGV 1 rom "HUC1;HUC3;CLOCK;NO_RAM" "TITLE" "SOURCES;DEFINES;DEPENDS")
    get_filename_component(name ${file} NAME_WE)
    if(NOT rom_TITLE)
        string(TOUPPER ${name} rom_TITLE)
    endif()
    if(rom_HUC1)
        set(cartridge -yt 0xFF -ya 1)
    elseif(rom_HUC3)
        set(cartridge -yt 0xFE -ya 1)
    elseif(rom_CLOCK)
        set(cartridge -yt 0x10 -ya 1 -yC)
    elseif(rom_NO_RAM)
        set(cartridge -yt 0x00 -yC)
    else()
        set(cartridge -yt 0x1B -ya 1 -yC)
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
            # sdcc 4.5 gives warning 110 for plain shifts and divisions.
            set(compile ${SDCC} -msm83 --std-c11 --Werror --disable-warning 110
                -I${PROJECT_SOURCE_DIR} ${rom_DEFINES}
                -c ${path} -o ${object})
        endif()
        add_custom_command(OUTPUT ${object} COMMAND ${compile} DEPENDS ${path} ${rom_DEPENDS}
            VERBATIM)
        list(APPEND objects ${object})
    endforeach()
    add_custom_command(OUTPUT ${ROMS_DIR}/${file}
        COMMAND ${SDCC} -msm83 ${objects} -o ${work}/${name}.ihx
        COMMAND ${MAKEBIN} -Z ${cartridge} -yn ${rom_TITLE} ${work}/${name}.ihx
            ${ROMS_DIR}/${file}
        DEPENDS ${objects} VERBATIM)
    add_custom_target(rom_${name} DEPENDS ${ROMS_DIR}/${file})
    add_dependencies(roms rom_${name})
endfunction()
