/* `analyse`: formulas, A-stability and lengths. */
#include "support.h"

#include <ctype.h>

static mss_table *analysed(const char *scheme) {
    return table_of(mss_analyse, NULL, SCHEMES(scheme));
}

/* NULL if the table has none. */
static const char *property(const mss_table *table, const char *name) {
    for (size_t row = 0; row < rows_of(table); row++)
        if (strcmp(word(table, row, "property"), name) == 0)
            return word(table, row, "value");
    return NULL;
}

/* `values` has a number for each of the letters x, y, u and z. */
static double formula_at(const char *formula, const double values[4]) {
    static const char letters[] = "xyuz";
    Text text = {0};
    double value = NAN;
    ck_assert_ptr_nonnull(formula);
    for (const char *at = formula; *at; at++) {
        if (strchr(letters, *at) && !isalpha(at[1]) && (at == formula || !isalpha(at[-1])))
            text_add(&text, "(%.17g)", values[strchr(letters, *at) - letters]);
        else
            text_add(&text, "%c", *at);
    }
    const mss_status status = mss_evaluate(text.bytes, &value, &test_error);
    text_free(&text);
    SUCCEEDS(status);
    return value;
}

static void confirm(const char *scheme, const char *counterexample) {
    const char *y = strstr(counterexample, " y=");
    const char *study =
        FORMAT("drift: %.*s\nnoise: %s", (int)(y - counterexample) - 2, counterexample + 2, y + 3);
    const mss_table *table = run(mss_radius, study, SCHEMES("exact", scheme));
    ck_assert_str_eq(word(table, 0, "verdict"), "stable");
    ck_assert_str_eq(word(table, 1, "verdict"), "unstable");
}

/* Higham (2000) for theta-Maruyama and theta-Milstein. */
static const struct {
    const char *scheme, *real, *whole;
} KNOWN[] = {{"theta-maruyama:theta=1/2", "yes", "yes"},
             {"theta-maruyama:theta=0.49", "no", "no"},
             {"theta-maruyama:theta=0.4999999", "no", "no"},
             {"theta-maruyama", "yes", "yes"},
             {"milstein:theta=1.5", "yes", NULL},
             {"theta-milstein:theta=3/2", "yes", NULL},
             {"theta-milstein:theta=1.49", "no", "no"},
             {"milstein:theta=1.4999", "no", "no"},
             {"split-step", "yes", "yes"},
             {"implicit-platen", "no", "no"},
             {"em", "no", "no"},
             {"em-dsl", "yes", "yes"}, /* as 1 + t <= exp(t) */
             {"setd1", "yes", "yes"},  /* by Cauchy and Schwarz */
             {"heun-dsl", "yes", "no"},
             {"ab2", "no", "no"},
             {"exact", "yes", "yes"}};

TEST_EACH(a_stability_is_decided_and_radius_confirms_each_no, COUNT(KNOWN)) {
    const mss_table *table = analysed(KNOWN[item].scheme);
    ck_assert_str_eq(property(table, "a-stable"), KNOWN[item].real);
    if (KNOWN[item].whole)
        ck_assert_str_eq(property(table, "a-stable-complex"), KNOWN[item].whole);
    for (size_t k = 0; k < 2; k++) {
        const char *point = property(table, k ? "counterexample-complex" : "counterexample");
        ck_assert((point != NULL) ==
                  !strcmp(property(table, k ? "a-stable-complex" : "a-stable"), "no"));
        if (point)
            confirm(KNOWN[item].scheme, point);
    }
    ck_assert(!strcmp(property(table, "length"), "inf") == !strcmp(KNOWN[item].real, "yes"));
}

/* Those of the Chebyshev schemes are published; S-ROCK's are of Stratonovich's lambda, which is
 * twice Ito's on the edge. Without damping,
 * SK-ROCK's radius is 1 at the first extremum of T_5. */
