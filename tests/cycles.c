/* Periodic coefficients and delays, against closed forms and changes of variables. */
#include "support.h"

#include <complex.h>

static const char OSCILLATOR[] = "drift: [[0, 1], [-0.3, -0.1]]\nnoise: [0 0; 0.2 0]\n";
static const char SCALAR_DELAY[] =
    "delay: 1\ndrift: {linear: -0.5, delayed: -1.2}\nnoise: 0.3\nstep: 0.1\n";

static double rate_of(const char *study, const char *scheme) {
    const mss_table *t = run(mss_radius, study, SCHEMES(scheme));
    ck_assert_str_eq(notes(t, MSS_WARNING), "");
    return number(t, 0, "rate");
}

/* The r with r = a + b exp(-r tau), for b >= 0. */
static double real_root(double a, double b, double tau) {
    double low = fmax(a, -50 / tau), high = fmax(0, a) + b;
    for (int k = 0; k < 200; k++) {
        const double middle = (low + high) / 2;
        *(middle < a + b * exp(-middle * tau) ? &low : &high) = middle;
    }
    return low;
}

TEST(known_rates_are_met) {
    const char *mathieu = "period: 2*pi\nstep: 2*pi/100\nnoise: [0 0; 0.1 0]\n"
                          "drift: [[0, 1], [-0.25 - 0.08*cos(t), -0.1]]",
               *noisy = "delay: 1\ndrift: -6\nnoise: [{delayed: 2}]\nstep: 0.1";
    ASSERT_CLOSE(rate_of(mathieu, "exact"), -0.0137460977984, 1e-10);
    ASSERT_CLOSE(rate_of(mathieu, "em"), 0.00214343839525, 1e-10);
    ASSERT_CLOSE(radius_of(SCALAR_DELAY, "em"), 0.950252396423, 1e-12);
    ASSERT_CLOSE(rate_of("delay: 1\ndrift: {linear: -0.5, delayed: -1.2}", "exact"),
                 -0.669935932721, 1e-8);
    ASSERT_CLOSE(rate_of(noisy, "exact"), real_root(-12, 4, 1), 1e-8);
    ASSERT_CLOSE(radius_of(noisy, "em"), 0.935892263044, 1e-12);
}

TEST(the_step_divides_the_period_or_else_the_delay) {
    const char *const keys[] = {"period: 1\nstep: 0.3",
                                "period: 0.3\nstep: 0.1",
                                "period: 1\nstep: 7",
                                "delay: 2\nstep: 0.45",
                                "period: 1\ndelay: 0.7\nstep: 0.7",
                                "parameters: {period: 3}\nperiod: period/3\nstep: 0.3",
                                "parameters: {period: 3, delay: 1}\nstep: 0.3*delay"};
    const double steps[] = {0.25, 0.1, 1, 0.4, 0.5, 0.25, 0.3};
    for (size_t k = 0; k < COUNT(keys); k++)
        ASSERT_CLOSE(
            number(run(mss_radius, FORMAT("drift: -1\n%s", keys[k]), SCHEMES("em")), 0, "step"),
            steps[k], 1e-15);
}

/* Parts of 1e-30 change nothing but the method. */
TEST_EACH(what_does_not_vary_or_remember_gives_the_plain_rate, 6) {
    const char *scheme =
        LIST("exact", "em-dsl", "theta-maruyama", "bdf2", "balanced", "sk-rock")[item];
    const double plain = rate_of(FORMAT("%sstep: 0.25", OSCILLATOR), scheme);
    const char *const forms[] = {
        "period: 1\ndrift: [[0, 1], [-0.3, -0.1]]",
        "period: 1\ndrift: [[0, 1], [-0.3 + 1e-30*cos(2*pi*t), -0.1]]",
        "delay: 1\ndrift: {linear: [0 1; -0.3 -0.1], delayed: 0*I}",
        "delay: 1\ndrift: {linear: [0 1; -0.3 -0.1], delayed: 1e-30*I}",
        "period: 1\ndelay: 0.7\ndrift: {linear: [0 1; -0.3 -0.1], delayed: 1e-30*sin(2*pi*t)*I}"};
    for (size_t k = 0; k < COUNT(forms); k++)
        ASSERT_CLOSE(rate_of(FORMAT("%s\nnoise: [0 0; 0.2 0]\nstep: 0.25", forms[k]), scheme),
                     plain, k < 3 ? 1e-10 : 1e-8);
}

