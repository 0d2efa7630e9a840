/* Equations with modes of rate zero. */
#include "support.h"

#include "linalg/matrix.h"

#define ISOMER "drift: [-0.1 0.1; 0.1 -0.1]\nnoise: [[[-0.1, 0.1], [0.1, -0.1]]]\n"

static void assert_one_interval(const mss_table *t, double to, double tolerance) {
    ck_assert_uint_eq(mss_table_rows(t), 1);
    ASSERT_CLOSE(number(t, 0, "to"), to, tolerance);
    ck_assert_str_eq(word(t, 0, "limited_by"), "stability");
}

/* The difference has the rate -0.2 and the noise -0.2. */
TEST(a_conserved_sum_is_set_aside) {
    const mss_table *t = run(mss_steps, ISOMER, SCHEMES("em"));
    assert_one_interval(t, 9, 1e-12);
    ASSERT_CONTAINS(notes(t, MSS_FINDING), "1 neutral mode");
    t = run(mss_steps, ISOMER, OPTIONS(.schemes = LIST("em"), .rate_error = 0.1));
    const double h = number(t, 0, "to");
    ASSERT_CLOSE(log(pow(1 - 0.2 * h, 2) + 0.04 * h) / h, -0.36 * 1.1, 1e-9);
}

TEST_EACH(its_radius_is_one_for_every_scheme, scheme_form_count()) {
    const mss_table *t =
        run(mss_radius, ISOMER "step: 0.7",
            SCHEMES(FORMAT("%s%s", scheme_form(item),
                           strstr(scheme_form(item), "midpoint") ? ":clip=3" : "")));
    ck_assert_double_eq(number(t, 0, "radius"), 1);
    ck_assert_str_eq(word(t, 0, "verdict"), "marginal");
    ck_assert_ptr_null(strstr(notes(t, MSS_FINDING), "blows up"));
}

TEST(a_step_past_the_limit_still_blows_up) {
    const mss_table *t = run(mss_radius, ISOMER "step: 10", SCHEMES("em"));
    ASSERT_CLOSE(number(t, 0, "radius"), 1.4, 1e-14);
    ck_assert_str_eq(word(t, 0, "verdict"), "unstable");
}

/* Diffusion on a ring with an even number of cells has the fastest mode -4. */
TEST_EACH(a_periodic_equation_has_its_limit_in_any_units, 3) {
    seed_random(item);
    const size_t n = (const size_t[]){4, 14, 40}[item];
    double *a = random_matrix(n, 0), *unit = random_matrix(n, 9);
    for (size_t i = 0; i < n; i++) {
        a[i * n + i] = -2;
        for (size_t side = 1; side < n; side += n - 2)
            a[i * n + (i + side) % n] = pow(10, unit[i] - unit[(i + side) % n]);
    }
    const char *study = FORMAT("drift: %s", matrix_text(n, a));
    assert_one_interval(run(mss_steps, study, SCHEMES("em")), 0.5, 1e-10);
    ck_assert_str_eq(word(run(mss_radius, study, SCHEMES("em-dsl")), 0, "verdict"), "marginal");
}

static const struct {
    const char *study, *scheme;
    double limit;
} MARGINAL[] = {
    /* A decay chain with equal rates, which keeps its total. */
    {"drift: [-2 0 0; 2 -2 0; 0 2 0]", "em", 1},
    /* Two machines of a power grid: only the difference of their angles matters. Its modes solve
     * s^2 + s + 2 = 0, and their mean speed has s = -1. */
    {"drift: [0 0 1 0; 0 0 0 1; -1 1 -1 0; 1 -1 0 -1]", "em", 0.5},
    /* A complex pair that keeps x1 + i x2, with the other mode at -2. */
    {"drift: [-1 i; -i -1]", "em", 1},
    /* A slow exchange beside a fast one: the fastest mode is close to -2e9. */
    {"drift: [-1e9 1e9 0; 1e9 -1e9-1e-3 1e-3; 0 1e-3 -1e-3]", "em", 1e-9},
    /* An oscillator that keeps its energy beside a mode that Euler, in `rest`, must follow. */
    {"drift: {linear: [0 1 0; -1 0 0; 0 0 0], rest: [0 0 0; 0 0 0; 0 0 -0.5]}", "em-dsl", 4},
    /* Second moments that neither grow nor decay: (1 - h/2)^2 + h = 1 only at h = 0. */
    {"drift: -0.5\nnoise: 1", "em", 0},
    {"drift: [0 1; -1 0]", "heun", 0}};

TEST_EACH(steps_end_where_the_radius_leaves_one, COUNT(MARGINAL)) {
    const mss_table *t = run(mss_steps, MARGINAL[item].study,
                             OPTIONS(.schemes = LIST(MARGINAL[item].scheme),
                                     .step_to = item + 1 == COUNT(MARGINAL) ? 5 : 0));
    if (MARGINAL[item].limit > 0)
        assert_one_interval(t, MARGINAL[item].limit, 1e-8);
    else
        ck_assert_uint_eq(mss_table_rows(t), 0);
}

