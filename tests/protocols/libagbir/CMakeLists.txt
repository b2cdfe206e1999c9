irrelay_tests(models)

add_executable(bench_gba_decoders bench_decoders.c)
target_link_libraries(bench_gba_decoders PRIVATE test_support)
