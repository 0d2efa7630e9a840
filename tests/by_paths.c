/* `steps --by-paths`. */
#include "support.h"

#define BY_PATHS(...) OPTIONS(.by_paths = 1, __VA_ARGS__)

static const char WELL[] = "drift: {function: [x1 - x1^3]}\nnoise: {function: [1]}\n"
                           "schemes: [em]\nsimulation: {time: 5, paths: 300}";

/* From 10, Euler's step on x - x^3 lands beyond -10 once h > 2/99. */
TEST_EACH(a_far_start_limits_the_step_in_any_units, 4) {
    const double size = (double[]){1, 1e-90, 1e90, 1}[item], time = item == 3 ? 1e-9 : 1;
    const mss_table *table =
        run(mss_steps,
            FORMAT("parameters: {s: %g, u: %g}\ndrift: {function: [x1*(1 - (x1/s)^2)/u]}\n"
                   "equilibrium: [s]\nsimulation: {initial: [10*s], time: 20*u}",
                   size, time),
            BY_PATHS(.schemes = LIST("exact", "em", "split-step")));
    ck_assert_uint_eq(rows_of(table), 2);
    ASSERT_CLOSE(number(table, 0, "to"), 2.0 / 99 * time, 0.002);
    ck_assert_double_le(number(table, 0, "to"), 2.0 / 99 * time);
    ck_assert_str_eq(word(table, 0, "limited_by"), "paths");
    ck_assert_str_eq(word(table, 1, "limited_by"), "range");
    ASSERT_CONTAINS(notes(table, MSS_FINDING), "rests on 1 path ");
}

/* |1 - h|^n passes a million within the n = floor(100/h) steps from h = 1 + 1e6^(1/41) on. Beside
 * it are a state that grows by itself, and one in other units. */
TEST(a_linear_blow_up_need_not_overflow) {
    const mss_table *table = run(mss_steps,
                                 "drift: [0.5 0 0; 0 -1 0; 0 0 -0.1]\n"
                                 "simulation: {initial: [1, 1e-30, 1e30], time: 100}",
                                 BY_PATHS(.schemes = LIST("em")));
    ASSERT_CLOSE(last_number(table, "to"), 1 + pow(1e6, 1.0 / 41), 0.002);
    ASSERT_CONTAINS(notes(table, MSS_FINDING), "x2 blows up");
}

/* With the second rate, |1 - rate h|^(1/h) is the same for h = 1/512 and 1/1024. */
TEST_EACH(a_stiff_equation_is_followed_to_small_steps, 2) {
    const double rate = item ? 1024 * (2 + sqrt(2)) : 1e4;
    const mss_table *table = run(mss_steps, FORMAT("drift: %.17g\nsimulation: {time: 1}", -rate),
                                 BY_PATHS(.schemes = LIST("em")));
    ASSERT_CLOSE(last_number(table, "to"), 2 / rate, 0.005);
}

/* Euler's factor 1 - h (3 + sin(t)) is within 1 for all t up to h = 1/2, and for none past 1. */
TEST(no_rest_point_is_needed) {
    static const char study[] = "drift: {function: [cos(t) - (3 + sin(t))*x1]}\nschemes: [em]\n"
                                "simulation: {time: 1000}";
    ASSERT_NEAR(last_number(run(mss_steps, study, BY_PATHS()), "to"), 0.75, 0.25);
    ASSERT_CONTAINS(failure(mss_steps, study, NULL, MSS_BAD_INPUT), "--by-paths");
}

/* The first row in which a path has left the well for good, by time and then by path. */
static size_t first_escape(const mss_table *paths) {
    size_t first = SIZE_MAX;
    for (size_t row = 0; row < rows_of(paths); row++)
        if (!(fabs(number(paths, row, "x1")) < 2.5e6) &&
            (first == SIZE_MAX || number(paths, row, "t") < number(paths, first, "t")))
            first = row;
    return first;
}

TEST(simulate_shows_the_same_paths) {
    const mss_table *table = run(mss_steps, WELL, BY_PATHS(.threads = 1));
    const double to = last_number(table, "to");
    const char *findings = notes(table, MSS_FINDING);
    ASSERT_CONTAINS(findings, "rests on 300 paths");
    ck_assert(first_escape(run(mss_simulate, WELL,
                               OPTIONS(.settings = LIST(FORMAT("step=%.17g", to))))) == SIZE_MAX);
    const mss_table *paths =
        run(mss_simulate, WELL, OPTIONS(.settings = LIST(FORMAT("step=%.17g", to * 1.00124))));
    const size_t row = first_escape(paths);
    ASSERT_CONTAINS(findings,
                    FORMAT("path %.0f is the first to fail: at t = %.2g",
                           number(paths, row, "path"), floor(10 * number(paths, row, "t")) / 10));
    ck_assert_str_eq(notes(run(mss_steps, WELL, BY_PATHS(.threads = 3)), MSS_FINDING), findings);
}

TEST(a_range_is_kept_to) {
    const mss_table *table = run(mss_steps, WELL, BY_PATHS(.step_from = 0.01, .step_to = 0.02));
    ck_assert(last_number(table, "from") == 0.01 && last_number(table, "to") == 0.02);
    ck_assert_str_eq(word(table, 0, "limited_by"), "range");
    table = run(mss_steps, WELL, BY_PATHS(.step_from = 0.5, .step_to = 1));
    ck_assert_uint_eq(mss_table_rows(table), 0);
    ASSERT_CONTAINS(notes(table, MSS_WARNING), "at the start of the range, h = 0.5, path");
}

/* x = 1/(1 - t) */
TEST(an_equation_that_blows_up_has_no_row) {
    const mss_table *table = run(mss_steps, "drift: {function: [x1^2]}\nsimulation: {time: 100}",
                                 BY_PATHS(.schemes = LIST("em", "split-step")));
    ck_assert_uint_eq(mss_table_rows(table), 0);
    ASSERT_CONTAINS(notes(table, MSS_WARNING), "the first to fail: at t = 1");
    ASSERT_CONTAINS(notes(table, MSS_WARNING), "Newton's method first fails");
}

TEST(what_has_no_meaning_by_paths_is_refused) {
    ASSERT_CONTAINS(failure(mss_steps, WELL, BY_PATHS(.rate_error = 0.1), MSS_BAD_INPUT),
                    "no rate");
    ASSERT_CONTAINS(failure(mss_steps, WELL, BY_PATHS(.schemes = LIST("exact")), MSS_BAD_INPUT),
                    "no sample paths");
    ASSERT_CONTAINS(failure(mss_steps, WELL, BY_PATHS(.step_from = 6, .step_to = 7), MSS_BAD_INPUT),
                    "do not fit into the time 5");
}

TEST_EACH(a_nonlinear_studys_findings_point_to_it, 2) {
    mss_job *job = item ? mss_radius : mss_steps;
    ASSERT_CONTAINS(notes(run(job, "drift: {function: [-x1 - x1^3]}", NULL), MSS_FINDING),
                    "steps --by-paths");
    ck_assert(!strstr(notes(run(job, "drift: -1", NULL), MSS_FINDING), "--by-paths"));
}
