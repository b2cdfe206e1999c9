pkg_check_modules(SIMAVR IMPORTED_TARGET simavr)
if(NOT SIMAVR_FOUND OR NOT TARGET firmware)
    irrelay_skip_tests("needs gcc-avr and libsimavr-dev")
    return()
endif()

add_library(nano STATIC rig.c cable.c nano.c)
target_link_libraries(nano PUBLIC models pokemon_gba_model PRIVATE PkgConfig::SIMAVR)
target_compile_definitions(nano PRIVATE FIRMWARE="${PROJECT_BINARY_DIR}/firmware/irrelay-nano.elf")
# Its innermost loop runs once for every instruction of the firmware.
set_source_files_properties(nano.c PROPERTIES COMPILE_OPTIONS "-O2;-fno-sanitize=all")
add_dependencies(nano firmware)

if(NOT SERIALPORT_FOUND)
    irrelay_skip_tests("needs libserialport" serial.test.mjs club.test.mjs)
endif()
irrelay_tests(nano)

add_executable(bench_firmware bench_firmware.c)
target_link_libraries(bench_firmware PRIVATE nano)
add_executable(dongle dongle.c)
target_link_libraries(dongle PRIVATE nano bridge_consoles irrelay util)
add_library(pretend_port MODULE pretend_port.c)
target_compile_options(pretend_port PRIVATE -fno-sanitize=all)
target_link_options(pretend_port PRIVATE -fno-sanitize=all)
set_target_properties(bench_firmware dongle pretend_port PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
