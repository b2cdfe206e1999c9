if(NOT TARGET play OR NOT MGBA_FOUND)
    irrelay_skip_tests("needs irrelay-play, which needs libmgba and SDL2")
    return()
endif()
add_library(mirror_rig STATIC rig.c loss.c)
target_link_libraries(mirror_rig PUBLIC trial world)
irrelay_tests(mirror_rig)
# Each of its tries runs four consoles for a minute.
set_tests_properties(links/mirror/test_plays PROPERTIES TIMEOUT 1800)