/* Over a period, the factors of dX = a(t) X dt + b(t) X dW multiply. */
TEST(each_stage_is_at_its_own_time) {
    const char *study =
        "period: 2\nstep: 0.25\ndrift: -1 + 0.8*sin(pi*t)\nnoise: 0.5 + cos(pi*t)/3";
    const char *const schemes[] = {"em",     "theta-maruyama", "split-step",
                                   "em-dsl", "platen",         "imex-euler"};
    const double h = 0.25;
    double sums[COUNT(schemes)] = {0};
    for (int k = 0; k < 8; k++) {
        const double t = k * h, a = -1 + 0.8 * sin(M_PI * t),
                     later_a = -1 + 0.8 * sin(M_PI * (t + h)), b = 0.5 + cos(M_PI * t) / 3,
                     later_b = 0.5 + cos(M_PI * (t + h)) / 3, euler = pow(1 + h * a, 2) + h * b * b,
                     rest = pow(1 + h * (a + 1), 2) + h * b * b;
        const double factors[] = {euler,
                                  (1 + h * b * b) / pow(1 - h * later_a, 2),
                                  (1 + h * later_b * later_b) / pow(1 - h * later_a, 2),
                                  exp(-2 * h) * rest,
                                  euler + h * pow(later_b * (1 + h * a + sqrt(h) * b) - b, 2) / 2,
                                  rest / pow(1 + h, 2)};
        for (size_t s = 0; s < COUNT(schemes); s++)
            sums[s] += log(factors[s]) / 2;
    }
    for (size_t s = 0; s < COUNT(schemes); s++)
        ASSERT_CLOSE(rate_of(study, schemes[s]), sums[s], 1e-12);
}

TEST(every_scheme_tends_to_a_periodic_equation) {
    const mss_study *study = study_of(
        "period: 0.2\nstep: 0.01\ndrift: -1 + sin(10*pi*t)\nnoise: 0.5 + 0.2*cos(10*pi*t)");
    for (size_t k = 0; k < scheme_form_count(); k++) {
        const char *form = scheme_form(k),
                   *name = strstr(form, "midpoint") ? FORMAT("%s:clip=6", form) : form;
        ASSERT_NEAR(number(table_of(mss_radius, study, SCHEMES(name)), 0, "rate"), -2 + 0.25 + 0.02,
                    strstr(form, "balanced") ? 0.3 : 0.03);
    }
}

TEST(stiff_rough_and_large_coefficients_are_integrated) {
    const char *turning = "parameters: {k: 1e6}\nperiod: pi\nnoise: 0.5*I\ndrift:\n"
                          "  - [-cos(t)^2 - k*sin(t)^2, (k - 1)*sin(t)*cos(t)]\n"
                          "  - [(k - 1)*sin(t)*cos(t), -sin(t)^2 - k*cos(t)^2]";
    const double half_gap = (1e6 - 1) / 2;
    ASSERT_CLOSE(rate_of(turning, "exact"),
                 0.25 - 2 - 2 / (half_gap + sqrt(half_gap * half_gap - 1)), 1e-9);
    ASSERT_CLOSE(
        rate_of("period: 2*pi\ndrift: -1 + 1000*(1 + sign(cos(t - 1) - 0.99999))/2", "exact"),
        -2 + 2000 * acos(0.99999) / M_PI, 1e-9);
    ASSERT_CLOSE(rate_of("period: 2*pi\ndrift: 0.1 + 1000*cos(t)\nnoise: sin(t)", "exact"), 0.7,
                 1e-9);
    /* Meissner's equation, whose half periods have the frequencies 1.2 and 0.8. */
    const double half_trace =
        cos(1.2 * 1.6) * cos(0.8 * 1.6) - (1.5 + 1 / 1.5) / 2 * sin(1.2 * 1.6) * sin(0.8 * 1.6);
    ASSERT_CLOSE(
        rate_of("period: 3.2\ndrift: [[0, 1], [-1.04 - 0.4*sign(cos(2*pi*t/period)), 0]]", "exact"),
        2 * acosh(-half_trace) / 3.2, 1e-9);
}

