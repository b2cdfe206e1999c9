# The engine alone needs no emulator.
add_library(network STATIC network.c)
target_link_libraries(network PUBLIC test_support)
irrelay_tests(network)

