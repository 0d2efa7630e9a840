/* The language of scheme files, on published schemes that are not built in. */
#include "support.h"

static const mss_options *with_file(const char *scheme, const char *text) {
    mss_options *options = NEW(&test_arena, mss_options, 1);
    const char **lists = NEW(&test_arena, const char *, 4);
    lists[0] = scheme;
    lists[2] = temporary_text("mine.yaml", FORMAT("name: mine\n%s", text));
    *options = (mss_options){.size = sizeof *options, .schemes = lists, .scheme_files = lists + 2};
    return options;
}

static double radius_with(const char *study, const char *text) {
    const mss_table *t = run(mss_radius, study, with_file("mine", text));
    ck_assert_str_eq(notes(t, MSS_WARNING), "");
    return number(t, 0, "radius");
}

static const char SCALAR[] = "drift: -3\nnoise: 1.5\nstep: 0.5";
static const double X = -1.5, Y2 = 1.125;

/* Wang and Liu (2009). */
TEST(split_step_milstein) {
    const char *text = "noises: any\nstep: |\n  K = Y + h*f(K)\n  Y' = K + sum(k, g[k](K)*dW[k] + "
                       "sum(j, g[k]'(K)*g[j](K)*I[j,k]))";
    ASSERT_CLOSE(radius_with(SCALAR, text), (1 + Y2 + Y2 * Y2 / 2) / pow(1 - X, 2), 1e-13);
    const mss_table *t =
        run(mss_verify,
            "step: 0.3\ndrift: [-2 1; -0.5 -1]\nnoise: [[0.5 0.8; 0 -0.3], [0 -0.6; 0.9 0.2]]",
            with_file("mine", text));
    ck_assert_str_eq(word(t, 0, "verdict"), "confirmed");
}

/* Leimkuhler and Matthews (2013): the stationary variance of a linear equation is exact. */
TEST(the_mean_of_two_increments) {
    const char *text = "noises: additive\nstep: |\n  Q = sum(k, g[k](Y)*dW[k])/2\n  Y' = Y + "
                       "h*f(Y) + Q + U\n  U' = Q\nstart: Y' = Y + h*f(Y) + Q";
    const mss_table *t =
        run(mss_moments, "drift: -2\nnoise: {function: 3}\nstep: 0.4", with_file("mine", text));
    ASSERT_CLOSE(last_number(t, "predicted"), 9. / 4, 1e-12);
    ASSERT_CONTAINS(failure(mss_radius, SCALAR, with_file("mine", text), MSS_BAD_INPUT),
                    "for additive noise");
}

/* Roessler (2010). */
TEST(sra1) {
    const char *text = "noises: additive\nstep: |\n  E = Y + h*f(Y)\n  H = Y + 3/4*h*f(Y) + "
                       "3/2*sum(k, g[k](E)*dZ[k])/h\n"
                       "  Y' = Y + h*(f(Y) + 2*f(H))/3\n       + sum(k, g[k](E)*(dW[k] - dZ[k]/h) "
                       "+ g[k](Y)*dZ[k]/h)";
    mss_options options = *with_file("mine", text);
    options.paths = 256;
    const mss_table *t = run(mss_converge,
                             "drift: {function: [-x1, sin(x1) - x2^3]}\nnoise: [{function: [1 + t, "
                             "0]}, {function: [0, 0.5]}]\n"
                             "convergence: {strong: {steps: [2^-6, 2^-7, 2^-8], reference: "
                             "{scheme: sriw2, step: 2^-12}}}",
                             &options);
    ck_assert_double_gt(number(t, 0, "order"), 1.4);
}

/* Cox and Matthews (2002), for y' = a y + b y. */
TEST(an_exponential_runge_kutta_scheme) {
    const char *text = "noises: none\nstep:\n- K = exp(h*A)*Y + h*phi1(h*A)*F(Y)\n- Y' = K + "
                       "h*phi2(h*A)*(F(K) - F(Y))",
               *study = "drift: {linear: -2, rest: 0.7}";
    const double k = exp(-2) + 0.7 * expm1(-2) / -2, r = k + 0.7 * (k - 1) * (exp(-2) + 1) / 4;
    mss_options options = *with_file("mine", text);
    options.time = 1;
    ASSERT_CLOSE(radius_with(study, text), r * r, 1e-13);
    ASSERT_CLOSE(last_number(run(mss_simulate, study, &options), "x1"), r, 1e-13);
    ASSERT_CONTAINS(failure(mss_radius, SCALAR, &options, MSS_BAD_INPUT), "without noise");
}

