irrelay_tests(irrelay)

add_executable(blink ${PROJECT_SOURCE_DIR}/client/examples/blink.c)
target_link_libraries(blink PRIVATE irrelay)
