irrelay_tests()

add_executable(courier courier.c)
target_link_libraries(courier PRIVATE join)
