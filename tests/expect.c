/* `expect` against closed forms. */
#include "support.h"

#include "simulate/spread.h"

enum { PREDICTED = 3, ESTIMATE = 4 };

/* The last one. */
static size_t row_of(const mss_table *table, const char *scheme, const char *name) {
    size_t found = SIZE_MAX;
    for (size_t row = 0; row < rows_of(table); row++)
        if (!strcmp(word(table, row, "scheme"), scheme) && !strcmp(word(table, row, "name"), name))
            found = row;
    ck_assert_msg(found != SIZE_MAX, "no row for %s, %s", scheme, name);
    return found;
}

static Complex cell(const mss_table *table, size_t row, size_t column) {
    return complex_from(mss_table_number(table, row, column),
                        mss_table_imaginary(table, row, column));
}

static void assert_predicts(const mss_table *table, const char *scheme, const char *name,
                            Complex expected) {
    ASSERT_NEAR(cabs(cell(table, row_of(table, scheme, name), PREDICTED) - expected), 0,
                1e-11 * cabs(expected));
}

static void assert_estimates(const mss_table *table, size_t row, Complex expected) {
    ASSERT_NEAR(cabs(cell(table, row, ESTIMATE) - expected), 0, 4.5 * number(table, row, "stderr"));
}

/* Against the two-pass formulas, in parts of any length, at any scale and far from 0. */
TEST_EACH(merged_spreads_have_the_samples_moments, 12) {
    enum { N = 300 };
    seed_random(item + 1);
    const double unit = pow(10, 100 * ((double)(item % 3) - 1)), centre = item < 6 ? 0 : 1e4;
    const bool real = item % 2;
    double x[N], y[N], second = 0, fourth = 0;
    Complex z[N], mean = 0;
    for (size_t k = 0; k < N; k++) {
        const double a = exp(random_between(0, 3));
        z[k] = complex_from(centre + a, real ? 0 : a * random_between(0, 1));
        x[k] = unit * creal(z[k]);
        y[k] = unit * cimag(z[k]);
        mean += z[k] / N;
    }
    for (size_t k = 0; k < N; k++) {
        second += pow(cabs(z[k] - mean), 2) / (N - 1);
        fourth += pow(cabs(z[k] - mean), 4) / N;
    }
    Spread halves[2] = {0};
    for (size_t k = 0, part = 0, used = 1; k < N; k += used, part++) {
        used = smaller(N - k, (size_t)random_between(1, 40));
        spread_add(&halves[part % 3 == 0], x + k, real ? NULL : y + k, used);
    }
    spread_merge(halves, halves[1]);
    ASSERT_NEAR(cabs(spread_estimate(halves, MEAN) / unit - mean), 0, 1e-13 * cabs(mean));
    ASSERT_CLOSE(creal(spread_estimate(halves, VARIANCE)), second * unit * unit, 1e-10);
    ASSERT_CLOSE(spread_error(halves, MEAN), sqrt(second / N) * unit, 1e-10);
    ASSERT_CLOSE(spread_error(halves, VARIANCE),
                 sqrt((fourth - second * second * (N - 3) / (N - 1)) / N) * unit * unit, 1e-10);
}

/* The call's price is Broadie and Kaya's. Euler's bias is some 0.01 at this step. */
TEST(hestons_call_has_its_price) {
    const mss_table *table =
        run(mss_expect,
            "parameters: {r: 0.0319, rho: -0.7}\n"
            "drift: {function: [r*x1, '6.21*(0.019 - max(x2, 0))']}\n"
            "noise:\n"
            "  - function: ['x1*sqrt(max(x2, 0))', 'rho*0.61*sqrt(max(x2, 0))']\n"
            "  - function: [0, 'sqrt(1 - rho^2)*0.61*sqrt(max(x2, 0))']\n"
            "schemes: [em]\nstep: 2^-8\n"
            "simulation: {initial: [100, 0.010201], time: 1, paths: 5e4, every: 256,\n"
            "  observe: {call: 'exp(-r*t)*max(x1 - 100, 0)', variance: x2}}",
            NULL);
    ck_assert_uint_eq(rows_of(table), 4);
    assert_estimates(table, row_of(table, "em", "call"), 6.8061);
    assert_estimates(table, row_of(table, "em", "variance"),
                     0.019 + (0.010201 - 0.019) * exp(-6.21));
    ck_assert_double_lt(number(table, row_of(table, "em", "call"), "stderr"), 0.04);
    ck_assert(isnan(last_number(table, "predicted")));
    ck_assert_str_eq(notes(table, MSS_WARNING), "");
}

