/* The simulator and the moment equation with a period or a delay. */
#include "support.h"

#include "api/verify.h"
#include "simulate/mesh_growth.h"

static const struct {
    const char *study;
    double exact_rate, em_rate; /* NaN if only the analysis tells */
} CASES[] = {
    {"period: 2*pi\nstep: pi/50\ndrift: [0 1; -0.25-0.08*cos(t) -0.1]\nnoise: [[[0, 0], [0.1, "
     "0]]]\n",
     -0.0137460977984, 0.00214343839525},
    {"delay: 1\nstep: 0.1\ndrift: {linear: -0.5, delayed: -1.2}\nnoise: 0.3\n", NAN, -0.510276503},
    {"delay: 1\nstep: 0.1\ndrift: -6\nnoise: {delayed: 2}\n", -1.01063374044, -0.662549127},
    {"step: 0.25\ndrift: -3\nnoise: 1\njumps: {rate: 2, linear: 0.5}\n", -2.5, -1.88001451698}};

/* The first as a user runs it, since its radius is close to 1. */
TEST_EACH(the_known_cases_are_confirmed, COUNT(CASES)) {
    const mss_table *t = run(mss_verify, CASES[item].study,
                             OPTIONS(.schemes = LIST("exact", "em"), .paths = item ? 4096 : 0));
    for (size_t row = 0; row < 2; row++) {
        ck_assert_str_eq(word(t, row, "verdict"), "confirmed");
        ASSERT_NEAR(log(number(t, row, "estimate")), log(number(t, row, "radius")),
                    (row ? 0.1 : 1e-5) * fabs(log(number(t, row, "radius"))));
    }
}

/* Without the analysis: the known rate stands, and one that is off by 1/5 of the slowest time's
 * does not. */
TEST_EACH(a_wrong_radius_is_contradicted, 6) {
    const bool exact = item % 2;
    const double known = exact ? CASES[item / 2].exact_rate : CASES[item / 2].em_rate;
    Problem problem;
    Equation here;
    GrowthEstimate estimate;
    SUCCEEDS(problem_read(&test_arena, study_of(CASES[item / 2].study), SCHEMES("em"), &problem,
                          &test_error));
    SUCCEEDS(equation_at(&test_arena, &problem.equation, &HERE, &here, &test_error));
    const double h = creal(node_value(here.graph, here.step));
    if (exact) {
        Arena scratch = {0};
        MeshEquation meshes;
        SUCCEEDS(mesh_equation_create(&test_arena, &scratch, &here, false, &meshes, &test_error));
        SUCCEEDS(mesh_growth(&test_arena, &meshes, h, 3e7, &estimate, &test_error));
        arena_free(&scratch);
    } else {
        StepPlan plan;
        SUCCEEDS(plan_create(&here, problem.schemes.schemes, false, &plan, &test_error));
        SUCCEEDS(estimate_growth(NULL, &plan, &(GrowthRun){.paths = 4096, .steps = 1600}, &estimate,
                                 &test_error));
    }
    const double right = isnan(known) ? estimate.value : known * h;
    const Stability truth = {.log_radius = right, .verdict = right < 0 ? STABLE : UNSTABLE},
                    wrong = {.log_radius = right - 0.1 * h, .verdict = STABLE};
    ck_assert_int_ne(judge(&truth, &estimate, 1).outcome, CONTRADICTED);
    ck_assert(!judge(&truth, &estimate, 1).suspicious);
    ck_assert_int_eq(judge(&wrong, &estimate, 1).outcome, CONTRADICTED);
}

/* With delay 0.25 and step 0.1, each stage lies midway between two values. */
TEST_EACH(a_path_interpolates_its_constant_history, 2) {
    const double theta = item ? 0.7 : 0, h = 0.1;
    const mss_table *t =
        run(mss_simulate,
            "period: 1\ndelay: 0.25\nstep: 0.1\nsimulation: {initial: 2, time: 2, paths: 1}\n"
            "drift: {linear: -1 + sin(2*pi*t), delayed: cos(2*pi*t) - 2}\n",
            SCHEMES(FORMAT("theta-maruyama:theta=%g", theta)));
    double y[24] = {2, 2, 2, 2};
    for (size_t n = 3; n + 1 < COUNT(y); n++) {
        const double now = 2 * M_PI * h * (double)(n - 3), next = now + 2 * M_PI * h;
        y[n + 1] = (y[n] +
                    (1 - theta) * h *
                        ((sin(now) - 1) * y[n] + (cos(now) - 2) * (y[n - 2] + y[n - 3]) / 2) +
                    theta * h * (cos(next) - 2) * (y[n - 1] + y[n - 2]) / 2) /
                   (1 - theta * h * (sin(next) - 1));
        ASSERT_NEAR(number(t, n - 2, "x1"), y[n + 1], 1e-13);
    }
}

