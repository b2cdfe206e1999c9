if(TARGET play)
    irrelay_tests(trial)
    add_executable(bench_cores bench_cores.c)
    target_link_libraries(bench_cores PRIVATE play)
    set_target_properties(bench_cores PROPERTIES
        RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endif()
