/* What a front end relies on: that it can cancel any job, and draw a result itself. */
#include "support.h"

#include <time.h>

static int stop_at_once(double fraction, void *calls) {
    ck_assert(fraction >= 0 && fraction <= 1);
    ++*(size_t *)calls;
    return 1;
}

TEST_EACH(one_radius_is_cancelled_inside_its_solver, 2) {
    seed_random(1);
    const char *dense = FORMAT("drift: %s\nnoise: [%s]", matrix_text(40, random_matrix(40, 1)),
                               matrix_text(40, random_matrix(40, 1)));
    size_t calls = 0;
    failure(mss_radius, item == 0 ? dense : "regions/plate.yaml",
            OPTIONS(.schemes = LIST("em"), .progress = stop_at_once, .progress_context = &calls),
            MSS_CANCELLED);
    ck_assert_uint_eq(calls, 1);
    ASSERT_CLOSE(radius_of("drift: -0.5", "em"), 0.25, 1e-14); /* the next job is not */
}

static int dawdle(double fraction, void *last) {
    nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
    ck_assert_double_ge(fraction, *(double *)last);
    *(double *)last = fraction;
    return 0;
}

TEST(a_slow_progress_function_still_hears_of_the_end) {
    double last = 0;
    run(mss_expect, "drift: -1\nnoise: 1\nschemes: [em]\nstep: 0.5",
        OPTIONS(.paths = 20000, .time = 1, .threads = 1, .progress = dawdle,
                .progress_context = &last));
    ASSERT_CLOSE(last, 1, 1e-14);
}

TEST(the_window_has_the_axes_and_the_panels) {
    mss_table *window = NULL;
    SUCCEEDS(mss_table_window(
        run(mss_grid, "regions/oscillator.yaml", OPTIONS(.grid_x = 2, .grid_y = 2)), &window,
        &test_error));
    ck_assert_uint_eq(mss_table_rows(window), 4);
    ck_assert_str_eq(word(window, 1, "name"), "sigma2");
    ck_assert_str_eq(word(window, 3, "label"), "ω²h = 10π");
    ASSERT_CLOSE(number(window, 1, "to"), 3, 0);
    ASSERT_CLOSE(number(window, 3, "from"), 10 * M_PI, 0);
    mss_table_free(window);
    SUCCEEDS(
        mss_table_window(run(mss_radius,
                             "parameters: {a: 0}\ndrift: a\nregion: {x: {parameter: a, range: [0, "
                             "1], label: {math: '\\mu^2'}}, y: {parameter: step, range: [0, 1]}}",
                             NULL),
                         &window, &test_error));
    ck_assert_str_eq(word(window, 0, "label"), "μ^{2}");
    ck_assert_str_eq(word(window, 0, "latex"), "$\\mu ^{2}$");
    ck_assert_str_eq(word(window, 1, "latex"), "");
    mss_table_free(window);
    SUCCEEDS(mss_table_window(run(mss_radius, "drift: -1", NULL), &window, &test_error));
    ck_assert_uint_eq(mss_table_rows(window), 0);
    mss_table_free(window);
    ck_assert_int_eq(mss_table_window(NULL, &window, NULL), MSS_BAD_INPUT);
}
