add_library(join STATIC join.c)
target_link_libraries(join PUBLIC library common)
