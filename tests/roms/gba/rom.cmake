include_guard(GLOBAL)
# Only the tests need GBA ROMs, so a build of the Game Boy's alone does without these.
if(IRRELAY_TESTS)
    set(required REQUIRED)
endif()
find_program(CLANG NAMES clang clang-14 ${required})
find_program(LLD NAMES ld.lld ld.lld-14 ${required})

# irrelay_gba_rom(NAME.gba SOURCES a.c [CODE ABCD] [DEFINES X=1] [DEPENDS a.h])
#
# Builds a GBA ROM whose start-up code copies it into internal RAM and calls main(). It has 32 KiB
# of battery-backed RAM and needs no BIOS. CODE is the header's game code. Its target is rom_NAME.
function(irrelay_gba_rom file)
    cmake_parse_arguments(PARSE_ARGV 1 rom "" "CODE" "SOURCES;DEFINES;DEPENDS")
    get_filename_component(name ${file} NAME_WE)
    string(TOUPPER ${name} title)
    string(SUBSTRING ${title} 0 12 title)
    if(NOT rom_CODE)
        set(rom_CODE TEST)
    endif()
    list(TRANSFORM rom_DEFINES PREPEND -D)

    set(here ${CMAKE_CURRENT_FUNCTION_LIST_DIR})
    set(work ${CMAKE_CURRENT_BINARY_DIR}/${name})
    file(MAKE_DIRECTORY ${work})
    foreach(source ${here}/start.S ${rom_SOURCES})
        get_filename_component(path ${source} ABSOLUTE)
        get_filename_component(leaf ${source} NAME)
        add_custom_command(OUTPUT ${work}/${leaf}.o
            COMMAND ${CLANG} --target=armv4t-none-eabi -mcpu=arm7tdmi -marm -ffreestanding -O2
                -std=c11 -Wall -Wextra -Werror -I${PROJECT_SOURCE_DIR} -DTITLE="${title}"
                -DCODE="${rom_CODE}" ${rom_DEFINES} -c ${path} -o ${work}/${leaf}.o
            DEPENDS ${path} ${here}/gba.h ${rom_DEPENDS} VERBATIM)
        list(APPEND objects ${work}/${leaf}.o)
    endforeach()
    add_custom_command(OUTPUT ${ROMS_DIR}/${file}
        COMMAND ${LLD} -T ${here}/rom.ld --oformat binary ${objects} -o ${ROMS_DIR}/${file}
        DEPENDS ${objects} ${here}/rom.ld VERBATIM)
    add_custom_target(rom_${name} DEPENDS ${ROMS_DIR}/${file})
    add_dependencies(roms rom_${name})
endfunction()
