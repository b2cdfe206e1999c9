irrelay_tests()
if(NOT TARGET irrelay-play)
    set_tests_properties(stand_in/player PROPERTIES DISABLED TRUE)
endif()