static const struct {
    const char *scheme, *name;
    double length, tolerance;
} LENGTHS[] = {{"sk-rock:stages=5", "length", 48.4622, 1e-4},
               {"sk-rock:stages=7", "length", 94.9238, 1e-4},
               {"sk-rock:stages=20", "length", 774.4235, 1e-4},
               {"sk-rock:stages=100", "length", 19359.0277, 1e-4},
               {"s-rock:stages=25:damping=20.3", "length", 196.794 / 2, 1e-3},
               {"s-rock:stages=25:damping=20.3", "length-stratonovich", 196.794, 1e-3},
               {"s-rock:stages=50", "length-stratonovich", 678.988, 1e-3},
               {"s-rock:stages=100", "length-stratonovich", 2349.43, 1e-2},
               {"s-rock:stages=200", "length-stratonovich", 8246.85, 1e-2},
               {"sk-rock:damping=0", "length", 25 * (1 - 0.80901699437494742), 1e-11},
               {"em", "length", 0, 0}};

TEST_EACH(lengths_are_the_known_ones, COUNT(LENGTHS)) {
    ASSERT_NEAR(value_of(property(analysed(LENGTHS[item].scheme), LENGTHS[item].name)),
                LENGTHS[item].length, LENGTHS[item].tolerance);
}

/* R = 1 + x + c x^2 + y (1 + b x) xi, so on the edge y^2 = -2x, E R^2 - 1 is
 * x^2 (c^2 x^2 + p x + q). */
TEST_EACH(a_users_scheme_has_its_length, 2) {
    const double c = item ? 0.1 : -0.1, b = item ? 0.5 : 1;
    const char *file =
        temporary_text("own.yaml", FORMAT("name: own\nstep: |\n  H = Y + %g*h*f(Y)\n"
                                          "  Y' = Y + h*f(H) + g(Y + %g*h*f(Y))*dW\n",
                                          c, b));
    const double p = 2 * c - 2 * b * b, q = 1 + 2 * c - 4 * b;
    const mss_table *table = table_of(mss_analyse, NULL, OPTIONS(.scheme_files = LIST(file)));
    ASSERT_CLOSE(value_of(property(table, "length")),
                 (p + sqrt(p * p - 4 * c * c * q)) / (2 * c * c), 1e-11);
}

/* R = 1 + x - c x y^2 + y (1 + x/2) xi. At x = -2 it is -1 + 2 c y^2, so only y = 0 is not stable.
 */
TEST(a_length_can_end_away_from_the_edge) {
    const char *file = temporary_text(
        "own.yaml",
        "name: own\nstep: |\n  Y' = Y + h*f(Y - h*g'(Y)*g(Y)/10) + g(Y + h*f(Y)/2)*dW\n");
    const mss_table *table = table_of(mss_analyse, NULL, OPTIONS(.scheme_files = LIST(file)));
    ASSERT_CLOSE(value_of(property(table, "length")), 2, 1e-12);
}

/* Only the formulas are wanted here, so Z3 gets no time. */
TEST_EACH(each_function_agrees_with_the_radius, scheme_form_count()) {
    const char *scheme = scheme_form(item);
    const mss_table *table =
        table_of(mss_analyse, NULL, OPTIONS(.schemes = LIST(scheme), .time_limit = 1e-9));
    const char *function = property(table, "function"), *polynomial = property(table, "polynomial");
    if (strcmp(scheme, "midpoint") == 0 || strcmp(scheme, "midpoint-dsl") == 0 ||
        strcmp(scheme, "balanced") == 0) {
        ck_assert_str_eq(function, "undecided");
        ASSERT_CONTAINS(notes(table, MSS_WARNING), *scheme == 'm' ? "poles in dW" : "norms");
        return;
    }
    seed_random(item);
    for (size_t k = 0; k < 3; k++) {
        double at[] = {random_between(-3, -0.2), random_between(-1.2, 1.2), 0, 0};
        at[3] = radius_of(FORMAT("drift: %.17g\nnoise: %.17g", at[0], at[1]), scheme);
        if (function) {
            ASSERT_CLOSE(formula_at(function, at), at[3], 1e-9);
            continue;
        }
        at[3] *= 1 - 1e-9;
        ck_assert_double_lt(formula_at(polynomial, at), 0);
        at[3] *= 1 + 2e-9;
        ck_assert_double_gt(formula_at(polynomial, at), 0);
    }
}

