/* The catalogue, the Lawson forms and scheme files. */
#include "support.h"

#include "scheme/definition.h"

/* The linear parts commute, and the rests do not. The noise is small enough for all weights to be
 * tame. */
static const char LINEAR[] = "drift: {linear: [-2 1; -1 -2], rest: [0.5 1; 0 -0.3]}\nnoise: "
                             "{linear: [0.2 0.4; -0.4 0.2], rest: [0 0.5; 0.3 0.1]}\nstep: 0.4\n";

static const char *with_finite_moments(size_t item) {
    return FORMAT("%s%s", scheme_form(item),
                  starts_with(scheme_form(item), "midpoint") ? ":clip=2" : "");
}

static void assert_simulation_agrees(const char *study, const mss_options *options) {
    const mss_table *t = run(mss_verify, study, options);
    const double width = number(t, 0, "high") - number(t, 0, "low");
    ck_assert_str_eq(word(t, 0, "verdict"), "confirmed");
    ASSERT_NEAR(number(t, 0, "estimate"), number(t, 0, "radius"), width);
    ck_assert_double_lt(width, 0.02 * number(t, 0, "radius"));
}

TEST_EACH(simulation_agrees_with_every_radius, scheme_form_count()) {
    assert_simulation_agrees(
        LINEAR, OPTIONS(.schemes = LIST(with_finite_moments(item)), .paths = 8192, .time = 25));
    /* In their FSL form, the SRI stages have the areas in an exponential. */
    if (scheme_form_definition(item)->noises == ANY_NOISES &&
        strcmp(scheme_form(item), "sri1-fsl") != 0 && strcmp(scheme_form(item), "sri2-fsl") != 0)
        assert_simulation_agrees(
            "drift: [-2 1; -1 -2]\nnoise: [{rest: [0 0.5; 0.3 0.1]}, [0.2 0.4; -0.4 0.2]]\nstep: "
            "0.4\ncalculus: stratonovich",
            OPTIONS(.schemes = LIST(with_finite_moments(item)), .paths = 8192, .time = 25));
}

/* X = sinh(t + W) solves this nonlinear equation with nonlinear noise. The Lawson forms get linear
 * parts that the functions take away again. */
#define SINH                                                                                       \
    "drift: {linear: -1/2, function: x1 + sqrt(1 + x1^2)}\nnoise: {linear: 1/3, function: sqrt(1 " \
    "+ x1^2) - x1/3}\n"

TEST_EACH(every_scheme_has_its_declared_strong_order, scheme_form_count()) {
    const char *study = SINH "simulation: {initial: 0.5, time: 0.5}\nconvergence: {strong: {steps: "
                             "[2^-7, 2^-8, 2^-9], reference: {scheme: platen15, step: 2^-12}}}";
    ASSERT_NEAR(
        number(run(mss_converge, study, OPTIONS(.schemes = LIST(scheme_form(item)), .paths = 512)),
               0, "order"),
        scheme_form_definition(item)->strong_order, 0.15);
}

/* On a linear equation the error of the second moment is known without sampling. */
TEST_EACH(every_scheme_has_its_declared_weak_order, scheme_form_count()) {
    const char *scheme = FORMAT("%s%s", scheme_form(item),
                                starts_with(scheme_form(item), "midpoint") ? ":clip=8" : "");
    double errors[2];
    for (size_t k = 0; k < 2; k++) {
        const mss_table *t = run(mss_radius, LINEAR,
                                 OPTIONS(.schemes = LIST("exact", scheme),
                                         .settings = LIST(k ? "step=2^-13" : "step=2^-12")));
        errors[k] = fabs(number(t, 1, "rate") - number(t, 0, "rate"));
    }
    /* Plain SRIW1 happens to do better on linear equations. */
    ASSERT_NEAR(log2(errors[0] / errors[1]),
                strcmp(scheme, "sriw1") == 0 ? 2 : scheme_form_definition(item)->weak_order, 0.15);
}

