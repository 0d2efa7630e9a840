#include "support.h"

static double order_of(const mss_table *t, const char *scheme) {
    size_t row = 0;
    while (row < mss_table_rows(t) && strcmp(word(t, row, "scheme"), scheme) != 0)
        row++;
    return number(t, row, "order");
}

static mss_table *oscillator(int lambda, const char *experiment, const mss_options *options) {
    mss_study *study = study_of(FORMAT("regions/nonlinear-%d.yaml", lambda));
    SUCCEEDS(mss_study_update(study, experiment, &test_error));
    return table_of(mss_converge, study, options);
}

TEST(the_papers_oscillator_has_its_strong_orders) {
    const mss_table *t =
        oscillator(1,
                   "convergence: {strong: {steps: [2^-11, 2^-12, 2^-13], reference: {scheme: "
                   "platen15-dsl, step: 2^-15}, paths: 512}}",
                   SCHEMES("em-dsl", "platen-dsl", "midpoint-fsl:newton=1", "platen15-dsl"));
    ASSERT_NEAR(order_of(t, "em-dsl"), 0.5, 0.15);
    ASSERT_NEAR(order_of(t, "platen-dsl"), 1, 0.15);
    ASSERT_NEAR(order_of(t, "midpoint-fsl:newton=1"), 1, 0.15);
    ASSERT_NEAR(order_of(t, "platen15-dsl"), 1.5, 0.15);
    ck_assert_double_gt(number(t, 0, "seconds"), 0);
}

TEST(the_papers_oscillator_has_its_weak_orders) {
    const mss_table *t =
        oscillator(1,
                   "convergence: {weak: {steps: [2^-3, 2^-4, 2^-5], reference: {scheme: "
                   "platen15-dsl, step: 2^-7}, functional: x1^2, paths: 4e5}}",
                   SCHEMES("em-dsl", "platen-dsl", "platen2-dsl"));
    ASSERT_NEAR(order_of(t, "em-dsl"), 1, 0.25);
    ASSERT_NEAR(order_of(t, "platen-dsl"), 1, 0.25);
    ASSERT_NEAR(order_of(t, "platen2-dsl"), 2, 0.25);
}

TEST(at_lambda_5_lawson_forms_beat_their_plain_schemes) {
    const mss_table *t = oscillator(5,
                                    "convergence: {strong: {steps: [2^-6, 2^-8], reference: "
                                    "{scheme: platen15-dsl, step: 2^-12}, paths: 256}}",
                                    SCHEMES("em-dsl", "platen-dsl", "midpoint-fsl", "platen15-dsl",
                                            "em", "platen", "midpoint", "platen15"));
    for (size_t row = 0; row < 8; row++)
        ck_assert_double_lt(number(t, row, "error"), number(t, row + 8, "error"));
}

/* With additive noise, this scheme's step is the exact integral of W, if dZ is summed up rightly.
 */
TEST(dz_is_aggregated_over_the_fine_steps) {
    const char *study = "drift: [0 1; 0 0]\nnoise: {function: [0, 1]}\nconvergence: {strong: "
                        "{steps: [1, 1/4, 1/6], reference: {scheme: platen15, step: 1/48}}}";
    const mss_table *t = run(mss_converge, study, SCHEMES("platen15", "platen"));
    for (size_t row = 0; row < 3; row++)
        ck_assert(number(t, row, "error") < 1e-14 && number(t, row + 3, "error") > 0.01);
}

/* For dX = -X dt + X/2 dW, EM's mean is (1 - h)^(1/h). */
TEST(weak_errors_are_against_the_exact_solution) {
    const mss_table *t =
        run(mss_converge,
            "drift: -1\nnoise: 1/2\nconvergence: {weak: {steps: [1/4, 1/10], functional: x1}}",
            SCHEMES("em"));
    ASSERT_NEAR(number(t, 0, "error"), exp(-1) - pow(0.75, 4), 4 * number(t, 0, "stderr"));
    ASSERT_NEAR(number(t, 1, "error"), exp(-1) - pow(0.9, 10), 4 * number(t, 1, "stderr"));
    ck_assert_double_lt(number(t, 0, "stderr"), 1e-3);
}

TEST(no_order_is_fitted_to_noise) {
    const mss_table *t = run(mss_converge,
                             "drift: 0\nnoise: 1\nconvergence: {weak: {steps: [1/4, 1/8, 1/16], "
                             "functional: x1, paths: 1000}}",
                             SCHEMES("em"));
    ck_assert(isnan(number(t, 0, "order")));
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "sampling noise hides");
}

TEST(steps_must_fit_the_time_and_the_reference) {
    const char *study = "drift: {function: -x1^3}\nconvergence: {strong: {steps: [%s]%s}}",
               *fine = ", reference: {scheme: em, step: 1/8}";
    ASSERT_CONTAINS(failure(mss_converge, FORMAT(study, "0.3", fine), NULL, MSS_BAD_INPUT),
                    "study:2: the step 0.3 does not divide");
    ASSERT_CONTAINS(failure(mss_converge, FORMAT(study, "0.2", fine), NULL, MSS_BAD_INPUT),
                    "multiple of the reference step");
    ASSERT_CONTAINS(failure(mss_converge, FORMAT(study, "0.2", ""), NULL, MSS_BAD_INPUT),
                    "add a reference");
}

/* For dX = -X dt + b X dW, E X^2 is exp(b^2 - 2) at t = 1, and each step of EM multiplies it by
 * (1 - h)^2 + b^2 h. An offset in the functional changes no error. */
TEST_EACH(weak_error_bars_cover_or_warn, 3) {
    const double b = item ? 1.5 : 0.5, right = fabs(pow(0.5625 + b * b / 4, 4) - exp(b * b - 2));
    const mss_study *study = study_of(
        FORMAT("drift: -1\nnoise: %g\nconvergence: {weak: {steps: [1/4], functional: x1^2 + %d}}",
               b, item == 2 ? 1000 : 0));
    int warned = 0, missed_in_silence = 0;
    for (uint64_t seed = 1; seed <= 100; seed++) {
        const mss_table *t = table_of(
            mss_converge, study, OPTIONS(.schemes = LIST("em"), .seed = &seed, .paths = 10000));
        if (strstr(notes(t, MSS_WARNING), "a few paths carry the weak error"))
            warned++;
        else
            missed_in_silence +=
                fabs(number(t, 0, "error") - right) > 2.58 * number(t, 0, "stderr");
    }
    ck_assert_int_le(missed_in_silence, 3);
    ck_assert(item > 0 || warned == 0);
}

TEST(heavy_tails_cast_doubt_on_strong_errors_and_their_order) {
    const mss_table *t =
        run(mss_converge, "drift: -1\nnoise: 2.5\nconvergence: {strong: {steps: [2^-6, 2^-8]}}",
            OPTIONS(.schemes = LIST("platen"), .paths = 4000));
    const char *warning = notes(t, MSS_WARNING);
    ASSERT_CONTAINS(warning, "a few paths carry the strong error");
    ASSERT_CONTAINS(warning, "the fitted order cannot be trusted");
    ck_assert(!strstr(notes(t, MSS_FINDING), "falls short"));
}

TEST(a_bounded_error_that_is_mostly_zero_is_trusted) {
    const mss_table *t = run(mss_converge,
                             "drift: -1\nnoise: 0.5\nconvergence: {weak: {steps: [1/16], "
                             "functional: 'min(1, floor(abs(x1)))'}}",
                             SCHEMES("em"));
    ck_assert_str_eq(notes(t, MSS_WARNING), "");
}
