irrelay_sources(sources)
add_library(files STATIC ${sources})
target_link_libraries(files PUBLIC common)