/* The reference of the test above, against the solution itself: EM on dX = dW gives W. */
TEST(the_reference_scheme_converges_to_a_known_solution) {
    const mss_options *options =
        OPTIONS(.schemes = LIST("platen15"), .settings = LIST("step=2^-12"), .time = 0.5,
                .every = 2048, .paths = 20);
    const mss_table *x = run(mss_simulate, SINH "simulation: {initial: 0}", options),
                    *w = run(mss_simulate,
                             "drift: 0\nnoise: {function: 1}\nsimulation: {initial: 0}", options);
    for (size_t row = 1; row < 40; row += 2)
        ASSERT_NEAR(number(x, row, "x1"), sinh(0.5 + number(w, row, "x1")), 5e-5);
}

TEST_EACH(fsl_schemes_are_exact_on_commuting_equations, scheme_form_count()) {
    const char *scheme = scheme_form(item);
    if (!strstr(scheme, "-fsl") || scheme_form_definition(item)->increments != NORMAL)
        return;
    const char *study = FORMAT("drift: [-1 2; -2 -1]\nnoise: [[0.7 0.5; -0.5 0.7]%s]\ncalculus: "
                               "%s\nconvergence: {strong: {steps: [1, 1/4]}}",
                               scheme_form_definition(item)->noises == ANY_NOISES ? ", 0.4*I" : "",
                               item % 2 ? "ito" : "stratonovich");
    ASSERT_CLOSE(radius_of(study, scheme), radius_of(study, "exact"), 1e-11);
    const mss_table *t = run(mss_converge, study, OPTIONS(.schemes = LIST(scheme), .paths = 128));
    ck_assert(number(t, 0, "error") < 1e-14 && number(t, 1, "error") < 1e-14 &&
              isnan(number(t, 0, "order")));
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "only rounding");
}

TEST(an_fsl_path_is_the_closed_form_solution) {
    const mss_options *options = OPTIONS(.schemes = LIST("platen-fsl"),
                                         .settings = LIST("step=0.25"), .time = 2, .paths = 5);
    const mss_table *x = run(
                        mss_simulate,
                        "drift: [-1 2; -2 -1]\nnoise: [0 3; -3 0]\nsimulation: {initial: [1, 0]}",
                        options),
                    *w = run(mss_simulate,
                             "drift: 0\nnoise: {function: 1}\nsimulation: {initial: 0}", options);
    for (size_t row = 0; row < rows_of(x); row++) {
        const double t = number(x, row, "t"), size = exp(3.5 * t);
        ASSERT_NEAR(number(x, row, "x1"), size * cos(2 * t + 3 * number(w, row, "x1")),
                    1e-13 * size);
    }
}

/* The global form steps V = exp(-L) X and W together, as one equation for the plain scheme. Here
 * L = (a - b^2/2) t + b W, and the remainders are sin(X) - b cos(X) and cos(X). */
TEST_EACH(the_local_and_the_global_lawson_form_agree, 5) {
    const char *scheme =
        (const char *[]){"em", "platen", "platen15", "sriw1", "implicit-platen"}[item];
    const char *common = "parameters: {a: -2, b: 0.6, c: a - b^2/2}\nstep: 0.1\n";
    const char *local = FORMAT("%sdrift: {linear: a, function: sin(x1)}\nnoise: {linear: b, "
                               "function: cos(x1)}\nsimulation: {initial: 1}",
                               common);
    const char *e = "exp(c*t + b*x2)";
    const char *global = FORMAT("%sdrift: {function: [(sin(%s*x1) - b*cos(%s*x1))/%s, 0]}\nnoise: "
                                "{function: [cos(%s*x1)/%s, 1]}\nsimulation: {initial: [1, 0]}",
                                common, e, e, e, e, e);
    const mss_table *y = run(mss_simulate, local,
                             OPTIONS(.schemes = LIST(FORMAT("%s-fsl", scheme)), .time = 1)),
                    *v = run(mss_simulate, global, OPTIONS(.schemes = LIST(scheme), .time = 1));
    ck_assert_uint_eq(mss_table_rows(y), 110);
    for (size_t row = 0; row < rows_of(y); row++)
        ASSERT_NEAR(number(y, row, "x1"),
                    exp(-2.18 * number(v, row, "t") + 0.6 * number(v, row, "x2")) *
                        number(v, row, "x1"),
                    1e-11);
}

