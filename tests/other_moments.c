/* The option `moments`. */
#include "support.h"

#define AT_MOMENT(power, ...)                                                                      \
    OPTIONS(.moments = (const double[]){power}, .moment_count = 1, __VA_ARGS__)

static const double EULER_GAMMA = 0.57721566490153286;

static const char SCALAR[] = "parameters: {l: -3, m: 1.5}\ndrift: l\nnoise: m\nstep: 0.5\n"
                             "schemes: [exact, em]\n"
                             "region: {x: {parameter: l, range: [-7, 3]}, "
                             "y: {parameter: m, range: [0.1, 4]}}";

/* diag(-1, -2) and diag(0.5, 0.1), in a skew basis. */
static const char SYSTEM[] =
    "drift: [[0, -1], [2, -3]]\nnoise: [[[0.9, -0.4], [0.8, -0.3]]]\nstep: 0.1";
static const char ITS_FIRST_MODE[] = "drift: -1\nnoise: 0.5\nstep: 0.1";

static double result(const char *study, const char *scheme, double power, const char *column) {
    return number(run(mss_radius, study, AT_MOMENT(power, .schemes = LIST(scheme))), 0, column);
}

static double factor(const char *study, const char *scheme, double power) {
    return result(study, scheme, power, "radius");
}

/* log E|x|^P for a normal x, or E log |x|. */
static double normal_log_moment(double p) {
    return p > 0 ? p / 2 * M_LN2 + log(tgamma((p + 1) / 2)) - log(M_PI) / 2
                 : -(EULER_GAMMA + M_LN2) / 2;
}

TEST(euler_has_its_known_moments) {
    ASSERT_CLOSE(factor(SCALAR, "em", 0), 0.62551814903, 1e-11);
    ASSERT_CLOSE(factor(SCALAR, "em", 1), 0.93861258813, 1e-11);
    ASSERT_CLOSE(factor(SCALAR, "em", 4), 5.546875, 1e-13);
    ck_assert(factor(SCALAR, "em", 2) == radius_of(SCALAR, "em"));
    const char *findings = notes(run(mss_radius, SCALAR, AT_MOMENT(0)), MSS_FINDING);
    ASSERT_CONTAINS(findings, "almost surely stable");
    ck_assert(!strstr(findings, "square") && !strstr(findings, "second"));
}

TEST_EACH(a_zero_and_a_far_tail_keep_their_digits, 6) {
    const double p = (const double[]){0, 1e-3, 0.3, 1, 7.5, 301}[item], degree = p > 0 ? p : 1;
    const double want = normal_log_moment(p) + degree * log(3);
    ASSERT_NEAR(result("drift: -1\nnoise: 3\nstep: 1", "em", p, "rate"), want, 1e-11);
    ASSERT_NEAR(result("drift: -1\nnoise: [1, 2, -2]\nstep: 1", "em", p, "rate"), want, 1e-11);
    ASSERT_NEAR(result("drift: {linear: -5000, rest: -1}\nnoise: 3\nstep: 1", "em-dsl", p, "rate"),
                want - 5000 * degree, 1e-9);
    /* R = (x + 1)^2/2 has a double zero. */
    if (p < 100)
        ASSERT_NEAR(result("drift: 0\nnoise: 1\nstep: 1", "milstein", p, "rate") + degree * M_LN2,
                    result("drift: 0\nnoise: 1\nstep: 1", "em", 2 * p, "rate") * (p > 0 ? 1 : 2),
                    1e-10);
    /* |R|^2 is exponentially distributed. */
    ASSERT_NEAR(result("drift: -1\nnoise: [1, i]\nstep: 1", "em", p, "rate"),
                p > 0 ? p / 2 * M_LN2 + log(tgamma(1 + p / 2)) : (M_LN2 - EULER_GAMMA) / 2, 1e-10);
}