/* X exp(p(t)) has the rate of X. Past 12 states, and with a delay, `exact` refines a mesh. */
TEST_EACH(a_periodic_change_of_scale_keeps_the_rate, 4) {
    seed_random(item + 1);
    const size_t d = item == 0 ? 14 : item;
    const char *a = matrix_text(d, random_matrix(d, 1 / sqrt((double)d))),
               *b = matrix_text(d, random_matrix(d, 0.5 / sqrt((double)d))),
               *c = matrix_text(d, random_matrix(d, item > 0 ? 1 : 0)),
               *form = "period: %g\ndelay: 1.5\ndrift:\n  linear: %s\n  rest: %s*I\n  delayed: "
                       "%s*np.array(%s)\n"
                       "noise:\n  - linear: %s\n    delayed: %s*np.array(%s)/3\n";
    const double period = item == 1 ? 0.83 : item == 2 ? 1.5 : 3;
    const char *gain = "exp((sin(2*pi*t/period) - sin(2*pi*(t - delay)/period))/4)";
    const double steady = rate_of(FORMAT(form, period, a, "0", "1", c, b, "1", c), "exact");
    ASSERT_NEAR(
        rate_of(FORMAT(form, period, a, "pi/period*cos(2*pi*t/period)/2", gain, c, b, gain, c),
                "exact"),
        steady, (item > 0 ? 1e-6 : 1e-9) * fmax(0.02, fabs(steady)));
}

/* The moments of a delayed noise obey P' = 2 a P + b^2 P(t - delay). Its many roots crowd each
 * other. */
TEST(stiff_and_long_delays_are_resolved_or_warned_of) {
    ASSERT_CLOSE(rate_of("delay: 1\ndrift: -1000\nnoise: {delayed: 30}", "exact"),
                 real_root(-2000, 900, 1), 1e-7);
    ASSERT_CLOSE(rate_of("delay: 300\ndrift: {linear: -1, delayed: 0.9}", "exact"),
                 2 * real_root(-1, 0.9, 300), 1e-7);
    ASSERT_CLOSE(
        rate_of("delay: 100\ndrift: {linear: [-10 0; 0 -20], delayed: [0 0; 1 0]}", "exact"), -20,
        1e-12);
    const mss_table *critical =
        run(mss_radius, "delay: 1\ndrift: {delayed: -exp(-1)}", SCHEMES("exact"));
    ASSERT_NEAR(number(critical, 0, "rate"), -2, 2e-3);
    ASSERT_CONTAINS(notes(critical, MSS_WARNING), "could not refine");
}

/* With a tap between two steps, x = (1 + h a) + h b ((1 - w) x^-k + w x^(-k-1)). */
TEST(a_delay_between_steps_is_interpolated) {
    const char *study = "period: 1\ndelay: 0.73\nstep: 0.1\ndrift: {linear: -2, delayed: 1}";
    const double x = sqrt(radius_of(study, "em")), y = sqrt(radius_of(study, "theta-maruyama"));
    ASSERT_CLOSE(x, 0.8 + 0.1 * (0.7 * pow(x, -7) + 0.3 * pow(x, -8)), 1e-13);
    ASSERT_CLOSE(1.2 * y, 1 + 0.1 * (0.7 * pow(y, -6) + 0.3 * pow(y, -7)), 1e-13);
}

/* The pole of the response and Arnoldi's process, which a period calls for, share no equation. */
TEST_EACH(both_solvers_agree_on_a_long_history, 3) {
    seed_random(item + 7);
    const char *matrices[4],
        *scheme = LIST("em", "am2", "theta-maruyama:theta=0.5")[item],
        *form = "%sdelay: 1\nstep: 1/%d\ndrift:\n  linear: %s\n  rest: %s\n  delayed: %s\n"
                "noise:\n  - linear: %s\n    delayed: %s";
    for (size_t k = 0; k < COUNT(matrices); k++)
        matrices[k] = matrix_text(2, random_matrix(2, 1));
    const int steps = item == 0 ? 200 : 20;
    ASSERT_CLOSE(
        radius_of(FORMAT(form, "", steps, matrices[0], "0", matrices[1], matrices[2], matrices[3]),
                  scheme),
        radius_of(FORMAT(form, "period: 1\n", steps, matrices[0], "1e-30*cos(2*pi*t)*I",
                         matrices[1], matrices[2], matrices[3]),
                  scheme),
        1e-12);
}

