irrelay_tests(irrelay)

add_executable(courier courier.c)
target_link_libraries(courier PRIVATE join)

add_executable(blink ${PROJECT_SOURCE_DIR}/client/examples/blink.c)
target_link_libraries(blink PRIVATE irrelay)
