/* The built-in schemes with several noises, against values from programs that write each one out.
 */
#include "support.h"

#define DRIFT "step: 0.5\ndrift: [-2 1; -0.5 -1]\n"
#define TWO_NOISES "[0.5 0.8; 0 -0.3], [0 -0.6; 0.9 0.2]"

static const char *const PROBLEMS[] = {
    "step: 0.5\ndrift: -3\nnoise: 1.5\n", DRIFT "noise: [[0.5 0.8; 0 -0.3]]\n",
    DRIFT "noise: [" TWO_NOISES "]\n", DRIFT "noise: [[0.8 0; 0 0], [0 0; 0 0.9]]\n"};

/* 0 where there is no value. */
static const struct {
    const char *scheme;
    double radii[COUNT(PROBLEMS)];
} RADII[] = {{"exact", {0.153354966845, 0.331435112071, 0.481062954135}},
             {"milstein", {2.0078125, 0.397441350087, 0.950686534571}},
             {"sri1", {2.0078125, 0.397441350087, 0.950686534571}},
             {"milstein:theta=1/2", {0.594387755102, 0.373112096907, 0.637958613646}},
             {"milstein:theta=1", {0.44125, 0.432532963465, 0.590360723524}},
             {"theta-milstein", {0.44125, 0.432532963465, 0.590360723524}},
             {"platen", {1.483573460122, 0.436011342036, 1.153342626824}},
             {"sri2", {2.1484375, 0.397880322442, 0.881770225705}},
             {"sriw1", {1.444570567244, 0.336414050892, 0, 0.458927301617}},
             {"sosri", {7.633757338680, 0.330294721719, 0, 0.346146051556}},
             {"ri1", {0.64111328125, 0.322021453592, 0.562550157224}},
             {"ri6", {1.3046875, 0.331779363767, 0.548785889187}},
             {"dri1", {0.698167569705, 0.312791133344, 0.536556761082}},
             {"weak-euler", {1.375, 0.393378618565, 0.825888590895}},
             {"setd1", {0.351550442403, 0.373267598820, 0.551676538467}},
             {"em-dsl", {0.105797520282, 0.331078148251, 0.444825361663}},
             {"ab2", {3.649848018699, 0.794300115650, 1.207338939559}},
             {"am2", {0.439498925550, 0.372015971895, 0.573472048334}},
             {"bdf2", {0.382758727619, 0.396760649201, 0.572313876877}},
             {"balanced", {0.364255183794, 0.575724329644, 0.684582325807}},
             {"sk-rock", {0.367408231957, 0.329961444464, 0.577850887617}},
             {"s-rock", {0.196967351153, 0.320471305169, 0.404583937071}}};

TEST_EACH(radii_are_those_of_the_formulas, COUNT(RADII)) {
    const char *calculus =
        strcmp(RADII[item].scheme, "s-rock") == 0 ? "calculus: stratonovich" : "";
    for (size_t k = 0; k < COUNT(PROBLEMS); k++)
        if (RADII[item].radii[k] > 0)
            ASSERT_CLOSE(radius_of(FORMAT("%s%s", PROBLEMS[k], calculus), RADII[item].scheme),
                         RADII[item].radii[k], 1e-10);
}

TEST(the_linearly_implicit_scheme_solves_for_the_linear_part_alone) {
    ASSERT_CLOSE(
        radius_of(
            "step: 0.5\ndrift: {linear: [-2 0; 0 -1], rest: [0 1; -0.5 0]}\nnoise: [" TWO_NOISES
            "]",
            "imex-euler"),
        0.603577983301, 1e-10);
}

static const char *replaced(const char *text, const char *old, const char *new) {
    const char *at = strstr(text, old);
    ck_assert_ptr_nonnull(at);
    return FORMAT("%.*s%s%s", (int)(at - text), text, new, at + strlen(old));
}