/* Jentzen and Neuenkirch's random Runge-Kutta scheme has R = 1 + x + u x^2. */
TEST(a_uniform_variable) {
    const char *text = "noises: none\nstep: |\n  u = uniform()\n  Y' = Y + h*f(Y + u*h*f(Y))";
    ASSERT_CLOSE(radius_with("drift: -1.5", text), pow(1 + X + X * X / 2, 2) + pow(X, 4) / 12,
                 1e-13);
    ck_assert_str_eq(word(run(mss_verify, "drift: -1.5", with_file("mine", text)), 0, "verdict"),
                     "confirmed");
}

TEST(a_tableau_without_noise) {
    ASSERT_CLOSE(radius_with("drift: -1.5",
                             "noises: none\ndrift: {stages: [[0, 0], [h/2, 0]], weights: [0, h]}"),
                 pow(1 + X + X * X / 2, 2), 1e-13);
}

/* Its weights do not sum to dW. */
TEST(increments_of_the_schemes_own) {
    static const char *const increments[] = {
        "sqrt(h)*normal()", "sqrt(h)*two_point()", "sqrt(h)*three_point()",
        "sqrt(12*h)*(uniform() - 1/2)", "dW*abs(dW)/sqrt(3*h)"};
    for (size_t k = 0; k < COUNT(increments); k++)
        ASSERT_CLOSE(radius_with(SCALAR, FORMAT("step: Y' = Y + h*f(Y) + g(Y)*%s", increments[k])),
                     pow(1 + X, 2) + Y2, 1e-11);
}

TEST(commuting_noises_need_no_areas) {
    const char
        *text = "noises: commuting\nstep: |\n  Q = sum(k, g[k](Y)*dW[k])\n  Y' = Y + h*f(Y) + Q + "
                "sum(k, g[k]'(Y)*(Q*dW[k] - h*g[k](Y)))/2",
        *study =
            "step: 0.25\ndrift: [-2 1; 0 -1]\nnoise: [[0.5 0.2; -0.2 0.5], [0.1 -0.6; 0.6 0.1]]";
    mss_options options = *with_file("mine", text);
    options.time = 2;
    ASSERT_CLOSE(radius_with(study, text), radius_of(study, "milstein"), 1e-13);
    ASSERT_CLOSE(
        last_number(run(mss_simulate, study, &options), "x1"),
        last_number(run(mss_simulate, study, OPTIONS(.schemes = LIST("milstein"), .time = 2)),
                    "x1"),
        1e-12);
    ASSERT_CONTAINS(
        failure(mss_radius, "drift: -I\nnoise: [[0 1; 0 0], [0 0; 1 0]]", &options, MSS_BAD_INPUT),
        "commute");
}

#define EULER "  Y' = Y + h*f(Y) + g(Y)*dW\n"

/* Each follows the lines of the name and of `step: |`. */
static const char *const MISTAKES[][3] = {
    {"  K = Y\n  Y' = Y + h*f(KK) + g(Y)*dW", ":4:", "did you mean 'K'"},
    {"  K = Y + h*f(Y\n" EULER, ":3:", "no partner"},
    {"  K = Y", ":3:", "no formula gives Y'"},
    {"  Y = Y + h*f(Y)", ":3:", "the step's result is Y'"},
    {"  Y' = Y + h*f(t, Y) + g(Y)*dW", ":3:", "without the time"},
    {"  Y' = Y + h*f + g(Y)*dW", ":3:", "f(Y)"},
    {"  Y' = Y + h*f(Y) + dW", ":3:", "vector"},
    {"  Y' = Y + h*f(Y)*g(Y)", ":3:", "two vectors have no product"},
    {"  Y' = Y + h*f(Y)/2 + g(Y)*dW", ":2:", "0.5 times the drift"},
    {"  Y' = Y + h*f(Y) + 2*g(Y)*dW", ":2:", "4 times the noise's variance"},
    {"  Y' = Y + f(Y) + g(Y)*dW", ":2:", "may be missing"},
    {"  Y' = Y + h*f(Y) + g(Y)*dW\nnoises: any", ":3:", "write g[k]"},
    {"  Y' = Y + h*f(Y) + sum(k, g[k+1](Y)*dW[k])\nnoises: any", ":3:", "count from 1 to"},
    {"  K[i] = K[i-1]\n  Y' = K[2]", ":3:", "may lack its first values"},
    {"  K[1] = Y\n  Y' = K[2]", ":4:", "no formula gives K with 1 index"},
    {"  K[0] = Y\n  Y' = K[1/2]", ":4:", "whole number"},
    {"  Y' = Y + U + h*f(Y) + g(Y)*dW\n  U' = 0*Y", ":3:", "needs a 'start'"},
    {EULER "start: Y' = Y", ":3:", "carries values"},
    {"  Y' = Y'/2 + h*f(Y)", ":3:", "its own value"},
    {"  a = b\n  b = a + 1\n  Y' = a*Y", ":", "mine.yaml"},
    {"  require s > 2\n" EULER "options: {s: 1}", ":3:", "needs s > 2"},
    {"  K = Y  Y' = K", ":3:", "its own line"},
    {EULER "drift: {stages: [[0]], weights: [h]}", ":4:", "either"},
    {EULER "noises: diagonl", ":4:", "did you mean 'diagonal'"},
    {EULER "  Y' = Y' + g(Y)*h", ":4:", "on line 3 already"},
    {"  Y' = exp(h*A)*Y + inv(A)*(exp(h*A) - I)*F(Y) + g(Y)*dW", ":3:", "phi1"},
    {"  Y' = Y + dt*f(Y)", ":3:", "as h"},
    {"  Y' = Y + h f(Y)", ":3:", "products with *"},
    {"  Y’ = Y", ":3:", "curly"},
    {"  Y' = Y + h*f(Y) + g[1](Y)*dW[1]\nnoises: any", ":2:", "with two noises"},
    {"  x = normal()\n  Y' = Y + h*f(Y) + sum(k, g[k](Y)*x*sqrt(h))\nnoises: any",
     ":2:", "2 times their variance"},
    {"  Y' = (18*Y - 9*U + 2*V + 6*h*f(Y'))/11\n  U' = Y\n  V' = U\nstart: Y' = Y\nnoises: none",
     ":2:", "each carried value"},
    {EULER "noises: none", ":3:", "has no g"},
    {"  Y' = Y + h*f(Y) + g(Y)*(dW + dZ)\nincrements: two_point", ":2:", "few points"}};