/* E log |x + i e| = E log |x| + e sqrt(pi/2) + O(e^2). */
TEST(a_near_zero_is_resolved) {
    ASSERT_NEAR(result("drift: -1 + 1e-7*i\nnoise: 1\nstep: 1", "em", 0, "rate"),
                normal_log_moment(0) + 1e-7 * sqrt(M_PI / 2), 1e-12);
}

TEST(the_equation_and_its_fsl_form_are_lognormal) {
    seed_random(15);
    for (int k = 0; k < 10; k++) {
        const double l = random_between(-5, 2), re = random_between(-3, 3),
                     im = random_between(-2, 2), p = k ? random_between(0, 30) : 0;
        const char *study =
            FORMAT("drift: %.17g + 3*i\nnoise: %.17g + %.17g*i\nstep: 0.7", l, re, im);
        const double drift = l - (re * re - im * im) / 2,
                     rate = p > 0 ? p * drift + p * p * re * re / 2 : drift;
        ASSERT_CLOSE(result(study, "exact", p, "rate"), rate, 1e-12);
        ASSERT_CLOSE(result(study, "platen-fsl", p, "rate"), rate, 1e-12);
    }
}

TEST_EACH(a_tiny_step_keeps_the_rate, 4) {
    const char *scheme = LIST("em", "platen15", "sk-rock", "midpoint:clip=9")[item],
               *study = "drift: -3\nnoise: 1.5\nstep: 1e-12";
    ASSERT_CLOSE(result(study, scheme, 0, "rate"), -4.125, 2e-9);
    ASSERT_CLOSE(result(study, scheme, 3, "rate"), -2.25, 2e-9);
}

TEST(discrete_increments_are_summed) {
    const char *study = "drift: -0.5\nnoise: 2\nstep: 1";
    ASSERT_CLOSE(factor(study, "weak-euler", 0), sqrt(2.5 * 1.5), 1e-14);
    ASSERT_CLOSE(factor(study, "weak-euler", 3), (pow(2.5, 3) + pow(1.5, 3)) / 2, 1e-14);
    ck_assert(factor("drift: -0.5\nnoise: 0.5\nstep: 1", "weak-euler", 0) == 0);
    ASSERT_CLOSE(factor("drift: -1\nnoise: 1\nstep: 1", "em:clip=1", 1),
                 sqrt(2 / M_PI) * (1 - exp(-0.5)) + erfc(M_SQRT1_2), 1e-12);
}

/* Here R = (4 + x)/(-x). Its moments near the pole's limit of 1 are those of a series. */
TEST(a_pole_leaves_the_moments_below_1) {
    const char *study = "calculus: stratonovich\ndrift: 2\nnoise: 1\nstep: 1",
               *weak = "calculus: stratonovich\ndrift: 2\nnoise: 0.1\nstep: 1";
    for (int k = 0; k < 3; k++) {
        const double p = (const double[]){0.05, 0.5, 0.99}[k];
        double sum = 0, term = pow(40, p) * exp(normal_log_moment(p));
        term *= pow(2, -p) * tgamma((1 - p) / 2) / tgamma((1 + p) / 2);
        for (int n = 0; n < 20; n += 2) {
            sum += term;
            term *= (p - n) * (p - n - 1) / ((n + 1) * (n + 2)) * (n + 1 - p) / 1600;
        }
        ASSERT_CLOSE(factor(weak, "midpoint", p), sum, 1e-10);
    }
    ck_assert(isinf(factor(study, "midpoint", 1)));
    ck_assert(isinf(factor("drift: -1\nnoise: 1e-3\nstep: 1", "midpoint", 1)));
    ck_assert(isfinite(factor("drift: -1\nnoise: 1\nstep: 1", "midpoint:clip=3", 5)));
}

