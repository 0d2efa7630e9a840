/* Noises with roots, whose moment equations close. */
#include "support.h"

static const char *scalar(const char *drift, const char *noise, const char *more) {
    return FORMAT("drift: {function: \"%s\"}\nnoise: {function: \"%s\"}\nstep: 0.01\n%s", drift,
                  noise, more);
}

static const mss_table *moments(const char *study, const char *scheme) {
    return run(mss_moments, study,
               OPTIONS(.schemes = LIST(scheme), .every = 100, .time = 1, .paths = 16384));
}

static const char *const ROOTS[] = {"sqrt(x1)", "sqrt(abs(x1))", "sqrt(max(x1, 0))",
                                    "max(0, 4*x1)^0.5/2"};

/* dv = k (m - v) dt + s sqrt(v) dW from v = m has the variance s^2 m (1 - exp(-2 k t))/(2 k). */
TEST_EACH(a_square_root_variance_has_the_moments_of_the_textbooks, 3 * COUNT(ROOTS)) {
    const double unit = (const double[]){1e-9, 1, 1e9}[item / COUNT(ROOTS)], m = 0.01 * unit;
    const char *study =
        scalar(FORMAT("0.1*(%g - x1)", m), FORMAT("sqrt(%g)*%s", unit, ROOTS[item % COUNT(ROOTS)]),
               FORMAT("simulation: {initial: %g}", m));
    const mss_table *t = run(mss_radius, study, SCHEMES("exact", "em"));
    ASSERT_CLOSE(number(t, 0, "rate"), -0.2, 1e-14);
    ASSERT_CLOSE(number(t, 1, "radius"), 0.999 * 0.999, 1e-14);
    ck_assert_str_eq(word(t, 0, "verdict"), "stable");
    t = moments(study, "exact");
    ASSERT_CLOSE(number(t, 1, "predicted"), m * m + unit * m * -expm1(-0.2) / 0.2, 1e-12);
    ASSERT_CLOSE(number(t, 2, "predicted"), 0.0501 * unit * unit, 1e-12);
    ck_assert_str_eq(notes(t, MSS_WARNING), "");
    ck_assert(isnan(last_number(moments(study, "em"), "predicted")));
}

/* Wright and Fisher's diffusion settles at a beta distribution, here with a = 2 and b = 6. */
TEST_EACH(a_covariance_may_fall_with_the_square, 2) {
    const char *study =
        scalar("1 - 4*x1", item ? "sqrt(x1*(1 - x1))" : "sqrt(max(x1, 0))*sqrt(max(1 - x1, 0))",
               "simulation: {initial: 0.5}");
    ASSERT_CLOSE(number(run(mss_radius, study, SCHEMES("exact")), 0, "rate"), -9, 1e-14);
    const mss_table *t = moments(study, "exact");
    ASSERT_CLOSE(number(t, 1, "predicted"), 1. / 12 + 0.15 * exp(-4) + (1. / 6 - 0.15) * exp(-9),
                 1e-12);
    ASSERT_CLOSE(number(t, 2, "predicted"), 2. * 3 / (8 * 9), 1e-13);
    ck_assert_str_eq(notes(t, MSS_WARNING), "");
    ck_assert_str_eq(word(run(mss_verify, study, SCHEMES("exact")), 0, "verdict"), "confirmed");
}

/* Under sqrt(1 + x^2) no path can leave, so Euler's moments close too, but not Milstein's. */
TEST(a_sum_of_squares_closes_for_the_schemes_that_look_once) {
    const char *study = scalar("-x1", "sqrt(1 + x1^2)/2", "");
    ASSERT_CLOSE(number(run(mss_radius, study, SCHEMES("exact")), 0, "rate"), -1.75, 1e-14);
    const mss_table *t = moments(study, "em");
    ASSERT_CLOSE(number(t, 2, "predicted"), 0.25 / (1.75 - 0.01), 1e-12);
    for (size_t k = 0; k < 3; k++) {
        t = moments(study, LIST("split-step", "sk-rock", "em-dsl")[k]);
        ASSERT_NEAR(number(t, 1, "estimate"), number(t, 1, "predicted"),
                    4 * number(t, 1, "stderr"));
    }
    ck_assert(isnan(last_number(moments(study, "theta-milstein"), "predicted")));
    t = run(mss_radius, scalar("-x1", "2*abs(x1)", ""), SCHEMES("exact"));
    ASSERT_CLOSE(number(t, 0, "rate"), 2, 1e-14);
    ck_assert_str_eq(word(t, 0, "verdict"), "unstable");
}