TEST(fsl_names_the_pair_that_does_not_commute) {
    const char *study = "drift: -I\nnoise: [[0 1; 0 0], [0 0; 1 0]]";
    ASSERT_CONTAINS(failure(mss_radius, study, SCHEMES("em-fsl"), MSS_BAD_INPUT),
                    "noise 1 and of noise 2 do not commute");
    ASSERT_CONTAINS(failure(mss_simulate, study, SCHEMES("em-fsl"), MSS_BAD_INPUT), "'rest'");
    ASSERT_CONTAINS(failure(mss_boundary, "regions/nonnormal.yaml",
                            OPTIONS(.schemes = LIST("platen-fsl"), .resolution = 8), MSS_BAD_INPUT),
                    "the drift and of noise 1");
}

TEST(fsl_quadrature_reaches_far_into_the_tail) {
    ASSERT_CLOSE(number(run(mss_radius, "drift: -1\nnoise: 20", SCHEMES("em-fsl")), 0, "rate"), 398,
                 1e-12);
}

TEST(a_pole_makes_the_second_moment_infinite) {
    const char *const studies[] = {
        "drift: -1\nnoise: 1", "drift: -1\nnoise: 1\nstep: 1e-6",
        "drift: [-1 2; -2 -1]\nnoise: 0.1*I\ncalculus: stratonovich\nparameters: {}"};
    for (size_t k = 0; k < 2; k++) {
        const mss_table *t = run(mss_radius, studies[k], SCHEMES("midpoint", "midpoint:clip=1e4"));
        ck_assert(number(t, 0, "radius") == INFINITY && number(t, 1, "radius") == INFINITY);
        ASSERT_CONTAINS(notes(t, MSS_WARNING), "infinite second moment");
    }
    ck_assert(isfinite(radius_of(studies[2], "midpoint"))); /* its poles are complex */
}

TEST(clipped_increments_have_their_own_variance) {
    const double c = 1.5, tail = erfc(c * M_SQRT1_2),
                 variance = 1 - tail - c * M_2_SQRTPI * M_SQRT1_2 * exp(-c * c / 2) + c * c * tail;
    ASSERT_CLOSE(radius_of("drift: 0\nnoise: 1", "em:clip=1.5"), 1 + variance, 1e-12);
}

TEST(a_backward_exponential_reports_its_overflow) {
    const char *study = "drift: [-1 0; 0 -2000]\nnoise: [0.5 0.3; 0.2 0.4]";
    ASSERT_CONTAINS(failure(mss_radius, study, SCHEMES("sriw1-dsl"), MSS_OVERFLOW), "back in time");
    ASSERT_CONTAINS(failure(mss_simulate, study, SCHEMES("sriw1-dsl"), MSS_OVERFLOW), "overflows");
}

/* The same equation in two bases. In the second, rounding drops the slow mode of exp(-0.75 A). */
TEST_EACH(a_backward_exponential_is_right_or_refused, 24) {
    const double fast = 10 + 5 * (double)(item - item % 2);
    const char *scheme = item % 2 ? "sriw1-fsl" : "sriw1-dsl",
               *noise = "noise: {linear: 0.1*I, rest: 0.5*I}";
    const double right = radius_of(FORMAT("drift: [-1 0; 0 %g]\n%s", -fast - 1, noise), scheme);
    mss_table *t = NULL;
    const mss_status status = mss_radius(study_of(FORMAT("drift: [%g %g; %g %g]\n%s", -fast / 2 - 1,
                                                         fast / 2, fast / 2, -fast / 2 - 1, noise)),
                                         SCHEMES(scheme), &t, &test_error);
    ck_assert(status == MSS_OK || (status == MSS_OVERFLOW && fast > 20));
    if (t)
        ASSERT_CLOSE(number(t, 0, "radius"), right, *notes(t, MSS_WARNING) ? 1e-6 : 1e-9);
    mss_table_free(t);
}

TEST(the_simulator_refuses_magnified_rounding) {
    ASSERT_CONTAINS(failure(mss_simulate, "drift: [-30.5 29.5; 29.5 -30.5]\nnoise: 1.5*I",
                            SCHEMES("sriw1-dsl"), MSS_OVERFLOW),
                    "magnifies rounding");
    ck_assert(isfinite(last_number(
        run(mss_simulate, "drift: [-1 0; 0 -60]\nnoise: 1.5*I", SCHEMES("sriw1-dsl")), "x1")));
}

