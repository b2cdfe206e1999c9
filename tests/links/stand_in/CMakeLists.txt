irrelay_tests()
if(NOT TARGET irrelay-play)
    set_tests_properties(links/stand_in/player PROPERTIES DISABLED TRUE)
endif()
