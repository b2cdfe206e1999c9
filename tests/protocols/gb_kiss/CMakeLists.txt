add_library(gb_kiss_model STATIC model.c)
target_link_libraries(gb_kiss_model PUBLIC models)

add_executable(gb_kiss_console console.c)
target_link_libraries(gb_kiss_console PRIVATE gb_kiss_model model_runner)

irrelay_tests(gb_kiss_model)
