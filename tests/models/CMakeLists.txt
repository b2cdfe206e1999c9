add_library(models STATIC cancelling.c delay_line.c forwarding.c simulation.c station.c)
target_link_libraries(models PUBLIC test_support)

add_library(model_runner STATIC runner.c)
target_link_libraries(model_runner PUBLIC models irrelay)

irrelay_tests(models)
