/* Each test program defines add_tests(); tests/support/main.c runs them and prints TAP. */
#ifndef PPH_TESTS_TESTING_H
#define PPH_TESTS_TESTING_H

#include <check.h>

void add_tests(TCase *tests);

/* Reports a test as skipped. Call it from add_tests, in place of adding that test. */
void skip_test(const char *name, const char *reason);

/* ck_assert writes to a file each time it holds, which is too slow for an inner loop. */
#define require(condition, ...)                                                                    \
    do {                                                                                           \
        if (!(condition))                                                                          \
            ck_abort_msg(__VA_ARGS__);                                                             \
    } while (0)

#endif
