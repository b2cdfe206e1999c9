# The readers of the relay and of the player, without the programs around them.
add_library(file_readers STATIC ${PROJECT_SOURCE_DIR}/server/base/config_file.c
    ${PROJECT_SOURCE_DIR}/client/consoles/key_script.c)
target_link_libraries(file_readers PUBLIC common)
irrelay_tests(file_readers)
