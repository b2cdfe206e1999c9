# The readers of the relay and of the player, without the programs around them.
add_library(file_readers STATIC ${PROJECT_SOURCE_DIR}/server/base/config_file.c
    ${PROJECT_SOURCE_DIR}/client/consoles/key_script.c)
target_link_libraries(file_readers PUBLIC common)
if(NOT TARGET play OR NOT MGBA_FOUND)
    irrelay_skip_tests("needs irrelay-play with libmgba" shapes.test.mjs folders.test.mjs
        chips.test.mjs)
endif()
irrelay_tests(file_readers)
