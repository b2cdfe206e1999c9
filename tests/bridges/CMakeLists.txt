set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_library(bridge_consoles STATIC consoles.c)
target_link_libraries(bridge_consoles PUBLIC gb_kiss_model mystery_gift_model tcg_model)

add_executable(gbe_model gbe_model.c)
target_link_libraries(gbe_model PRIVATE bridge_consoles irrelay)

if(CMAKE_SYSTEM_NAME STREQUAL Linux)
    add_executable(lirc_bridge lirc_bridge.c)
    target_link_libraries(lirc_bridge PRIVATE bridges)
endif()

irrelay_tests(bridges)
