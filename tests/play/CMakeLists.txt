if(NOT TARGET play OR NOT MGBA_FOUND)
    irrelay_skip_tests("needs irrelay-play, which needs libmgba and SDL2")
    return()
endif()
add_library(trial STATIC machine.c trial.c lockstep.c)
target_link_libraries(trial PUBLIC play network)
add_dependencies(trial roms)
irrelay_tests(trial)

add_executable(example_emulator example.c example_emulator.c)
target_link_libraries(example_emulator PRIVATE play)
set_target_properties(example_emulator PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
