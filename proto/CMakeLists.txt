irrelay_sources(sources)
# An object library, so that the public functions in here end up in libirrelay.
add_library(proto_objects OBJECT ${sources})
target_include_directories(proto_objects PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(proto_objects PUBLIC m)

add_library(proto STATIC)
target_link_libraries(proto PUBLIC proto_objects)