TEST(a_file_can_give_each_pair_of_noises_its_own_sign) {
    const char *study = DRIFT "noise: [" TWO_NOISES ", [0.3 0; 0.4 -0.7]]";
    mss_table *printed = NULL;
    SUCCEEDS(mss_schemes("dri1", NULL, &printed, &test_error));
    const char *file = temporary_text(
        "pairs.yaml", replaced(replaced(mss_table_text(printed, 0, 0), "- h*v[k]", "- h*v[k]*v[l]"),
                               "+ h*v[l]", "+ h*v[l]*v[k]"));
    mss_table_free(printed);
    ASSERT_CLOSE(radius_of(study, "dri1"), 0.707666141915, 1e-10);
    ASSERT_CLOSE(
        number(run(mss_radius, study, OPTIONS(.schemes = LIST("dri1"), .scheme_files = LIST(file))),
               0, "radius"),
        0.669616563767, 1e-10);
}

static const struct {
    const char *scheme;
    double length;
} LENGTHS[] = {{"s-rock:stages=25", 196.794},
               {"s-rock:stages=50", 678.988},
               {"s-rock:stages=100:damping=36", 2349.43},
               {"s-rock:stages=200", 8246.85},
               {"sk-rock", 48.4622},
               {"sk-rock:stages=20", 774.4235}};

/* On the edge of the equation's own stability. */
TEST_EACH(steps_finds_the_chebyshev_lengths, COUNT(LENGTHS)) {
    const char *study = starts_with(LENGTHS[item].scheme, "sk")
                            ? "drift: -1\nnoise: sqrt(2)"
                            : "drift: -1\nnoise: 1\ncalculus: stratonovich";
    ASSERT_CLOSE(number(run(mss_steps, study, SCHEMES(LENGTHS[item].scheme)), 0, "to"),
                 LENGTHS[item].length, 3e-6);
}

/* S = R0 x R0 + h sum of Bj x Bj + h^2/2 sum of Bk Bj x Bk Bj. With orthogonal Bj/b and a scalar
 * drift, the identity is its eigenvector. */
TEST(milstein_takes_sixteen_noises) {
    Text noises = {0};
    for (int k = 1; k <= 16; k++) {
        const double c = 0.2 * cos(k), s = 0.2 * sin(k);
        text_add(&noises,
                 k % 2 ? "- [%.17g %.17g 0 0; %.17g %.17g 0 0; 0 0 0 0.2; 0 0 0.2 0]\n"
                       : "- [0.2 0 0 0; 0 %.17g %.17g 0; 0 %.17g %.17g 0; 0 0 0 -0.2]\n",
                 c, s, -s, c);
    }
    const char *study = FORMAT("drift: -I\nstep: 0.25\nnoise:\n%s", noises.bytes);
    text_free(&noises);
    const double y = 16 * 0.04 * 0.25;
    ASSERT_CLOSE(radius_of(study, "milstein"), 0.75 * 0.75 + y + y * y / 2, 1e-12);
}

#define CROSSED                                                                                    \
    "drift: {function: [-x1 + sin(x2), -x2]}\nnoise: [{function: [cos(x2), 0.2*x1]}, {function: "  \
    "[0.3, sin(x1)]}]\n"

static const struct {
    const char *scheme;
    double order;
} ORDERS[] = {{"em", 0.5},  {"milstein", 1}, {"milstein:theta=1", 1}, {"sri1", 1},
              {"sri2", 1},  {"platen", 1},   {"implicit-platen", 1},  {"theta-milstein", 1},
              {"bdf2", 0.5}};

TEST(levy_areas_give_strong_order_one) {
    const char *schemes[COUNT(ORDERS) + 1] = {NULL};
    for (size_t k = 0; k < COUNT(ORDERS); k++)
        schemes[k] = ORDERS[k].scheme;
    const mss_table *t = run(mss_converge,
                             CROSSED "convergence: {strong: {steps: [2^-5, 2^-6, 2^-7], reference: "
                                     "{scheme: sri2, step: 2^-11}}}",
                             OPTIONS(.schemes = schemes, .paths = 512));
    for (size_t k = 0; k < COUNT(ORDERS); k++)
        ASSERT_NEAR(number(t, 3 * k, "order"), ORDERS[k].order, 0.12);
}

TEST(the_sri_schemes_keep_their_order_with_diagonal_noise) {
    const mss_table *t = run(mss_converge,
                             "drift: {function: [-x1 + sin(x2), cos(x1) - x2]}\nnoise: [{function: "
                             "[cos(x1), 0]}, {function: [0, 0.5*x2]}]\n"
                             "convergence: {strong: {steps: [2^-4, 2^-5, 2^-6], reference: "
                             "{scheme: sriw2, step: 2^-10}}}",
                             OPTIONS(.schemes = LIST("sriw1", "sosri"), .paths = 512));
    ASSERT_NEAR(number(t, 0, "order"), 1.5, 0.15);
    ASSERT_NEAR(number(t, 3, "order"), 1.5, 0.15);
}

