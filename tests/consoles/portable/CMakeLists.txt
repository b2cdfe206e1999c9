if(TARGET play)
    add_library(portable_rig STATIC rig.c rom.c)
    target_link_libraries(portable_rig PUBLIC trial)
    irrelay_tests(portable_rig)
    add_executable(bench_cores bench_cores.c)
    target_link_libraries(bench_cores PRIVATE play)
    set_target_properties(bench_cores PROPERTIES
        RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endif()
