#include "support.h"

#include "base/farm.h"
#include "base/file.h"
#include "base/threads.h"

TEST(digits_are_those_of_printf_and_read_back) {
    for (int k = 0; k < 200000; k++) {
        const double round_one = floor(random_between(-1e4, 1e4)) / pow(10, k % 13),
                     power = ldexp(1, k % 120 - 50);
        const double choices[] = {
            random_between(-1, 1) * pow(10, random_between(-13, 18)), round_one, power,
            nextafter(pow(10, k % 27 - 11), k % 2 ? 0 : 1e99), pow(10, k % 27 - 11)};
        const double value = choices[k % 5];
        char expected[40];
        for (int precision = 15; precision <= 17; precision++) {
            format_into(expected, sizeof expected, "%.*g", precision, value + 0.0);
            if (strtod(expected, NULL) == value)
                break;
        }
        if (strcmp(number_digits(value).text, expected) != 0)
            ck_abort_msg("%s instead of %s", number_digits(value).text, expected);
    }
}

TEST(suggestions_find_the_nearest_word_only) {
    Suggestion near = {.word = "lamdba"}, far = {.word = "xyz"};
    for (const char *const *known = LIST("lambda", "gamma", "b"); *known; known++) {
        suggestion_offer(&near, *known);
        suggestion_offer(&far, *known);
    }
    ASSERT_CONTAINS(near.hint, "'lambda'");
    ck_assert_str_eq(far.hint, "");
}

static mss_status give_number(const void *context, Worker *worker, size_t task, double *result) {
    *result = (double)task;
    return context && task >= *(const size_t *)context ? BAD_INPUT(&worker->error, "task %zu", task)
                                                       : MSS_OK;
}

/* Depends on the order. */
static void fold(const void *context, const double *result, double *state) {
    (void)context;
    *state = fmod(*state * 31 + *result, 1000003);
}

TEST_EACH(a_farm_merges_in_order_and_reports_the_first_failure, 4) {
    threads_allow(item + 1);
    double state = 0, expected = 0;
    for (int task = 0; task < 5000; task++)
        fold(NULL, &(double){task}, &expected);
    Batch batch = {.tasks = 5000,
                   .result_size = 1,
                   .run = give_number,
                   .merge = fold,
                   .state = &state,
                   .state_size = 1};
    SUCCEEDS(farm_run(NULL, &batch, &test_error));
    ck_assert_double_eq(state, expected);
    batch.context = &(size_t){1234};
    ck_assert_int_eq(farm_run(NULL, &batch, &test_error), MSS_BAD_INPUT);
    ck_assert_str_eq(test_error.message, "task 1234");
}

static mss_status write_half(FILE *stream, const void *context, mss_error *error) {
    (void)context;
    fputs("half", stream);
    return FAIL(error, MSS_WRITE_FAILED, "gave up");
}

TEST(a_failed_write_leaves_the_old_file) {
    const char *path = temporary_text("result.csv", "old");
    ck_assert_int_eq(file_replace(path, write_half, NULL, &test_error), MSS_WRITE_FAILED);
    ck_assert_str_eq(contents_of(path), "old");
}
