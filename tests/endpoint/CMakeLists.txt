add_library(world STATIC world.c world_relay.c)
target_link_libraries(world PUBLIC test_support)

add_library(example_emulator_glue STATIC ${PROJECT_SOURCE_DIR}/client/examples/emulator.c
    example_emulator.c game.c)
target_link_libraries(example_emulator_glue PUBLIC consoles library common)
add_dependencies(example_emulator_glue roms)

add_executable(endpoint_example example_main.c)
target_link_libraries(endpoint_example PRIVATE example_emulator_glue)
set_target_properties(endpoint_example PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_library(world_seat STATIC seat.c)
target_link_libraries(world_seat PUBLIC world example_emulator_glue bridges)
if(NOT TARGET irrelay-play)
    irrelay_skip_tests("irrelay-play was not built" example.test.mjs)
endif()
irrelay_tests(world_seat)