TEST(other_forms_of_a_delayed_equation_have_its_rate) {
    const char *const forms[] = {
        "drift: {linear: -0.5 + 2*i, delayed: -1.2*exp(2*i)}\nnoise: 0.3*i",
        "calculus: stratonovich\ndrift: {linear: -0.545, delayed: -1.2}\nnoise: 0.3",
        "mass: 2\ndrift: {linear: -1, delayed: -2.4}\nnoise: 0.6",
        "mass: [1 0; 0 0]\ndrift: {linear: [-0.5 0; 1 -1], delayed: [0 -1.2; 0 0]}\nnoise: [0.3 0; "
        "0 0]",
        "correlation: -1\ndrift: {linear: -0.5, delayed: -1.2}\nnoise: [{linear: 0.3, delayed: 1}, "
        "{delayed: 1}]",
        "equilibrium: {near: 0.9}\ndrift: {delayed: -1.2, function: 1.45 - x1^2/4}\nnoise: "
        "{function: 0.3*(x1 - 1)}",
        "drift: {linear: [-0.5 0; 1e9 -3], delayed: [-1.2 0; 5e9 0]}\nnoise: 0.3*I"};
    const double rate = rate_of(SCALAR_DELAY, "exact");
    for (size_t k = 0; k < COUNT(forms); k++)
        ASSERT_CLOSE(rate_of(FORMAT("delay: 1\n%s", forms[k]), "exact"), rate, 1e-8);
    ASSERT_CLOSE(
        rate_of("delay: 1e-9\ndrift: {linear: -5e8, delayed: -12e8}\nnoise: sqrt(9e7)", "exact"),
        1e9 * rate, 1e-8);
    ASSERT_CLOSE(
        rate_of("delay: 1\ncalculus: stratonovich\ndrift: -2\nnoise: {linear: 1, delayed: 0.4}",
                "exact"),
        rate_of("delay: 1\ndrift: {linear: -1.5, delayed: 0.2}\nnoise: {linear: 1, delayed: 0.4}",
                "exact"),
        1e-12);
    ASSERT_CLOSE(rate_of("delay: 0\ndrift: {linear: -0.5, delayed: -1.2}\nnoise: 0.3", "exact"),
                 -3.31, 1e-14);
    ck_assert_str_eq(
        word(run(mss_radius, "delay: 1\ndrift: {linear: -1, delayed: 1}", NULL), 0, "verdict"),
        "marginal");
}

TEST_EACH(other_forms_of_a_periodic_equation_have_its_rate, 2) {
    const char *const forms[] = {
        "drift: [[0, 1], [-0.25 - 0.08*cos(t), -0.1]]\nnoise: [0 0; 0.1 0]",
        "drift: [[0, 1e12], [(-0.25 - 0.08*cos(t))/1e12, -0.1]]\nnoise: [0 0; 1e-13 0]",
        "drift: [[0, i], [i*(0.25 + 0.08*cos(t)), -0.1]]\nnoise: [0 0; 0.1*i 0]",
        "mass: [1 0; 0 2]\ndrift: [[0, 1], [-0.5 - 0.16*cos(t), -0.2]]\nnoise: [0 0; 0.2 0]",
        "equilibrium: {near: [6, 0]}\ndrift: {function: [x2, -(0.25 + 0.08*cos(t))*sin(x1) - "
        "0.1*x2]}\n"
        "noise: {function: [0, 0.1*sin(x1)]}"};
    const char *scheme = item ? "theta-maruyama" : "exact";
    const double rate = rate_of(FORMAT("period: 2*pi\nstep: 0.1\n%s", forms[0]), scheme);
    for (size_t k = 1; k < COUNT(forms); k++)
        ASSERT_CLOSE(rate_of(FORMAT("period: 2*pi\nstep: 0.1\n%s", forms[k]), scheme), rate, 1e-10);
}