/* A quantum state keeps its norm: dx = (-i H - L^2/2) x dt - i L x dW. */
TEST(a_scheme_that_keeps_a_norm_is_stable_throughout) {
    const mss_table *t =
        run(mss_steps,
            "calculus: stratonovich\ndrift: [-i -2*i; -2*i i]\nnoise: [[[-0.5*i, 0], [0, 0.5*i]]]",
            OPTIONS(.schemes = LIST("exact", "midpoint:clip=3", "em"), .resolution = 2));
    ck_assert_uint_eq(mss_table_rows(t), 2);
    for (size_t row = 0; row < 2; row++)
        ck_assert_str_eq(word(t, row, "limited_by"), "range");
}

static const char *with_region(const char *study) {
    return FORMAT("parameters: {k: 1}\n%s\nregion: {x: {parameter: k, range: [0.5, 2]}, y: "
                  "{parameter: step, range: [0, 3]}}",
                  study);
}

TEST_EACH(a_boundary_lies_where_the_radius_leaves_one, 2) {
    const char *study = with_region(
        item == 0 ? "drift: [-k k; k -k]"
                  : "drift: {linear: [0 1 0; -1 0 0; 0 0 0], rest: [0 0 0; 0 0 0; 0 0 -2*k]}");
    const mss_table *t =
        run(mss_boundary, study,
            OPTIONS(.schemes = LIST(item == 0 ? "em" : "em-dsl"), .resolution = 16));
    ck_assert_uint_gt(mss_table_rows(t), 16);
    ck_assert_double_eq(last_number(t, "curve"), 1);
    for (size_t row = 0; row < rows_of(t); row++)
        ASSERT_CLOSE(number(t, row, "k") * number(t, row, "step"), 1, 1e-8);
}

TEST(a_scheme_that_gains_a_little_has_no_region) {
    const mss_table *t = run(mss_boundary, with_region("drift: [0 k; -k 0]"),
                             SCHEMES("heun", "theta-maruyama:theta=0.5"));
    ck_assert_uint_eq(mss_table_rows(t), 0);
    ASSERT_CONTAINS(notes(t, MSS_FINDING), "heun is not stable throughout");
    ASSERT_CONTAINS(notes(t, MSS_FINDING), "theta=0.5 is stable throughout");
}

TEST(a_slow_leak_is_no_conserved_quantity) {
    const mss_table *t = run(mss_radius, "drift: [-1 1; 1 -1-2e-9]", SCHEMES("exact"));
    ASSERT_CLOSE(number(t, 0, "rate"), -2e-9, 1e-6);
    ck_assert_str_eq(word(t, 0, "verdict"), "stable");
}

/* The determinant is 0 and the trace -3 - 3i, so Euler needs |1 - 3h - 3ih| < 1. */
TEST(a_complex_mode_is_set_aside) {
    const mss_table *t = run(mss_steps, "drift: [-1-i -1+i; 2-2i -2-2i]", SCHEMES("em"));
    assert_one_interval(t, 1. / 3, 1e-10);
    ASSERT_CONTAINS(notes(t, MSS_FINDING), "1 neutral mode");
}

/* Equal states rest, though no sum is conserved. Their difference has (1 - 2h)^2 + h. */
TEST(a_consensus_is_set_aside) {
    const mss_table *t =
        run(mss_steps, "drift: [-1 1; 1 -1]\nnoise: [[[-1, 1], [0, 0]]]", SCHEMES("em"));
    assert_one_interval(t, 0.75, 1e-10);
    ASSERT_CONTAINS(notes(t, MSS_FINDING), "1 neutral mode");
}

TEST(verify_confirms_that_the_other_modes_decay) {
    const mss_table *t =
        run(mss_verify, "regions/network.yaml",
            OPTIONS(.schemes = LIST("exact", "theta-maruyama:theta=0.7"), .paths = 2048));
    for (size_t row = 0; row < 2; row++) {
        ck_assert_double_eq(number(t, row, "radius"), 1);
        ck_assert_str_eq(word(t, row, "verdict"), "confirmed");
    }
    ASSERT_CONTAINS(notes(t, MSS_FINDING), "the other modes decay");
    ck_assert_str_eq(
        word(run(mss_verify, "drift: -1\nnoise: sqrt(2)", SCHEMES("exact")), 0, "verdict"),
        "inconclusive");
}

TEST(a_state_that_never_changes_gets_no_warning) {
    ck_assert_str_eq(notes(run(mss_radius, "drift: [0 0; 1 -1]", SCHEMES("exact")), MSS_WARNING),
                     "");
}