TEST(the_papers_two_closed_forms_come_out) {
    const char *euler = property(analysed("em-dsl"), "function-with-rest"),
               *platen = property(analysed("platen-dsl"), "function-with-rest");
    ck_assert_str_eq(euler, "exp(2*x)*((1 + u)^2 + y^2)");
    seed_random(1);
    for (size_t k = 0; k < 20; k++) {
        const double z = random_between(-2, 1), u = random_between(-2, 2),
                     v = random_between(-2, 2);
        ASSERT_CLOSE(formula_at(platen, (double[]){z, v, u, 0}),
                     exp(2 * z) * ((1 + u) * (1 + u) + v * v * (1 + (u + v) * (u + v) / 2)), 1e-13);
    }
}

TEST(fractions_roots_and_symbols_stay_exact) {
    ck_assert_str_eq(property(analysed("theta-maruyama:theta=0.49"), "function"),
                     "((1 + 51*x/100)^2 + y^2)/(1 - 49*x/100)^2");
    ck_assert_str_eq(
        property(analysed("theta-maruyama:theta=0.5000000000000000000001"), "a-stable"), "yes");
    ck_assert_str_eq(
        property(analysed("theta-maruyama:theta=4999999999999999999999e-22"), "a-stable"), "no");
    const mss_table *root = analysed("theta-maruyama:theta=sqrt(2)/2");
    ck_assert_str_eq(property(root, "a-stable-complex"), "yes");
    ck_assert_str_eq(property(root, "limit"), "3 - 2*sqrt(2)");
    ck_assert_str_eq(property(analysed("theta-maruyama:theta=pi/6"), "a-stable"), "yes");
    const mss_table *symbol = analysed("theta-maruyama:theta");
    ck_assert_str_eq(property(symbol, "function"), "((1 + x - theta*x)^2 + y^2)/(1 - theta*x)^2");
    ck_assert_str_eq(property(symbol, "limit"), "(1 - theta)^2/theta^2");
    ck_assert_str_eq(property(symbol, "a-stable"), "undecided");
    ASSERT_CONTAINS(notes(symbol, MSS_WARNING), "an option has no value");
}

/* Alexander's L-stable method for the drift, with R = (1 + y xi) times its own function r. Where
 * |y|^2 < -2 Re x, that is stable as |r|^2 (1 - 2 Re x) <= 1. */
TEST(a_users_scheme_with_roots_is_decided) {
    const char *file =
        temporary_text("sdirk.yaml", "name: sdirk\nstep: |\n  c = 1 - sqrt(2)/2\n"
                                     "  H = Y + c*h*f(H) + g(Y)*dW\n"
                                     "  Y' = Y + (1 - c)*h*f(H) + c*h*f(Y') + g(Y)*dW\n");
    const mss_table *table = table_of(mss_analyse, NULL, OPTIONS(.scheme_files = LIST(file)));
    const double x = -1.7, y = 0.9, c = 1 - sqrt(0.5),
                 r = (1 + (1 - 2 * c) * x) / pow(1 - c * x, 2);
    ASSERT_CLOSE(formula_at(property(table, "function"), (double[]){x, y, 0, 0}),
                 r * r * (1 + y * y), 1e-14);
    ck_assert_str_eq(property(table, "a-stable-complex"), "yes");
}

TEST(latex_is_ready_to_paste) {
    ck_assert_str_eq(
        property(table_of(mss_analyse, NULL,
                          OPTIONS(.schemes = LIST("theta-maruyama:theta"), .latex = 1)),
                 "function"),
        "\\frac{\\left(1 + x - \\theta x\\right)^{2} + y^{2}}{\\left(1 - \\theta x\\right)^{2}}");
}

TEST(limits_are_those_of_the_formulas) {
    static const char *const limits[][2] = {{"em", "inf"},
                                            {"split-step", "0"},
                                            {"implicit-platen", "y^2/2"},
                                            {"theta-maruyama:theta=1/2", "1"},
                                            {"platen-dsl", "0"}};
    for (size_t k = 0; k < COUNT(limits); k++)
        ck_assert_str_eq(property(analysed(limits[k][0]), "limit"), limits[k][1]);
}

