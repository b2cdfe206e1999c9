add_library(specimens STATIC specimens.c)
target_link_libraries(specimens PUBLIC test_support)
irrelay_tests(specimens)

add_executable(bench_decoder bench_decoder.c)
target_link_libraries(bench_decoder PRIVATE specimens)