/* The second moment comes by another route, and the system's by a third. */
static void compare_routes(const char *scheme) {
    const char *study = "drift: {linear: -1.2 + i, rest: 0.3}\n"
                        "noise: [{linear: 0.6 + 0.2*i, rest: 0.4 - 0.5*i}]\nstep: 0.3";
    mss_table *table = NULL;
    if (mss_radius(study_of(study), SCHEMES(scheme), &table, NULL) != MSS_OK)
        return;
    const double second = number(table, 0, "radius");
    mss_table_free(table);
    const double near = nextafter(2, 3);
    if (mss_radius(study_of(study), AT_MOMENT(near, .schemes = LIST(scheme)), &table,
                   &test_error) == MSS_OK) {
        ASSERT_CLOSE(number(table, 0, "radius"), second, 1e-11);
        mss_table_free(table);
    } else {
        ASSERT_CONTAINS(test_error.message, "carries values");
    }
    if (!strstr(scheme, "balanced")) /* whose norms are those of the whole system */
        ASSERT_CLOSE(factor(SYSTEM, scheme, 4), factor(ITS_FIRST_MODE, scheme, 4), 1e-9);
}

TEST(every_scheme_agrees_with_its_other_routes) {
    for (size_t k = 0; k < scheme_form_count(); k++)
        compare_routes(scheme_form(k));
}

TEST(a_scheme_may_have_any_function_of_the_increments) {
    const char *path = temporary_text(
        "own.yaml", "name: own\ncalculus: ito\nnoises: any\nstep: |\n"
                    "  Y' = Y + h*f(Y) + sum(k, g[k](Y)*max(-1.3, min(dW[k], 1.3)))\n");
    const char *study = "drift: -1.2\nnoise: 0.9\nstep: 1";
    for (int p = 0; p < 4; p += 3)
        ASSERT_CLOSE(number(run(mss_radius, study,
                                AT_MOMENT(p, .schemes = LIST("own"), .scheme_files = LIST(path))),
                            0, "radius"),
                     factor(study, "em:clip=1.3", p), 1e-10);
}

TEST(systems_take_even_moments) {
    ASSERT_CLOSE(result(SYSTEM, "exact", 12, "rate"), 12 * (-1 + 11. / 8), 1e-10);
    /* Noise that turns the plane: |X|^2 grows at the rate 2 a + b^2 on every path. */
    const char *turning = "drift: [[-1, 2], [-2, -1]]\nnoise: [[[0, 1], [-1, 0]]]\nstep: 0.5";
    ASSERT_CLOSE(result(turning, "exact", 6, "rate"), 3 * (-2 + 1), 1e-12);
    ASSERT_CLOSE(factor(turning, "em", 6), factor("drift: -1 + 2*i\nnoise: i\nstep: 0.5", "em", 6),
                 1e-12);
    /* With R = [[0, x], [y, 0]], the states change places and each is multiplied by a normal. */
    ASSERT_CLOSE(factor("drift: -I\nnoise: [[[0, 1], [0, 0]], [[0, 0], [1, 0]]]\nstep: 1", "em", 6),
                 15, 1e-12);
}

/* A clip that is never reached takes the step to quadrature. */
TEST(the_expansion_of_a_power_agrees_with_quadrature) {
    seed_random(4);
    const char *study =
        FORMAT("drift: %s\nnoise: [%s, %s]\nstep: 0.2", matrix_text(3, random_matrix(3, 1)),
               matrix_text(3, random_matrix(3, 1)), matrix_text(3, random_matrix(3, 1)));
    ASSERT_CLOSE(factor(study, "heun", 6), factor(study, "heun:clip=30", 6), 1e-10);
}