/* Its recursion on (Y^2, Y U, U^2) has the roots of the mean's, multiplied in pairs, if y = 0. */
TEST(a_two_step_scheme_has_a_polynomial) {
    const mss_table *table = analysed("bdf2");
    const double x = -0.3, root = (2 + sqrt(1 + 2 * x)) / (3 - 2 * x);
    ck_assert_ptr_null(property(table, "function"));
    ASSERT_NEAR(formula_at(property(table, "polynomial"), (double[]){x, 0, 0, root * root}), 0,
                1e-15);
}

TEST(a_scheme_that_is_unstable_from_the_start_has_length_0) {
    const char *file = temporary_text(
        "leapfrog.yaml", "name: leapfrog\nstep: |\n  Y' = U + 2*h*f(Y) + g(Y)*dW\n"
                         "  U' = Y + g(Y)*dW\nstart: |\n  Y' = Y + h*f(Y) + g(Y)*dW\n");
    ck_assert_str_eq(
        property(table_of(mss_analyse, NULL, OPTIONS(.scheme_files = LIST(file))), "length"), "0");
}

/* Its theta is h, so it is A-stable for some steps only. */
TEST(a_scheme_that_depends_on_the_step_itself_keeps_h) {
    const char *file =
        temporary_text("own.yaml", "name: own\noptions: {c: 1}\nstep: |\n  require c > 0\n"
                                   "  Y' = Y + h*(c*h*f(Y') + (1 - c*h)*f(Y)) + g(Y)*dW\n");
    const mss_table *table = table_of(
        mss_analyse, NULL, OPTIONS(.scheme_files = LIST(file), .schemes = LIST("own", "own:c")));
    ck_assert_str_eq(property(table, "function"), "((1 + x - h*x)^2 + y^2)/(1 - h*x)^2");
    ck_assert_str_eq(property(table, "a-stable"), "undecided");
    ASSERT_CONTAINS(notes(table, MSS_WARNING), "depends on h itself");
}

TEST(a_carried_slope_does_not_count_as_a_dependence_on_the_step) {
    const char *file = temporary_text(
        "own.yaml", "name: own\nstep: |\n  Y' = Y + h*(3*f(Y) - U)/2 + g(Y)*dW\n  U' = f(Y)\n"
                    "start: |\n  Y' = Y + h*f(Y) + g(Y)*dW\n");
    ck_assert_str_eq(
        property(table_of(mss_analyse, NULL, OPTIONS(.scheme_files = LIST(file))), "polynomial"),
        property(analysed("ab2"), "polynomial"));
}

TEST(a_condition_that_rounding_would_decide_is_refused) {
    const char *file = temporary_text(
        "own.yaml", "name: own\noptions: {a: 0.1}\nstep: |\n  c = 1 if 3*a <= 0.3\n  c = 0\n"
                    "  Y' = Y + h*(c*f(Y') + (1 - c)*f(Y)) + g(Y)*dW\n");
    const mss_options *options =
        OPTIONS(.scheme_files = LIST(file), .schemes = LIST("own"), .prove = 1);
    ASSERT_CONTAINS(failure(mss_analyse, "drift: -3", options, MSS_BAD_INPUT),
                    "rounding would decide");
    ck_assert(isnan(number(run(mss_radius, "drift: -3", options), 0, "low")));
}

TEST(bad_requests_are_refused) {
    static const char *const cases[][2] = {{"em:theta", "no option 'theta'"},
                                           {"sk-rock:stages", "shapes the scheme"},
                                           {"mill-stein", "did you mean 'milstein'"}};
    for (size_t k = 0; k < COUNT(cases); k++)
        ASSERT_CONTAINS(failure(mss_analyse, "drift: -1", SCHEMES(cases[k][0]), MSS_BAD_INPUT),
                        cases[k][1]);
    ASSERT_CONTAINS(
        failure(mss_analyse, "drift: -1", OPTIONS(.settings = LIST("step=2")), MSS_BAD_INPUT),
        "all steps");
}