TEST(what_does_not_apply_is_refused) {
    const struct {
        const char *study, *scheme, *cause;
    } cases[] = {
        {"period: 6.28\ndrift: cos(t)", "exact", ":1: a coefficient does not have the period 6.28"},
        {"period: 2*pi\ndrift: {function: x1*sin(1.5*t)}", "em", "does not have the period"},
        {"period: 2*pi\ndrift: {function: sin(t) - x1^3}", "em", "for a periodic orbit"},
        {"drift: cos(t)", "exact", "if the study has a 'period'"},
        {"period: 2*pi\nmass: 2 + cos(t)\ndrift: -1", "exact", "all else is constant"},
        {"period: 0\ndrift: -1", "exact", "real and positive"},
        {"delay: -1\ndrift: {delayed: -1}", "exact", "cannot be negative"},
        {"drift: {delayed: -1}", "exact", "needs the study's key 'delay'"},
        {"delay: 1\nmass: [1 0; 0 0]\ndrift: {linear: -I, delayed: [0 0; 1 0]}", "exact",
         "act on a constraint"},
        {"delay: 1\nstep: 1e-9\ndrift: {delayed: -1}", "em", "past the limit"},
        {"period: 1\ndelay: 0.1\ndrift: {delayed: -1}", "theta-maruyama", "at most the delay"},
        {"period: 1e-3\ndelay: 1\ndrift: {linear: cos(2000*pi*t), delayed: -1}", "exact",
         "too long beside the period"},
        {SCALAR_DELAY, "milstein", "take exact, em, em-dsl, theta-maruyama"},
        {SCALAR_DELAY, "em-fsl", "only at a step's start"}};
    for (size_t k = 0; k < COUNT(cases); k++)
        ASSERT_CONTAINS(
            failure(mss_radius, cases[k].study, SCHEMES(cases[k].scheme), MSS_BAD_INPUT),
            cases[k].cause);
    ASSERT_CONTAINS(failure(mss_matrix, SCALAR_DELAY, SCHEMES("em"), MSS_BAD_INPUT),
                    "whole history");
    ASSERT_CONTAINS(
        failure(mss_grid,
                "parameters: {w: 1, a: 1}\nperiod: 2*pi\ndrift: a*cos(w*t)\nregion:\n"
                "  x: {parameter: w, range: [1, 2]}\n  y: {parameter: a, range: [1, 2]}",
                SCHEMES("exact"), MSS_BAD_INPUT),
        "does not have the period");
}

/* The triangular drift has the fundamental matrix [1 pi 1e6; 0 1] exp(-2 pi) after a period. */
TEST(the_matrix_covers_a_period) {
    const mss_table *t =
        run(mss_matrix, "period: 2*pi\ndrift: [[-1, 1e6*cos(t)^2], [0, -1]]", SCHEMES("exact"));
    const double mean[2][2] = {{1, 1e6 * M_PI}, {0, 1}}, sizes[] = {1, 1e6, 1e6, 1e12};
    for (size_t cell = 0; cell < 16; cell++) {
        const size_t i = cell / 4, j = cell % 4;
        ASSERT_NEAR(mss_table_number(t, i, j),
                    exp(-4 * M_PI) * mean[i / 2][j / 2] * mean[i % 2][j % 2],
                    1e-9 * exp(-4 * M_PI) * sizes[j] / sizes[i]);
    }
}

/* Euler's scheme for a delayed noise is stable if (1 - 6h)^2 + 4h < 1, so for h < 2/9. */
TEST(steps_end_at_fractions_of_the_span) {
    const mss_table *t = run(mss_steps, "delay: 1\ndrift: -6\nnoise: {delayed: 2}",
                             OPTIONS(.schemes = LIST("em"), .step_from = 0.01, .step_to = 1));
    ck_assert_uint_eq(rows_of(t), 1);
    ASSERT_CLOSE(number(t, 0, "to"), 0.2, 1e-15);
    const char *study =
        "period: 2*pi\nnoise: [0 0; 0.1 0]\ndrift: [[0, 1], [-0.25 - 0.08*cos(t), -0.11]]\n";
    const double limit =
                     number(run(mss_steps, study, OPTIONS(.schemes = LIST("em"), .resolution = 4)),
                            0, "to"),
                 next = 2 * M_PI / (round(2 * M_PI / limit) - 1);
    ck_assert_double_lt(radius_of(FORMAT("%sstep: %.17g", study, limit), "em"), 1);
    ck_assert_double_gt(radius_of(FORMAT("%sstep: %.17g", study, next), "em"), 1);
}

