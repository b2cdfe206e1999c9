add_library(mystery_gift_model STATIC model.c)
target_link_libraries(mystery_gift_model PUBLIC models)

add_library(mystery_gift_support STATIC expected.c pair.c)
target_link_libraries(mystery_gift_support PUBLIC mystery_gift_model)

irrelay_tests(mystery_gift_support)

add_executable(mystery_gift_console console.c)
target_link_libraries(mystery_gift_console PRIVATE mystery_gift_model model_runner)