TEST(what_has_no_radius_points_to_verify) {
    const char *areas = "drift: -I\nnoise: [[[0, 1], [0, 0]], [[0, 0], [1, 0]]]\nstep: 1";
    ASSERT_CONTAINS(failure(mss_radius, SYSTEM, AT_MOMENT(3), MSS_BAD_INPUT), "'verify'");
    ASSERT_CONTAINS(failure(mss_steps, SYSTEM, AT_MOMENT(0), MSS_BAD_INPUT), "'verify'");
    ASSERT_CONTAINS(
        failure(mss_radius, areas, AT_MOMENT(4, .schemes = LIST("milstein")), MSS_BAD_INPUT),
        "areas");
    ASSERT_CONTAINS(failure(mss_radius, "regions/heat.yaml", AT_MOMENT(8), MSS_BAD_INPUT),
                    "limit of 7");
    ASSERT_CONTAINS(
        failure(mss_radius,
                "drift: {function: [1 - x1]}\nnoise: [{function: [sqrt(x1)]}]\nequilibrium: 1",
                AT_MOMENT(4), MSS_BAD_INPUT),
        "roots");
    ASSERT_CONTAINS(failure(mss_radius, SCALAR, AT_MOMENT(-1), MSS_BAD_INPUT), "-1");
    ASSERT_CONTAINS(failure(mss_moments, SCALAR, AT_MOMENT(4), MSS_BAD_INPUT), "only for");
    ASSERT_CONTAINS(failure(mss_steps, SCALAR, AT_MOMENT(0, .by_paths = 1), MSS_BAD_INPUT),
                    "by-paths");
    ASSERT_CONTAINS(failure(mss_grid, SCALAR,
                            OPTIONS(.moments = (const double[]){0, 2}, .moment_count = 2),
                            MSS_BAD_INPUT),
                    "several");
}

TEST(a_boundary_holds_several_moments) {
    const mss_table *table = run(mss_boundary, SCALAR,
                                 OPTIONS(.moments = (const double[]){0, 2, 3}, .moment_count = 3,
                                         .resolution = 12, .schemes = LIST("exact")));
    double total = 0;
    for (size_t row = 0; row < rows_of(table); row++) {
        const double p = number(table, row, "moment"), m = number(table, row, "m");
        ASSERT_NEAR(number(table, row, "l"), (1 - p) * m * m / 2, 1e-6);
        total += row == 0 || p != number(table, row - 1, "moment") ? p + 1 : 0;
    }
    ck_assert(total == 8);
}

TEST(steps_end_where_the_radius_is_1) {
    const double h = number(run(mss_steps, SCALAR, AT_MOMENT(0, .schemes = LIST("em"))), 0, "to");
    ASSERT_CLOSE(factor(FORMAT("drift: -3\nnoise: 1.5\nstep: %.17g", h), "em", 0), 1, 1e-8);
}

TEST_EACH(verify_estimates_any_moment, 3) {
    const double p = (const double[]){0, 0.5, 4}[item];
    const mss_options *options =
        AT_MOMENT(p, .schemes = LIST("exact", "em"), .paths = 1024, .time = 20);
    const mss_table *system = run(mss_verify, SYSTEM, options),
                    *mode = run(mss_verify, ITS_FIRST_MODE, options);
    for (size_t row = 0; row < 2; row++) {
        const double radius = number(mode, row, "radius");
        ck_assert_str_eq(word(mode, row, "verdict"), "confirmed");
        ck_assert(number(system, row, "low") < radius && radius < number(system, row, "high"));
        ASSERT_CLOSE(number(system, row, "estimate"), radius, 0.005);
        ck_assert(isnan(number(system, row, "radius")) == (p != 4));
    }
}

TEST(checkpoints_of_other_moments_are_refused) {
    const char *path = temporary_text("moment.checkpoint", "");
    ck_assert(remove(path) == 0);
    run(mss_verify, SCALAR, AT_MOMENT(0, .paths = 1024, .time = 8, .checkpoint = path));
    ASSERT_CONTAINS(failure(mss_verify, SCALAR,
                            AT_MOMENT(1, .paths = 1024, .time = 8, .checkpoint = path),
                            MSS_BAD_INPUT),
                    "checkpoint");
}
