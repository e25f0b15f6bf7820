#include <stdio.h>
#include <stdlib.h>

#include "tests/support/testing.h"

/* Long enough for a sanitizer on a busy machine. */
enum {
    TIMEOUT_SECONDS = 600
};

static int reported;

void skip_test(const char *name, const char *reason)
{
    printf("ok %d - %s # SKIP %s\n", ++reported, name, reason);
}

int main(void)
{
    Suite *suite = suite_create("pphd");
    TCase *tests = tcase_create("all");

    tcase_set_timeout(tests, TIMEOUT_SECONDS);
    add_tests(tests);
    suite_add_tcase(suite, tests);
    fflush(stdout);

    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_SILENT);

    TestResult **results = srunner_results(runner);
    for (int i = 0; i < srunner_ntests_run(runner); i++) {
        TestResult *result = results[i];
        printf("%s %d - %s:%d: %s\n", tr_rtype(result) == CK_PASS ? "ok" : "not ok", ++reported,
               tr_lfile(result), tr_lno(result), tr_msg(result));
    }
    /* With no plan, the harness counts a program that ran nothing as an error. */
    if (reported)
        printf("1..%d\n", reported);
    free(results);
    srunner_free(runner);
    return 0;
}
