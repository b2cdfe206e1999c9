irrelay_tests(server_objects)
target_sources(relay_test_grace PRIVATE simulated_relay.c)
target_link_options(relay_test_grace PRIVATE LINKER:--wrap=connection_write)

add_executable(courier courier.c)
target_link_libraries(courier PRIVATE join)
