if(TARGET irrelay-play)
    irrelay_tests()
endif()
