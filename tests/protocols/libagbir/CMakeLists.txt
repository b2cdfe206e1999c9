irrelay_tests(models)
