if(NOT TARGET irrelay-play)
    irrelay_skip_tests("needs irrelay-play, which needs SDL2" player.test.mjs)
endif()
irrelay_tests()
