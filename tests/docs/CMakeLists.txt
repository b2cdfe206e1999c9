if(NOT TARGET irrelay-play OR NOT TARGET rom_gift)
    irrelay_skip_tests("irrelay-play or the test ROMs are not built" walkthrough.test.mjs)
endif()
irrelay_tests()