/* dX = 2 (level - X) dt + size dW from level + size. The spread may be far below the mean. */
TEST_EACH(ornstein_and_uhlenbeck_in_any_units, 4) {
    const double level = (double[]){1, 1e9, 1e-120, 1e120}[item],
                 size = (double[]){1, 0x1p-10, 1e-120, 1e120}[item];
    const char *study =
        FORMAT("drift: {function: ['2*(%.17g - x1)']}\nnoise: {function: [%.17g]}\nstep: 0.1\n"
               "schemes: [exact, em]\nsimulation: {initial: %.17g, time: 1, paths: 4000}",
               level, size, level + size);
    const mss_table *table = run(mss_expect, study, NULL);
    const double mean = level + size * exp(-2), exact = size * size * (1 - exp(-4)) / 4,
                 euler = size * size * 0.1 * (1 - pow(0.64, 10)) / 0.36;
    assert_predicts(table, "exact", "mean(x1)", mean);
    assert_predicts(table, "exact", "var(x1)", exact);
    assert_predicts(table, "em", "mean(x1)", level + size * pow(0.8, 10));
    assert_predicts(table, "em", "var(x1)", euler);
    assert_estimates(table, row_of(table, "em", "mean(x1)"), level + size * pow(0.8, 10));
    assert_estimates(table, row_of(table, "em", "var(x1)"), euler);
    ASSERT_CLOSE(last_number(table, "stderr"), euler * sqrt(2.0 / 4000), 0.1);
    ck_assert_str_eq(notes(table, MSS_WARNING), "");
    ASSERT_CLOSE(number(run(mss_moments, study, SCHEMES("exact")), 10, "predicted"),
                 mean * mean + exact, 1e-11);
}

/* z = exp(i (t + W)) */
TEST(a_phase_diffuses) {
    static const char equation[] = "calculus: stratonovich\ndrift: i\nnoise: i\nstep: 0.25\n"
                                   "schemes: [exact, em-fsl]\nsimulation: {time: 1, paths: 4000";
    const Complex mean = cexp(I - 0.5);
    const mss_table *table = run(mss_expect, FORMAT("%s}", equation), NULL);
    assert_predicts(table, "exact", "mean(x1)", mean);
    assert_predicts(table, "em-fsl", "var(x1)", 1 - exp(-1));
    assert_estimates(table, row_of(table, "em-fsl", "mean(x1)"), mean);
    assert_estimates(table, row_of(table, "em-fsl", "var(x1)"), 1 - exp(-1));
    table = run(mss_expect,
                FORMAT("%s, observe: {square: x1^2, size: abs(x1)^2, cube: x1^3,\n"
                       "  turned: exp(-i*t)*x1}}",
                       equation),
                NULL);
    assert_predicts(table, "exact", "square", cexp(2 * I - 2));
    assert_predicts(table, "exact", "size", 1);
    assert_predicts(table, "exact", "turned", exp(-0.5));
    assert_estimates(table, row_of(table, "em-fsl", "cube"), cexp(3 * I - 4.5));
    ck_assert_str_eq(notes(table, MSS_WARNING),
                     "exact has no rows for 'cube': the moment ODE gives the means of polynomials "
                     "of degree 2 at most in the states\n");
}

