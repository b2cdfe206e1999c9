if(NOT TARGET play)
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
