if(NOT TARGET irrelay-play)
    irrelay_skip_tests("irrelay-play is not built" walkthrough.test.mjs)
endif()
irrelay_tests()
