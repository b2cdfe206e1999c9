add_library(pinball_model STATIC model.c)
target_link_libraries(pinball_model PUBLIC models)

irrelay_tests(pinball_model)