TEST_EACH(a_grid_over_the_period_has_the_radii_of_its_points, 3) {
    const char *scheme = LIST("exact", "platen-dsl", "bdf2")[item],
               *study =
                   "parameters: {a: 1}\nperiod: 3\nstep: 0.2\nnoise: [0 0; 0.3 0]\n"
                   "drift: [[0, 1], [-1 - a*cos(2*pi*t/period), -0.1]]\nregion:\n"
                   "  x: {parameter: period, range: [1, 5]}\n  y: {parameter: a, range: [0, 1]}";
    const mss_table *grid =
        run(mss_grid, study, OPTIONS(.schemes = LIST(scheme), .grid_x = 4, .grid_y = 2));
    for (size_t k = 0; k < rows_of(grid); k++) {
        const char *const *settings = LIST(FORMAT("period=%.17g", number(grid, k, "period")),
                                           FORMAT("a=%g", number(grid, k, "a")));
        ASSERT_CLOSE(
            number(grid, k, "radius"),
            number(run(mss_radius, study, OPTIONS(.schemes = LIST(scheme), .settings = settings)),
                   0, "radius"),
            1e-10);
    }
}

TEST(an_axis_of_delays_may_start_at_zero) {
    const mss_table *t =
        run(mss_grid,
            "parameters: {b: 1}\ndelay: 1\nstep: 0.1\ndrift: {linear: -3, delayed: b}\nregion:\n"
            "  x: {parameter: delay, range: [0, 2]}\n  y: {parameter: b, range: [1, 4]}",
            OPTIONS(.schemes = LIST("exact"), .grid_x = 3, .grid_y = 2));
    for (size_t k = 0; k < rows_of(t); k++)
        ASSERT_CLOSE(log(number(t, k, "radius")),
                     0.2 * real_root(-3, number(t, k, "b"), number(t, k, "delay")), 1e-6);
}

/* Hill's determinant: on a tongue's edge the Fourier coefficients of a solution with the period 2
 * pi or 4 pi die out. This is the residual of the first, for each of the four kinds. */
static double distance_to_tongue(double delta, double epsilon) {
    double least = INFINITY;
    for (int kind = 0; kind < 4; kind++) {
        double residuals[2];
        for (int side = 0; side < 2; side++) {
            const double d = delta + side * 1e-7, first = kind < 2 ? 0.5 : kind - 2;
            double later = 0, now = 1;
            for (int k = 20; k > 0; k--) {
                const double earlier =
                    ((first + k) * (first + k) - d) * now - epsilon * epsilon / 4 * later;
                later = now;
                now = earlier;
            }
            residuals[side] = (first * first - d + (kind < 2 ? (kind - 0.5) * epsilon : 0)) * now -
                              (kind == 2 ? 2 : 1) * epsilon * epsilon / 4 * later;
        }
        least = fmin(least, fabs(1e-7 * residuals[0] / (residuals[1] - residuals[0])));
    }
    return least;
}

TEST(the_undamped_chart_has_mathieus_tongues) {
    const mss_table *t = run(mss_boundary, "regions/mathieu.yaml",
                             OPTIONS(.settings = LIST("sigma=0", "c=0"), .resolution = 24));
    double lowest[3] = {2, 2, 2};
    for (size_t k = 0; k < rows_of(t); k++) {
        const double delta = number(t, k, "delta"), epsilon = number(t, k, "epsilon");
        ASSERT_NEAR(distance_to_tongue(delta, epsilon), 0, 1e-6);
        for (size_t n = 1; n <= 3; n++)
            lowest[n - 1] = fabs(delta - (double)(n * n) / 4) < 0.05 ? fmin(lowest[n - 1], epsilon)
                                                                     : lowest[n - 1];
    }
    /* Each is followed down to where it is narrower than 1/500 of the window. */
    const double widths[] = {lowest[0], pow(lowest[1], 2) / 2, pow(lowest[2], 3) / 16};
    for (size_t n = 0; n < COUNT(widths); n++)
        ck_assert_double_lt(widths[n], 3.5 / 500);
}

