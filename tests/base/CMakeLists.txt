irrelay_tests()
