if(TARGET play)
    irrelay_tests(trial)
endif()