TEST(quadrature_finds_mass_far_out_in_the_tail) {
    ASSERT_CLOSE(radius_of("drift: [-1 0; 0 -32]\nnoise: [0 0; 0 8.1]", "em-fsl"),
                 exp(8.1 * 8.1 - 64), 1e-11);
    for (int k = 1; k < 17; k *= 2) /* also beside a mode 1e20 times as large */
        ASSERT_CLOSE(
            last_number(run(mss_moments, FORMAT("drift: [-1 0; 0 -25]\nnoise: [0 0; 0 %g]", k / 4.),
                            OPTIONS(.schemes = LIST("em-fsl"), .time = 1, .paths = 100)),
                        "predicted"),
            exp(k * k / 16. - 50), 1e-10);
}

TEST(a_kink_is_not_taken_for_a_polynomial) {
    const char *file =
        temporary_text("kink.yaml", "name: kink\ndrift: {stages: [[0]], weights: [h]}\nnoise: "
                                    "{stages: [[0]], weights: ['max(-2.5, min(dW, 2.5))']}");
    ASSERT_CONTAINS(failure(mss_radius, "drift: -1\nnoise: 1",
                            OPTIONS(.schemes = LIST("kink"), .scheme_files = LIST(file)),
                            MSS_NO_CONVERGENCE),
                    "kink");
}

/* 1 - (a + b1 dW1 + b2 dW2)/2 vanishes at one point of the plane, some 30 deviations out. */
TEST(complex_noises_have_their_poles_found) {
    const char *study = "drift: -1\nnoise: [0.1 + 0.03i, 0.02 - 0.07i]\ncalculus: stratonovich";
    ck_assert_double_eq(radius_of(study, "midpoint"), INFINITY);
    ck_assert(isfinite(radius_of(study, "midpoint:clip=3")));
    ASSERT_CLOSE(radius_of("drift: 0\nnoise: 0.5i\ncalculus: stratonovich", "midpoint"), 1, 1e-12);
    ASSERT_CLOSE(radius_of("drift: 0\nnoise: [0.2i, 0.1i]\ncalculus: stratonovich", "midpoint"), 1,
                 1e-12);
}

static const char MY_PLATEN[] = "name: mine\ndrift: {stages: [[0, 0], [h, 0]], weights: [h, 0]}\n"
                                "noise:\n  stages: [[0, 0], [sqrt(h), 0]]\n  weights: [dW - "
                                "(dW^2-h)/(2*sqrt(h)), (dW^2-h)/(2*sqrt(h))]\n";

static void assert_same_scheme(const char *file, const char *mine, const char *built_in) {
    const mss_options *own = OPTIONS(.schemes = LIST(mine), .scheme_files = LIST(file), .paths = 1,
                                     .time = 2),
                      *known = OPTIONS(.schemes = LIST(built_in), .paths = 1, .time = 2);
    ck_assert(!strstr(notes(run(mss_radius, LINEAR, own), MSS_WARNING), "does not converge"));
    ASSERT_CLOSE(number(run(mss_radius, LINEAR, own), 0, "radius"),
                 number(run(mss_radius, LINEAR, known), 0, "radius"), 1e-12);
    ASSERT_CLOSE(last_number(run(mss_simulate, LINEAR, own), "x1"),
                 last_number(run(mss_simulate, LINEAR, known), "x1"), 1e-11);
}

TEST(platen_typed_as_a_file_is_the_built_in_scheme) {
    for (const char *const *suffix = LIST("", "-dsl", "-fsl"); *suffix; suffix++)
        assert_same_scheme(temporary_text("mine.yaml", MY_PLATEN), FORMAT("mine%s", *suffix),
                           FORMAT("platen%s", *suffix));
}

