add_library(tcg_model STATIC model.c)
target_link_libraries(tcg_model PUBLIC models)

add_executable(tcg_console console.c)
target_link_libraries(tcg_console PRIVATE tcg_model model_runner)

irrelay_tests(tcg_model)