static double exact_at(mss_job *job, const char *study, double time, size_t from_last) {
    const mss_table *t = run(job, study, OPTIONS(.schemes = LIST("exact"), .time = time));
    ck_assert_str_eq(notes(t, MSS_WARNING), "");
    return number(t, rows_of(t) - 1 - from_last, "predicted");
}

TEST(exact_has_the_moments_of_closed_forms) {
    /* P' = (2 Re a + |b|^2 + R ((1 + j)^2 - 1)) P */
    ASSERT_CLOSE(exact_at(mss_moments,
                          "period: 2*pi\nstep: pi/4\ndrift: -1 + exp(i*t)\nnoise: sin(t)\n"
                          "jumps: {rate: 2, linear: cos(t)}",
                          M_PI / 2, 0),
                 exp(-M_PI + 2 + M_PI / 4 + 2 * (2 + M_PI / 4)), 1e-9);
    ASSERT_CLOSE(
        exact_at(mss_moments, "period: 1\nstep: 0.1\ndrift: sign(0.3 - t + floor(t))", 2.5, 0),
        exp(2 * (2 * -0.4 + 0.1)), 1e-9);
    /* No mesh has a node where this one switches. */
    ASSERT_CLOSE(exact_at(mss_moments,
                          "period: 1\nstep: 0.1\ndrift: 0\nnoise: 1 + sign(t - floor(t) - 1/pi)", 2,
                          0),
                 exp(8 * (1 - M_1_PI)), 1e-6);
    /* By the method of steps: X = 1 + W up to t = 1, and then gains the variance 1 + 1/2. */
    ASSERT_CLOSE(exact_at(mss_moments, "delay: 1\nstep: 0.5\ndrift: 0\nnoise: {delayed: 1}", 2, 0),
                 3.5, 1e-9);
    /* X = 1 - t + W up to t = 1, and X(2) = -1/2 + the integral of s dW + W(2) - W(1). */
    const char *additive = "delay: 1\nstep: 0.5\ndrift: {delayed: -1}\nnoise: {function: 1}";
    ASSERT_CLOSE(exact_at(mss_expect, additive, 2, 1), -0.5, 1e-9);
    ASSERT_CLOSE(exact_at(mss_expect, additive, 2, 0), 4.0 / 3, 1e-9);
    /* The looks fall between the nodes of a mesh that divides the delay. */
    ASSERT_CLOSE(exact_at(mss_expect,
                          "period: 2*pi\nstep: pi/8\ndelay: 1\ndrift: {delayed: cos(t)}", M_PI / 4,
                          1),
                 1 + M_SQRT1_2, 1e-8);
}

static const char *const MIXED[] = {
    "period: 1\ndrift: [-1 2*cos(2*pi*t); -1 -0.5]\nnoise: [[[0.3, 0], [0.4*sin(2*pi*t), 0.3]]]\n",
    "delay: 0.3\ndrift: {linear: [-1 2; -1 -0.5], delayed: [0 0; -1 0.3]}\n"
    "noise: [{linear: 0.3*I, delayed: [0 0.4; 0 0]}]\n",
    "period: 1\ndelay: 0.27\ncalculus: stratonovich\n"
    "drift: {linear: -1 + i*cos(2*pi*t), delayed: 0.5i*sin(2*pi*t), function: cos(2*pi*t)}\n"
    "noise: {linear: 0.4*cos(2*pi*t), delayed: 0.3, function: 0.2}\n"
    "jumps: {rate: 2, linear: -0.3, delayed: 0.2*cos(2*pi*t)}\n"};

TEST_EACH(paths_have_the_predicted_means_and_variances, COUNT(MIXED) * 5) {
    static const char *const schemes[] = {"em", "theta-maruyama:theta=0.5", "split-step-dsl",
                                          "bdf2", "setd1"};
    const char *study = FORMAT("%sstep: 0.1\n", MIXED[item % 3]);
    const mss_options *options =
        OPTIONS(.schemes = LIST(schemes[item / 3]), .time = 1.5, .every = 5, .paths = 4096);
    for (size_t k = 0; k < 2; k++) {
        const mss_table *t = run(k ? mss_expect : mss_moments, study, options);
        for (size_t row = rows_of(t) / 4; row < rows_of(t); row++)
            ASSERT_NEAR(number(t, row, "estimate"), number(t, row, "predicted"),
                        5 * number(t, row, "stderr"));
    }
}

