# Each fuzz_NAME.c is a libFuzzer target. Other builds compile them too, so that they cannot rot.
add_library(fuzz_support STATIC fuzz.c script.c exchanges.c)
target_link_libraries(fuzz_support PUBLIC specimens mystery_gift_model tcg_model gb_kiss_model
    pinball_model)
add_custom_target(fuzzers)

# The further arguments are sources from outside proto/ and common/.
function(irrelay_fuzzer name)
    list(TRANSFORM ARGN PREPEND ${PROJECT_SOURCE_DIR}/)
    if(IRRELAY_FUZZ)
        add_executable(fuzz_${name} fuzz_${name}.c ${ARGN})
        target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    else()
        add_library(fuzz_${name} OBJECT fuzz_${name}.c)
    endif()
    target_link_libraries(fuzz_${name} PRIVATE fuzz_support)
    add_dependencies(fuzzers fuzz_${name})
endfunction()

foreach(name wire signal stand_in referee rollback gate formats)
    irrelay_fuzzer(${name})
endforeach()

irrelay_fuzzer(files server/base/config_file.c client/play/keys.c client/consoles/key_script.c
    client/consoles/battery/gb_battery.c client/consoles/battery/gb_clock.c
    client/bridges/net_gate/net_gate_wire.c)

irrelay_fuzzer(library)

irrelay_fuzzer(pokemon_gba)
target_link_libraries(fuzz_pokemon_gba PRIVATE pokemon_gba_model)

irrelay_fuzzer(relay)
target_link_libraries(fuzz_relay PRIVATE server_objects)
target_link_options(fuzz_relay PRIVATE LINKER:--wrap=connection_write,--wrap=uv_hrtime)

irrelay_fuzzer(portable tests/consoles/portable/exercise.c tests/consoles/portable/rom.c)
target_link_libraries(fuzz_portable PRIVATE consoles)

irrelay_fuzzer(mirror tests/consoles/portable/rom.c)
target_link_libraries(fuzz_mirror PRIVATE consoles world)

if(MGBA_FOUND)
    irrelay_fuzzer(gba_save)
    target_link_libraries(fuzz_gba_save PRIVATE consoles)
endif()

if(TARGET play)
    irrelay_fuzzer(game_files client/play/archive.c tests/consoles/portable/rom.c)
    target_link_libraries(fuzz_game_files PRIVATE consoles zip z)
endif()