/* E[X1 X2'] for dX = B1 X dW1 + B2 X dW2 with these nilpotent matrices is an iterated integral:
 * x3 = I_12 exactly, which Milstein's scheme gives in one step. */
TEST(sampled_iterated_integrals_have_their_moments) {
    const mss_table *t = run(mss_simulate,
                             "drift: 0\nnoise: [[0 0 0 0; 1 0 0 0; 0 0 0 0; 0 0 0 0], [0 0 0 0; 0 "
                             "0 0 0; 0 1 0 0; 1 0 0 0]]\nsimulation: {initial: [1, 0, 0, 0]}",
                             OPTIONS(.schemes = LIST("milstein"), .time = 1, .paths = 40000));
    double square = 0, weighted = 0;
    for (size_t row = 1; row < rows_of(t); row += 2) {
        const double w1 = number(t, row, "x2"), w2 = number(t, row, "x4"),
                     area = number(t, row, "x3") - w1 * w2 / 2;
        square += area * area / 40000;
        weighted += area * area * (w1 * w1 + w2 * w2) / 40000;
    }
    /* Given the increments, the area has the variance (1 + w1^2 + w2^2)/12. */
    ASSERT_CLOSE(square, 1. / 4, 0.04);
    ASSERT_CLOSE(weighted, (2. + 8) / 12, 0.08);
}

TEST(the_kind_of_noise_is_checked_against_the_equation) {
    ASSERT_CONTAINS(failure(mss_radius, PROBLEMS[2], SCHEMES("sriw1"), MSS_BAD_INPUT),
                    "diagonal noise");
    ASSERT_CONTAINS(failure(mss_simulate, "drift: -I\nnoise: [[1 0; 0 2], [3 0; 0 1]]",
                            SCHEMES("sosri"), MSS_BAD_INPUT),
                    "diagonal noise");
    ASSERT_CONTAINS(
        failure(mss_grid,
                "parameters: {a: -1, b: 0}\ndrift: a*I\nnoise: [[1 b; 0 0], [0 0; 0 1]]\nregion: "
                "{x: {parameter: a, range: [-1, 0]}, y: {parameter: b, range: [0, 1]}}",
                SCHEMES("sriw1"), MSS_BAD_INPUT),
        "diagonal noise");
}

TEST(a_missing_lawson_form_has_its_reason) {
    static const char *const refusals[][2] = {{"setd1-dsl", "in its own way"},
                                              {"imex-euler-fsl", "in its own way"},
                                              {"bdf2-fsl", "the step before"},
                                              {"balanced-dsl", "norms"},
                                              {"sri1-fsl", "not linear in the iterated"}};
    for (size_t k = 0; k < COUNT(refusals); k++)
        ASSERT_CONTAINS(failure(mss_radius, "drift: -1\nnoise: [1, {rest: 1}]",
                                SCHEMES(refusals[k][0]), MSS_BAD_INPUT),
                        refusals[k][1]);
}

/* The first step is backward Euler's; then (3 - 2x) Y' = 4 Y - Y*. */
TEST(a_two_step_scheme_starts_as_it_says) {
    const mss_options *options = OPTIONS(.schemes = LIST("bdf2"), .time = 3, .paths = 2);
    const mss_table *path = run(mss_simulate, "drift: -1", options),
                    *moments = run(mss_moments, "drift: -1", options);
    const double values[] = {1, 0.5, 0.2, 0.06};
    for (size_t k = 0; k < COUNT(values); k++) {
        ASSERT_CLOSE(number(path, k, "x1"), values[k], 1e-14);
        ASSERT_CLOSE(number(moments, k, "predicted"), values[k] * values[k], 1e-13);
    }
}

static const char *const AFFINE_SCHEMES[] = {"ab2",   "am2",      "bdf2", "bdf2-dsl", "milstein",
                                             "setd1", "balanced", "dri1", "platen"};

