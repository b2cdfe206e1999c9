irrelay_sources(sources)
add_executable(irrelay_cli ${sources})
set_target_properties(irrelay_cli PROPERTIES OUTPUT_NAME irrelay)
target_link_libraries(irrelay_cli PRIVATE $<TARGET_NAME_IF_EXISTS:bridges>
    $<TARGET_NAME_IF_EXISTS:files> $<TARGET_NAME_IF_EXISTS:join> common)
install(TARGETS irrelay_cli COMPONENT tools)
