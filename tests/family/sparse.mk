SPARSE_TESTS = \
	tests/family/test_sparse \
	tests/family/test_sparse_attacks \
	tests/family/test_sparse_plan
check_PROGRAMS += $(SPARSE_TESTS)
TESTS += $(SPARSE_TESTS)

tests_family_test_sparse_SOURCES = tests/family/test_sparse.c
tests_family_test_sparse_CFLAGS = $(TEST_CFLAGS)
tests_family_test_sparse_LDADD = $(FAMILY_LIBS)

tests_family_test_sparse_attacks_SOURCES = tests/family/test_sparse_attacks.c
tests_family_test_sparse_attacks_CFLAGS = $(TEST_CFLAGS)
tests_family_test_sparse_attacks_LDADD = $(FAMILY_LIBS)

tests_family_test_sparse_plan_SOURCES = tests/family/test_sparse_plan.c
tests_family_test_sparse_plan_CFLAGS = $(TEST_CFLAGS)
tests_family_test_sparse_plan_LDADD = $(FAMILY_LIBS)