TEST_EACH(a_printed_scheme_loads_again, scheme_form_count()) {
    const char *name = scheme_form_definition(item)->name, *form = scheme_form(item) + strlen(name);
    const char *options = strstr(name, "theta") || strstr(name, "milstein") ? ":theta=0.3"
                          : strstr(name, "rock")                            ? ":stages=7"
                                                                            : "";
    const char *clip = strcmp(name, "midpoint") == 0 ? ":clip=2" : "";
    mss_table *printed = NULL;
    SUCCEEDS(mss_schemes(FORMAT("%s%s", name, options), NULL, &printed, &test_error));
    const char *file = temporary_text(
        "printed.yaml", FORMAT("name: copy%s", strchr(mss_table_text(printed, 0, 0), '\n')));
    mss_table_free(printed);
    assert_same_scheme(file, FORMAT("copy%s%s", form, clip),
                       FORMAT("%s%s%s%s", name, form, options, clip));
}

/* Two-stage Gauss has the (2, 2) Padé approximant as its stability function. */
TEST(a_fully_implicit_tableau_works_on_both_sides) {
    const char *table = "{stages: [[%s/4, (1/4 - sqrt(3)/6)*%s], [(1/4 + sqrt(3)/6)*%s, %s/4]], "
                        "weights: [%s/2, %s/2]}";
    const char *file = temporary_text(
        "gauss.yaml",
        FORMAT("name: gauss\ncalculus: stratonovich\nnoises: any\ndrift: %s\nnoise: %s",
               FORMAT(table, "h", "h", "h", "h", "h", "h"),
               FORMAT(table, "dW", "dW", "dW", "dW", "dW", "dW")));
    const mss_options *options =
        OPTIONS(.schemes = LIST("gauss"), .scheme_files = LIST(file), .time = 1, .paths = 1);
    ASSERT_CLOSE(number(run(mss_radius, "drift: -3", options), 0, "radius"), 1. / 169, 1e-13);
    ASSERT_CLOSE(last_number(run(mss_simulate, "drift: -3", options), "x1"), 1. / 13, 1e-13);
    assert_simulation_agrees(LINEAR,
                             OPTIONS(.schemes = LIST("gauss-fsl:clip=3"),
                                     .scheme_files = LIST(file), .paths = 4096, .time = 25));
}

static const char *const BAD_SCHEMES[][2] = {
    {"drift: {stages: [[0]], weights: [h/2]}\nnoise: {stages: [[0]], weights: [dW]}",
     ":2: the drift weights must sum to h"},
    {"drift: {stages: [[0]], weights: [h]}\nnoise: {stages: [[0]], weights: [dW + dZ/h]}",
     ":3: the noise weights must sum to dW"},
    {"drift: {stages: [[0]], weights: [h, 0]}\nnoise: {stages: [[0]], weights: [dW]}",
     "2 drift weights for 1 stages"},
    {"drift: {stages: [[0]], weights: [h]}\nnoise: {stages: [0 0; 0 0], weights: [dW, 0]}",
     "noise table has 2 stages"},
    {"drift: {stages: [[0, 0], [h]], weights: [h, 0]}", "ragged"},
    {"drift: {stages: [[0]], weights: [h]}\nnoise: {stages: [[0]], weights: [dw]}",
     "did you mean 'dW'"},
    {"drift: {stages: [[0]], weights: [h]}", "needs 'noise'"},
    {"drift: {stages: [[0]], weights: [1]}\nnoises: none", "include that factor"},
    {"options: {I11: (dW^2-h)/2}", "an option is a constant"},
    {"noises: any\ndrift: {stages: [[dW]], weights: [h]}", "cannot use dW"}};

TEST_EACH(faults_in_scheme_files_are_named, COUNT(BAD_SCHEMES)) {
    const char *file = temporary_text("bad.yaml", FORMAT("name: bad\n%s", BAD_SCHEMES[item][0]));
    ASSERT_CONTAINS(
        failure(mss_radius, "drift: -1", OPTIONS(.scheme_files = LIST(file)), MSS_BAD_INPUT),
        BAD_SCHEMES[item][1]);
}

static const char *const INCONSISTENT_SCHEMES[][2] = {
    {"drift: {stages: [[1/2]], weights: [h]}\nnoise: {stages: [[0]], weights: [dW]}",
     "a stage does not tend to Y"},
    {"drift: {stages: [[h/2]], weights: [h]}\nnoise: {stages: [[dW/2]], weights: [dW]}",
     "write 'calculus: stratonovich'"},
    {"calculus: stratonovich\ndrift: {stages: [[0]], weights: [h]}\nnoise: {stages: [[0]], "
     "weights: [dW]}",
     "write 'calculus: ito'"},
    {"drift: {stages: [[0]], weights: [h]}\nnoise: {stages: [[dW]], weights: [dW]}",
     "adds 1 g'g to the drift"}};