TEST_EACH(moments_of_an_affine_equation_agree_with_paths, COUNT(AFFINE_SCHEMES)) {
    const char *study = "step: 0.25\ndrift: {linear: [-2 1; -0.5 -1], function: [3, 0]}\nnoise: "
                        "[[0.5 0.3; 0 -0.3], {function: [0.2, 1]}]";
    const mss_options *options =
        OPTIONS(.schemes = LIST(AFFINE_SCHEMES[item]), .time = 45, .every = 3, .paths = 2048);
    for (size_t k = 0; k < 2; k++) {
        const mss_table *t = run(k ? mss_expect : mss_moments, study, options);
        for (size_t row = 0; row < rows_of(t); row++) {
            if (isinf(number(t, row, "t")))
                ASSERT_CLOSE(number(t, row, "predicted"), number(t, row - 2, "predicted"), 1e-7);
            else
                ASSERT_NEAR(number(t, row, "estimate"), number(t, row, "predicted"),
                            5 * number(t, row, "stderr") + 1e-12);
        }
    }
}

/* Each state follows its own noise, with the random numbers that it has in a system of any size. */
TEST_EACH(diagonal_noise_leaves_the_states_apart, 3) {
    const mss_options *options =
        OPTIONS(.schemes = LIST(((const char *[]){"milstein", "milstein:theta=1", "sri2"})[item]),
                .time = 2, .paths = 3);
    const mss_table
        *alone = run(mss_simulate, "step: 0.25\ndrift: -1\nnoise: {linear: 0.3, function: cos(x1)}",
                     options),
        *among = run(mss_simulate,
                     "step: 0.25\ndrift: -I\nnoise: [{linear: [0.3 0 0; 0 0 0; 0 0 0], function: "
                     "[cos(x1), 0, 0]}, {function: [0, sin(x2), 0]}, [0 0 0; 0 0 0; 0 0 1]]",
                     options);
    for (size_t row = 0; row < rows_of(alone); row++)
        ASSERT_CLOSE(number(among, row, "x1"), number(alone, row, "x1"), 1e-12);
}

TEST(the_balanced_scheme_takes_its_norms_at_the_rest_point_found) {
    const char *study =
        "drift: {function: [8 - x1^3]}\nnoise: {function: [x1 - 2]}\nequilibrium: %s";
    const mss_options *options = OPTIONS(.schemes = LIST("balanced"), .time = 3);
    ASSERT_CLOSE(last_number(run(mss_simulate, FORMAT(study, "{near: [1]}"), options), "x1"),
                 last_number(run(mss_simulate, FORMAT(study, "[2]"), options), "x1"), 1e-12);
}

/* Below zero the noise is constant, so the path goes on by its drift. */
TEST_EACH(a_truncated_root_has_no_slope_below_zero, 2) {
    const mss_table *t = run(
        mss_simulate,
        "drift: -1\nnoise: {function: 'sqrt(2*max(x1, 0))'}\nstep: 0.5\nsimulation: {initial: -1}",
        OPTIONS(.schemes = LIST(item ? "heun" : "milstein"), .time = 0.5, .paths = 1));
    ASSERT_CLOSE(last_number(t, "x1"), item ? -0.625 : -0.5, 1e-15);
}

/* The value is from SciPy's quad, on the closed form of E exp(-t |x|). */
TEST(the_balanced_scheme_takes_sixteen_noises) {
    const char *study = "drift: -2\nstep: 0.3\nnoise: [0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, "
                        "0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4]";
    ASSERT_CLOSE(radius_of(study, "balanced"), 0.7808304663594111, 1e-13);
}

/* On (U, Y), with M = 1/(1 - 2x/3), BDF2 has R = [0 -(1 + y xi)/3; M M (4/3 + y xi)]. */
TEST(the_matrix_of_a_two_step_scheme_covers_what_it_carries) {
    const mss_table *table = run(mss_matrix, "drift: -1\nnoise: 0.5\nstep: 0.5", SCHEMES("bdf2"));
    const double m = 0.75, y2 = 0.125;
    ck_assert_uint_eq(rows_of(table), 4);
    ASSERT_CLOSE(mss_table_number(table, 0, 3), (1 + y2) / 9, 1e-14);
    ASSERT_CLOSE(mss_table_number(table, 3, 0), m * m, 1e-14);
    ASSERT_CLOSE(mss_table_number(table, 3, 3), m * m * (16.0 / 9 + y2), 1e-14);
}