TEST_EACH(a_mistake_gets_its_line_and_cause, COUNT(MISTAKES)) {
    const char *message =
        failure(mss_radius, SCALAR, with_file("mine", FORMAT("step: |\n%s", MISTAKES[item][0])),
                MSS_BAD_INPUT);
    ASSERT_CONTAINS(message, FORMAT("mine.yaml%s", MISTAKES[item][1]));
    ASSERT_CONTAINS(message, MISTAKES[item][2]);
}

TEST(the_other_calculus_gets_a_warning) {
    const mss_options *options = with_file("mine", "step: Y' = Y + h*f(Y) + g(Y + g(Y)*dW/2)*dW");
    ASSERT_CONTAINS(notes(run(mss_radius, SCALAR, options), MSS_WARNING),
                    "write 'calculus: stratonovich'");
}

/* Its second root is -1 at h = 0, and the larger one for every decaying equation. */
TEST(a_weakly_stable_scheme_is_consistent) {
    const char *text = "step: |\n  Y' = U + 2*h*f(Y) + g(Y)*dW\n  U' = Y + g(Y)*dW\nstart: Y' = Y "
                       "+ h*f(Y) + g(Y)*dW";
    ASSERT_CLOSE(radius_with("drift: -1.5", text), pow(X - sqrt(X * X + 1), 2), 1e-13);
}

/* Written with a minus sign, the same denominator goes to the tensor quadrature. */
TEST_EACH(ratios_agree_with_quadrature, 3) {
    const char *
        text =
           "noises: any\nstep: |\n  D = 1 + h %s sum(k, %s(k + 0.5)*abs(dW[k]))\n  K = Y + (h*f(Y) "
           "+ sum(k, g[k](Y)*dW[k]))/D\n  Y' = K + sum(k, g[k]'(Y)*g[k](K)*(dW[k]^2 - h))/2/D",
       *study =
           FORMAT("step: %g\ndrift: [-2 1; -0.5 -1]\nnoise: [[0.5 0.8; 0 -0.3], [0 -0.6; 0.9 0.2]]",
                  0.003 * pow(30, (double)item));
    ASSERT_CLOSE(radius_with(study, FORMAT(text, "+", "")),
                 radius_with(study, FORMAT(text, "-", "-")), 1e-11);
}

/* Mickens's nonstandard Euler step. */
TEST(a_coefficient_that_cancels_at_tiny_steps_is_accepted) {
    const char *file = temporary_text(
        "mickens.yaml", "name: mickens\nstep: |\n  Y' = Y + (1 - exp(-h))*f(Y) + g(Y)*dW\n");
    const mss_table *table = run(mss_radius, "drift: -1\nnoise: 1\nstep: 0.5",
                                 OPTIONS(.scheme_files = LIST(file), .schemes = LIST("mickens")));
    ASSERT_CLOSE(number(table, 0, "radius"), exp(-1) + 0.5, 1e-14);
}
