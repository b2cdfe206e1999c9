add_library(memory_file STATIC memory_file.c)
target_link_libraries(memory_file PUBLIC test_support)
irrelay_tests(memory_file)