TEST(a_square_root_process_has_its_mean_and_variance) {
    const mss_table *table = run(mss_expect,
                                 "drift: {function: ['2*(0.5 - x1)']}\n"
                                 "noise: {function: ['0.3*sqrt(x1)']}\nsimulation: {time: 1}",
                                 SCHEMES("exact"));
    const double e = exp(-2);
    assert_predicts(table, "exact", "mean(x1)", 0.5 + 0.5 * e);
    assert_predicts(table, "exact", "var(x1)", 0.045 * (e - e * e) + 0.01125 * (1 - e) * (1 - e));
}

/* x1 = W and x2 is its integral: E x1^2 = t, E x1 x2 = t^2/2 and E x2^2 = t^3/3. */
TEST(polynomials_of_degree_two_are_predicted) {
    const mss_table *table = run(
        mss_expect,
        "drift: [0 0; 1 0]\nnoise: {function: [1, 0]}\nschemes: [exact]\nstep: 0.5\n"
        "simulation: {initial: 0, time: 3, observe: {a: (x1 + 1)*(x2 - 2), b: 't*(x1 - x2)^2',\n"
        "  c: 'max(t, 1)*abs(x2)^2 + sin(t)', d: abs(x1), e: x1*x2^2, f: 1/(1 + x1)}}",
        NULL);
    assert_predicts(table, "exact", "a", 4.5 - 2);
    assert_predicts(table, "exact", "b", 3 * (3 - 9 + 9));
    assert_predicts(table, "exact", "c", 27 + sin(3));
    ASSERT_CONTAINS(notes(table, MSS_WARNING), "no rows for 'd', 'e', 'f'");
}

/* The noise is a multiple of the identity, so that each Lawson form exists. */
TEST_EACH(each_schemes_paths_have_the_predicted_means, scheme_form_count()) {
    seed_random(item + 1);
    const char *scheme = FORMAT("%s:clip=3", scheme_form(item)),
               *study = FORMAT("drift: {linear: %s, function: [0.3, -0.2]}\nnoise: 0.3*I\n"
                               "step: 0.2\nsimulation: {initial: [1, -2], time: 0.6, every: 3, "
                               "paths: 2000}",
                               matrix_text(2, random_matrix(2, 1)));
    if (!strstr(scheme, "midpoint") && !strstr(scheme, "implicit"))
        scheme = scheme_form(item);
    const mss_table *table = run(mss_expect, study, SCHEMES(scheme));
    ck_assert_uint_eq(rows_of(table), 8);
    for (size_t row = 4; row < 8; row++)
        assert_estimates(table, row, cell(table, row, PREDICTED));
}

TEST(the_paths_are_those_of_simulate) {
    static const char study[] = "drift: {function: [x1 - x1^3]}\nnoise: {function: [1]}\n"
                                "schemes: [em]\nstep: 0.05\n"
                                "simulation: {time: 1, paths: 130, every: 20}";
    const mss_table *paths = run(mss_simulate, study, NULL), *table = run(mss_expect, study, NULL);
    double mean = 0;
    for (size_t row = 1; row < rows_of(paths); row += 2)
        mean += number(paths, row, "x1") / 130;
    ASSERT_CLOSE(number(table, row_of(table, "em", "mean(x1)"), "estimate"), mean, 1e-13);
}

