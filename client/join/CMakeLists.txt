add_library(join STATIC join.c)
target_link_libraries(join PUBLIC irrelay common)