/* Chatter at the frequency f starts where w (exp(-i f tau) - 1) = 1 - f^2 + 2 i zeta f. */
TEST(the_chart_without_noise_has_the_closed_form_lobes) {
    const mss_table *t = run(mss_boundary, "regions/turning.yaml",
                             OPTIONS(.settings = LIST("sigma=0"), .resolution = 24));
    for (size_t k = 0; k < rows_of(t); k++) {
        const double w = number(t, k, "w"), tau = 2 * M_PI / number(t, k, "speed"), zeta = 0.03,
                     middle = w - 2 * zeta * zeta,
                     spread = sqrt(fmax(0, middle * middle - 4 * zeta * zeta));
        double miss = INFINITY;
        for (int sign = -1; sign <= 1; sign += 2) {
            double f = sqrt(1 + middle + sign * spread);
            for (int turn = 0; turn < 4;
                 turn++) { /* Gauss and Newton, as the root above is ill-conditioned */
                const double _Complex wave = w * cexp(-I * f * tau),
                                      slope = -I * tau * wave + 2 * f - 2 * I * zeta;
                f -= creal((wave - w - 1 + f * f - 2 * I * zeta * f) / slope);
            }
            miss = fmin(miss, cabs(w * (cexp(-I * f * tau) - 1) - 1 + f * f - 2 * I * zeta * f));
        }
        ASSERT_NEAR(miss, 0, 1e-7);
    }
    ck_assert_double_eq(last_number(t, "curve"), 2);
}

static const char *with_region(const char *study) {
    return FORMAT("%s\nparameters: {a: 1, b: 1}\nregion:\n  x: {parameter: a, range: [0, 1]}\n"
                  "  y: {parameter: b, range: [1, 2]}",
                  study);
}

/* The rate is -0.0675, and all meshes within reach agree on +0.0488. */
TEST(meshes_that_miss_the_fastest_time_give_no_verdict) {
    const char *study =
        "delay: 1\ndrift: {linear: -1e6, delayed: 5e5}\nnoise: {delayed: sqrt(1.6e6)}";
    const mss_table *t = run(mss_radius, study, SCHEMES("exact"));
    ck_assert_str_eq(word(t, 0, "verdict"), "marginal");
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "wholly wrong");
    t = run(mss_grid, with_region(study),
            OPTIONS(.schemes = LIST("exact"), .grid_x = 2, .grid_y = 2));
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "wholly wrong");
    ASSERT_CLOSE(
        rate_of("delay: 1\ndrift: {linear: [-1 1e-3; 1e-3 -1e9], delayed: [0.5 0; 0 0]}", "exact"),
        2 * real_root(-1, 0.5, 1), 1e-6);
}

/* Each has the area 1, so the rate is 2 (a - b). */
TEST_EACH(a_chart_finds_narrow_pulses, 2) {
    const char *pulse = item ? "500*(1 + sign(cos(2*pi*(t - 0.3*b)) - cos(pi/1000)))"
                             : "sqrt(2e6*pi)/(1 + 1/8e6)*exp(1e6*(cos(2*pi*(t - 0.3*b)) - 1))";
    const mss_table *t = run(mss_grid, with_region(FORMAT("period: 1\ndrift: -b + a*%s", pulse)),
                             OPTIONS(.schemes = LIST("exact"), .grid_x = 2, .grid_y = 3));
    for (size_t k = 0; k < rows_of(t); k++)
        ASSERT_NEAR(log(number(t, k, "radius")), 2 * (number(t, k, "a") - number(t, k, "b")), 1e-8);
}

/* With the delay for its period, only the mean of a scalar's delayed part counts. */
TEST(a_mesh_finds_a_narrow_pulse) {
    const mss_table *t = run(mss_radius,
                             "period: 1\ndelay: 1\ndrift:\n  linear: -1\n"
                             "  delayed: 2*sqrt(2e6*pi)*exp(1e6*(cos(2*pi*(t - 0.3)) - 1))",
                             SCHEMES("exact"));
    ASSERT_CLOSE(number(t, 0, "rate"), 2 * real_root(-1, 2, 1), 1e-5);
}

TEST(an_implicit_scheme_has_a_radius_where_an_axis_makes_the_delay_zero) {
    const mss_table *t =
        run(mss_grid, with_region("delay: a\nstep: 0.1\ndrift: {linear: -3, delayed: b}"),
            OPTIONS(.schemes = LIST("theta-maruyama"), .grid_x = 2, .grid_y = 2));
    ASSERT_CLOSE(number(t, 0, "radius"), 1 / (1.2 * 1.2), 1e-14);
    ck_assert_str_eq(notes(t, MSS_WARNING), "");
}
