if(NOT TARGET play)
    return()
endif()
irrelay_tests(trial)