/* The error is of first order, which Richardson's step takes out. */
TEST_EACH(predictions_tend_to_those_of_exact, COUNT(MIXED)) {
    double found[2];
    for (size_t k = 0; k < 2; k++)
        found[k] = last_number(run(mss_moments, FORMAT("%sstep: 0.004/%zu\n", MIXED[item], k + 1),
                                   OPTIONS(.schemes = LIST("em"), .time = 1, .every = 250 * (k + 1),
                                           .paths = 1, .estimator = MSS_PLAIN)),
                               "predicted");
    ASSERT_CLOSE(2 * found[1] - found[0],
                 exact_at(mss_moments, FORMAT("%sstep: 0.1\n", MIXED[item]), 1, 0), 5e-4);
}

TEST(converge_takes_steps_that_divide_the_delay) {
    const char *study =
        "delay: 0.5\ndrift: {linear: -1, delayed: -1}\nnoise: {delayed: 0.1}\nschemes: [em]\n"
        "convergence: {weak: {steps: [%s, 2^-4, 2^-5], paths: 512, functional: x1, reference: "
        "{scheme: em, step: 2^-9}}}";
    ASSERT_NEAR(number(run(mss_converge, FORMAT(study, "2^-3"), NULL), 0, "order"), 1, 0.2);
    ASSERT_CONTAINS(failure(mss_converge, FORMAT(study, "1"), NULL, MSS_BAD_INPUT),
                    "does not divide the delay");
}

/* Euler's steps for x' = -21 x + ... are stable below 2/21 or so, and these divide the period. */
TEST(steps_by_paths_end_at_a_step_that_is_taken) {
    const mss_table *t =
        run(mss_steps, "period: 1\ndrift: -21 + sin(2*pi*t)\nschemes: [em]\nsimulation: {time: 50}",
            OPTIONS(.by_paths = 1));
    ASSERT_CLOSE(number(t, 0, "to"), 1.0 / 11, 1e-12);
}

TEST(limits_are_named) {
    const char *study = "delay: 1\nstep: 1e-5\ndrift: {linear: -1e6, delayed: 1}\n";
    ASSERT_CONTAINS(failure(mss_simulate, study, SCHEMES("em"), MSS_BAD_INPUT), "past the limit");
    ASSERT_CONTAINS(notes(run(mss_moments, study, SCHEMES("exact")), MSS_WARNING), "limit of work");
}

/* The pulse has the area 1, to 1e-6. */
TEST(the_moment_equation_finds_a_narrow_pulse) {
    const mss_table *t = run(mss_moments,
                             "period: 1\nstep: 1\nsimulation: {time: 1}\n"
                             "drift: -2 + sqrt(2e5*pi)*exp(1e5*(cos(2*pi*(t - 0.3)) - 1))",
                             SCHEMES("exact"));
    ASSERT_CLOSE(last_number(t, "predicted"), exp(-2), 1e-5);
}

/* The wave switches just at the steps' times. The kick comes once, in the fourth period. */
TEST_EACH(periodic_parts_of_a_function_get_the_time_within_the_period, 2) {
    const char *wave = item ? "sign(sin(pi*t)*cos(pi*t))" : "sign(sin(2*pi*t))",
               *study = "period: 1\nstep: 0.1\nsimulation: {time: 10, paths: 2}\n"
                        "drift: {function: \"(-1 + 3*%s)*x1 + %d*exp(-1e4*(t - 3.2)^2)\"}";
    const mss_table *t = run(mss_moments, FORMAT(study, wave, item), SCHEMES("em"));
    double y = 1;
    for (int k = 0; k < 100; k++)
        y += 0.1 * ((k % 10 == 0 ? -1 : k % 10 <= 5 ? 2 : -4) * y + (item && k == 32));
    ASSERT_CLOSE(last_number(t, "estimate"), y * y, 1e-12);
    if (item)
        ASSERT_CONTAINS(
            notes(run(mss_moments, FORMAT(study, wave, 1), SCHEMES("exact", "em")), MSS_WARNING),
            "a function depends on t");
    else
        ASSERT_CLOSE(last_number(t, "predicted"), y * y, 1e-12);
}
