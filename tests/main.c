/* Runs every test. CK_RUN_SUITE=tests/radius.c picks a file, and CK_RUN_CASE one test. */
#include "support.h"

#include "linalg/matrix.h"

static SRunner *runner;

/* The long loops are over the schemes' three forms, so a stride of 4 meets each form. */
enum { LONG_LOOP = 60, SAMPLING_STRIDE = 4 };

void register_test(const char *file, const TTest *test, size_t count) {
    static Suite *suite;
    static const char *suite_file;
    if (!suite || strcmp(file, suite_file) != 0) {
        suite = suite_create(file);
        suite_file = file;
        if (runner)
            srunner_add_suite(runner, suite);
        else
            runner = srunner_create(suite);
    }
    if (count == 0) /* Check would pass it without running it */
        abort();
    TCase *tcase = tcase_create(test->name);
    tcase_set_timeout(tcase, 300);
    tcase_add_checked_fixture(tcase, blas_enter, clean_up);
    const size_t stride = count > LONG_LOOP && getenv("SAMPLE_LONG_LOOPS") ? SAMPLING_STRIDE : 1;
    for (size_t item = 0; item < count; item += stride)
        tcase_add_loop_test(tcase, test, (int)item, (int)item + 1);
    suite_add_tcase(suite, tcase);
}

int main(void) {
    srunner_run_all(runner, CK_ENV);
    const int ran = srunner_ntests_run(runner), failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return ran > 0 && failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