TEST_EACH(a_scheme_that_cannot_converge_runs_with_a_warning, COUNT(INCONSISTENT_SCHEMES)) {
    const char *file =
        temporary_text("odd.yaml", FORMAT("name: odd\n%s", INCONSISTENT_SCHEMES[item][0]));
    ASSERT_CONTAINS(notes(run(mss_radius, "drift: -1\nnoise: 0.1i",
                              OPTIONS(.scheme_files = LIST(file), .schemes = LIST("odd"))),
                          MSS_WARNING),
                    INCONSISTENT_SCHEMES[item][1]);
    ASSERT_CONTAINS(
        notes(run(mss_radius, "drift: -1", OPTIONS(.scheme_files = LIST(file))), MSS_WARNING),
        "odd is loaded but not used");
}

/* Its stages stand at the mean of W over the step, which is right where g'g is 0. */
TEST(a_scheme_for_additive_noise_is_doubted_on_other_noise_only) {
    const char *file = temporary_text(
        "additive.yaml",
        "name: additive\norder: {strong: 1.5}\ndrift: {stages: [0 0; 5/6*h 0], weights: [0.4*h, "
        "0.6*h]}\nnoise: {stages: [[dZ/h - dW/2, 0], [dZ/h + dW/3, 0]], weights: [0.4*dW, "
        "0.6*dW]}");
    const char *study = "drift: {function: sin(x1)}\nnoise: [%s]\nconvergence: {strong: {steps: "
                        "[2^-5, 2^-6, 2^-7], reference: {scheme: platen15, step: 2^-10}}}";
    const mss_options *options = OPTIONS(.schemes = LIST("additive"), .scheme_files = LIST(file));
    const mss_table *t = run(mss_converge, FORMAT(study, "{function: 1}"), options);
    ASSERT_NEAR(number(t, 0, "order"), 1.5, 0.15);
    ck_assert_str_eq(notes(t, MSS_WARNING), "");
    for (const char *const *noise = LIST("0.5", "{rest: 0.5}", "{function: cos(x1)}"); *noise;
         noise++)
        ASSERT_CONTAINS(notes(run(mss_converge, FORMAT(study, *noise), options), MSS_WARNING),
                        "does not converge");
}

static mss_job *const JOBS[] = {mss_radius,  mss_matrix, mss_grid,     mss_boundary, mss_steps,
                                mss_moments, mss_verify, mss_simulate, mss_converge};

TEST_EACH(a_milstein_table_for_any_noises_warns_when_there_are_several, COUNT(JOBS)) {
    const char *table = "name: %s\nnoises: any\ndrift: {stages: [0 0; 0 0], weights: [h, 0]}\n"
                        "noise: {stages: [[0, 0], [%s, 0]], weights: [dW - %s, %s]}\n%s",
               *square = "(dW*dW - h)/sqrt(4*h)";
    const char *const *files =
        LIST(temporary_text("m.yaml", FORMAT(table, "milstein", "sqrt(h)", square, square, "")),
             temporary_text("l.yaml", FORMAT(table, "linear", "dW", "dW/2", "dW/2",
                                             "calculus: stratonovich")));
    const char *study =
        "parameters: {a: -2, b: 0.4}\ndrift: a\nnoise: [%s]\nstep: 0.5\nregion: {x: "
        "{parameter: a, range: [-3, 0]}, y: {parameter: b, range: [0, 1]}}\n"
        "convergence: {strong: {steps: [1/2]}}";
    for (size_t k = 0; k < 3; k++) {
        const mss_table *t = run(JOBS[item], FORMAT(study, k == 1 ? "b" : "b, -b"),
                                 OPTIONS(.schemes = LIST(k == 2 ? "linear" : "milstein"),
                                         .scheme_files = files, .paths = 256));
        ck_assert_int_eq(strstr(notes(t, MSS_WARNING), "terms that mix two") != NULL, k == 0);
    }
}