/* In Ito's form the drift gains (1 - 2x)/4. */
TEST(a_stratonovich_root_is_converted) {
    const char *start = "simulation: {initial: 0.5}";
    ASSERT_CLOSE(
        number(moments(scalar("0.75 - 3.5*x1", "sqrt(x1*(1 - x1))",
                              FORMAT("calculus: stratonovich\n%s", start)),
                       "exact"),
               1, "predicted"),
        number(moments(scalar("1 - 4*x1", "sqrt(x1*(1 - x1))", start), "exact"), 1, "predicted"),
        1e-13);
}

/* Molecules are made at the rate 100, turn into a second kind, and decay: both counts are Poisson.
 */
TEST(a_reaction_network_has_poisson_moments_and_a_warning) {
    const mss_table *t = moments("drift: {function: [100 - 2*x1, 2*x1 - x2]}\nstep: "
                                 "0.01\nsimulation: {initial: [50, 100]}\nnoise:\n"
                                 "- function: [10, 0]\n- function: [-sqrt(2*abs(x1)), "
                                 "sqrt(abs(x1))*sqrt(2)]\n- function: [0, -sqrt(abs(x2))]",
                                 "exact");
    ASSERT_CLOSE(number(t, 4, "predicted"), 50 * 51, 1e-12);
    ASSERT_CLOSE(number(t, 5, "predicted"), 100 * 101, 1e-12);
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "nothing shows that it must");
}

TEST_EACH(paths_that_must_leave_the_domain_get_no_moments, 2) {
    const mss_table *t = moments(scalar(item ? "-1 - x1" : "1 - x1", "sqrt(abs(x1))",
                                        item ? "" : "simulation: {initial: -1}"),
                                 "exact");
    ck_assert_uint_eq(mss_table_rows(t), 0);
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "do not close");
}

TEST(a_region_follows_the_quadratic_part_through_zero) {
    const mss_table *t = run(mss_grid,
                             scalar("1 - k*x1", "sqrt(x1 + c*x1^2)",
                                    "parameters: {k: 1, c: 0}\nregion: {x: {parameter: k, range: "
                                    "[1, 2]}, y: {parameter: c, range: [-1, 5]}}"),
                             OPTIONS(.schemes = LIST("exact"), .grid_x = 2, .grid_y = 7));
    for (size_t row = 0; row < 14; row++)
        ASSERT_CLOSE(number(t, row, "radius"),
                     exp(0.01 * (number(t, row, "c") - 2 * number(t, row, "k"))), 1e-14);
}

TEST(other_noise_is_never_said_to_make_the_equation_unstable) {
    const char *study = scalar("0.001 - 0.1*x1", "x1^0.6", "equilibrium: 0.01");
    for (size_t k = 0; k < 2; k++) {
        const mss_table *t = run(k ? mss_steps : mss_radius, study, SCHEMES("exact", "em"));
        ASSERT_CONTAINS(notes(t, MSS_FINDING), "The linearisation is mean-square unstable");
        ck_assert_ptr_null(strstr(notes(t, MSS_FINDING), "equation itself"));
        ASSERT_CONTAINS(notes(t, MSS_WARNING), "not whether the equation's moments stay bounded");
    }
}

/* The covariance sqrt(x1 x2) is no polynomial. What is left is the Jacobian, which is I/2. */
TEST(two_roots_in_one_noise_do_not_close) {
    const mss_table *t = run(mss_radius,
                             "drift: {function: [1 - x1, 1 - x2]}\nnoise: {function: [sqrt(x1), "
                             "sqrt(x2)]}\nequilibrium: [1, 1]",
                             SCHEMES("exact"));
    ASSERT_CLOSE(number(t, 0, "rate"), -2 + 0.25, 1e-14);
}

/* Under sqrt(4 - x^2), the drift c - x points inwards at both ends if |c| < 2. Then E x = c, and
 * E x^2 = (2 c^2 + 4)/3. */
TEST(a_root_confines_paths_between_its_two_zeros) {
    for (int sign = -1; sign <= 1; sign += 2) {
        const mss_table *t =
            moments(scalar(FORMAT("%g - x1", 1.9 * sign), "sqrt(4 - x1^2)", ""), "exact");
        ASSERT_CLOSE(last_number(t, "predicted"), (2 * 1.9 * 1.9 + 4) / 3, 1e-13);
        ck_assert_str_eq(notes(t, MSS_WARNING), "");
        t = moments(scalar(FORMAT("%g - x1", 2.1 * sign), "sqrt(4 - x1^2)", ""), "exact");
        ASSERT_CONTAINS(notes(t, MSS_WARNING), "do not close");
    }
}

/* Its weights are linear in dW, but it multiplies the roots at two different states. */
TEST(heuns_second_look_at_a_root_has_no_prediction) {
    const mss_table *t = moments(scalar("-x1", "sqrt(1 + x1^2)/2", ""), "heun");
    ck_assert(isnan(last_number(t, "predicted")) && isfinite(last_number(t, "estimate")));
}