TEST_EACH(doubtful_estimates_are_warned_of, 7) {
    static const char *const cases[][2] = {
        {"drift: 0\nnoise: 2\nsimulation: {time: 2}", "a few paths carry 'mean(x1)', 'var(x1)'"},
        {"drift: 0\nnoise: {function: [1]}\nsimulation: {time: 1, observe: {a: 'max(x1 - 3.5, "
         "0)'}}",
         "a few paths carry 'a'"},
        {"drift: 0\nnoise: {function: [1]}\nsimulation: {time: 1, observe: {a: 'max(x1 - 9, 0)'}}",
         "all paths give the same value of 'a' at t = 1"},
        {"drift: 0\nnoise: {function: [1]}\nsimulation: {time: 1, observe: {a: log(x1)}}",
         "no finite estimate of 'a'"},
        {"drift: {function: [-x1^3]}\nsimulation: {initial: 9}", "1000 of 1000 paths blew up"},
        {"drift: -1000\nsimulation: {time: 20}", "no finite prediction of 'mean(x1)'"},
        {"drift: 0\nnoise: 2\nschemes: [midpoint]", "infinite second moment"}};
    const char *study = FORMAT("step: 0.1\n%s%s", cases[item][0],
                               strstr(cases[item][0], "schemes") ? "" : "\nschemes: [em]");
    ASSERT_CONTAINS(notes(run(mss_expect, study, OPTIONS(.paths = 1000)), MSS_WARNING),
                    cases[item][1]);
}

TEST_EACH(bad_observables_are_refused, 7) {
    static const char *const cases[][2] = {
        {"[x1]", ":2: 'observe' must map names to expressions"},
        {"{}", ":2: 'observe' must map names"},
        {"{a: }", ":2: 'a' has no expression"},
        {"{a: x2}", ":2: there is no 'x2'"},
        {"{a: [x1, t]}", ":2: expected a number or an expression"},
        {"{a: x1, a: t}", "duplicate key 'a'"},
        {"{a: log(i*x1)}", "to be observed, 'a' may"}};
    ASSERT_CONTAINS(failure(mss_expect,
                            FORMAT("drift: -1\nsimulation: {observe: %s}", cases[item][0]), NULL,
                            MSS_BAD_INPUT),
                    cases[item][1]);
}

static int stop_halfway(double fraction, void *earliest) {
    *(double *)earliest = fmin(*(double *)earliest, fraction);
    return fraction > 0.6;
}

TEST(a_run_resumes_with_the_same_bits_on_any_threads) {
    static const char study[] = "drift: [-1 1; 0 -1]\nnoise: i/2*I\nschemes: [em, platen]\n"
                                "step: 0.1\nsimulation: {time: 1, paths: 3001}";
    double earliest = 1;
    mss_options options = *OPTIONS(.checkpoint = temporary_text("saved", ""), .threads = 1,
                                   .progress = stop_halfway, .progress_context = &earliest);
    failure(mss_expect, study, &options, MSS_CANCELLED);
    earliest = 1;
    failure(mss_expect, study, &options, MSS_CANCELLED);
    ck_assert_double_gt(earliest, 0.5);
    options.progress = NULL;
    options.threads = 3;
    const mss_table *resumed = run(mss_expect, study, &options),
                    *whole = run(mss_expect, study, OPTIONS(.threads = 1));
    ck_assert_uint_eq(rows_of(resumed), rows_of(whole));
    for (size_t row = 0; row < rows_of(whole); row++) {
        ck_assert(cell(resumed, row, ESTIMATE) == cell(whole, row, ESTIMATE));
        ck_assert(number(resumed, row, "stderr") == number(whole, row, "stderr"));
    }
    ASSERT_CONTAINS(failure(mss_moments, study, &options, MSS_BAD_INPUT), "different study");
}

/* The constraint makes b = a/2 + 1, and a is an Ornstein-Uhlenbeck process of rate 3/2. */
TEST(a_constrained_state_has_its_mean_and_variance_by_name) {
    const mss_table *t =
        run(mss_expect,
            "states: [a, b]\nmass: [1 0; 0 0]\ndrift: {function: [b - 2*a - 1, a - 2*b + "
            "2]}\nnoise: {function: [1, 0]}\nsimulation: {initial: [2, 2]}",
            OPTIONS(.schemes = LIST("exact"), .time = 1));
    ck_assert_str_eq(word(t, rows_of(t) - 1, "name"), "var(b)");
    ASSERT_CLOSE(number(t, rows_of(t) - 2, "predicted"), exp(-1.5) + 1, 1e-12);
    ASSERT_CLOSE(last_number(t, "predicted"), -expm1(-3) / 12, 1e-12);
}
