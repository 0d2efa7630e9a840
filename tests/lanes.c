/* The radius across lanes, against the plain code and against closed forms. */
#include "support.h"

#include "spectrum/sweep.h"
#include "study/problem.h"

/* A row of random points of the unit square of u and w, some on its edge w = 0. */
typedef struct Trial {
    Sweep sweep;
    size_t count, taken; /* of the points; by the lanes */
    double u[LANES], w[LANES], logs[LANES];
    bool absent[LANES];
} Trial;

static const char *study_with(const char *equation) {
    return FORMAT("parameters: {u: 0.5, w: 0.5}\n%s\nregion: {x: {parameter: u, range: [0, 1]}, "
                  "y: {parameter: w, range: [0, 1]}}\n",
                  equation);
}

static LaneRunner *runner_at(const Trial *t) {
    LaneRunner *runner = NEW(&test_arena, LaneRunner, 1);
    SUCCEEDS(
        lane_runner_create(runner, &test_arena, &t->sweep.analysis, &t->sweep.lanes, &test_error));
    vector_copy(LANES, t->u, runner->axes);
    vector_copy(LANES, t->w, runner->axes + LANES);
    return runner;
}

static Trial *trial_of(const char *equation, const char *scheme, size_t count) {
    Problem *problem = NEW(&test_arena, Problem, 1);
    Trial *t = NEW(&test_arena, Trial, 1);
    SUCCEEDS(problem_read(&test_arena, study_of(study_with(equation)), SCHEMES(scheme), problem,
                          &test_error));
    const Place place = panel_place(&problem->region, 0);
    SUCCEEDS(sweep_prepare(&test_arena, &problem->equation, &place, problem->schemes.schemes,
                           (Neutrality){0}, &t->sweep, &test_error));
    t->count = count;
    for (size_t i = 0; i < LANES; i++) {
        t->u[i] = random_between(0, 1);
        t->w[i] = i % 8 == 5 ? 0 : random_between(0, 1);
        t->logs[i] = NAN;
    }
    if (t->sweep.lanes.method != NO_LANES)
        lanes_run(runner_at(t), count, true, t->logs, t->absent);
    for (size_t i = 0; i < count; i++)
        t->taken += !isnan(t->logs[i]);
    return t;
}

/* Each side may be off by 1e-12. Returns the share of the points that the lanes took. */
static double agreeing_share(const char *equation, const char *scheme, size_t count) {
    Trial *t = trial_of(equation, scheme, count);
    Sweeper sweeper = {.sweep = &t->sweep};
    t->sweep.lanes.method = NO_LANES;
    for (size_t i = 0; i < count; i++) {
        double plain = 0;
        if (isnan(t->logs[i]))
            continue;
        SUCCEEDS(sweeper_run(&sweeper, 1, t->u + i, t->w + i, true, &plain, &test_error));
        ck_assert_msg(is_within(t->logs[i], plain, isinf(plain) ? 0 : 2e-12 * fmax(1, fabs(plain))),
                      "%s at (%.17g, %.17g): %.17g against %.17g, in\n%s", scheme, t->u[i], t->w[i],
                      t->logs[i], plain, equation);
    }
    sweeper_free(&sweeper);
    return (double)t->taken / (double)count;
}

/* State i is in units of 10^(decades i). */
static double *in_units(size_t n, double *matrix, double decades) {
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            matrix[i * n + j] *= pow(10, decades * ((double)i - (double)j));
    return matrix;
}

static const char *dense_equation(size_t n, double decades) {
    double *drift = random_matrix(n, 1.5 / sqrt((double)n));
    for (size_t i = 0; i < n; i++)
        drift[i * n + i] -= 1.5;
    const char *a = matrix_text(n, in_units(n, drift, decades)),
               *b = matrix_text(n, in_units(n, random_matrix(n, 1.5 / sqrt((double)n)), decades));
    return FORMAT("drift: %s\nnoise: ['w*%s']\nstep: 0.01 + u", a, b);
}

TEST(every_polynomial_scheme_runs_in_lanes) {
    seed_random(1);
    for (size_t k = 0; k < scheme_form_count(); k++) {
        const char *equation = dense_equation(3, 0), *scheme = scheme_form(k);
        if (strstr(scheme, "-fsl") || strstr(scheme, "midpoint") || strstr(scheme, "balanced"))
            continue;
        ck_assert_msg(agreeing_share(equation, scheme, 16) >= 0.75, "%s", scheme);
    }
}

TEST_EACH(lanes_take_dense_systems_of_each_size_in_any_units, 8) {
    static const char *const schemes[] = {"exact", "platen-dsl", "implicit-platen", "setd1"};
    seed_random(item);
    for (size_t k = 0; k < COUNT(schemes); k++)
        ck_assert_double_ge(
            agreeing_share(dense_equation(3 + item, k % 2 == item % 2 ? 0 : 1), schemes[k], 16),
            0.9);
    ck_assert_double_ge(agreeing_share(dense_equation(3 + item, 9), "theta-milstein", 16), 0.9);
}

static const char *const STRUCTURES[] = {
    /* complex */
    "drift: [-1+2*u*i, 1; 0.5*i, -2]\nnoise: [w, 0.3*i; 0.2, w*(1+i)]",
    /* the largest eigenvalue passes from one weakly coupled part to another */
    "drift: [-u, 1e-9, 0; 0, u-1, 1e-9; 1e-9, 0, -0.6]\nnoise: [w 0 0; 0 0.5 0; 0 0 0.7]",
    /* and from an oscillation to a real mode, with no coupling where w is 0 */
    "drift: [-u, 3, 0; -3, -u, 0; 0, 0, u-1]\nnoise: [0 0 w/4; 0 0 0; w/4 0 0]",
    /* a Jordan block, in blocks of one state */
    "drift: [-u 5 0 0; 0 -u 5 0; 0 0 -u 5; 0 0 0 -u]\nnoise: [w 0 0 0; 0 w 0 0; 0 0 w 0; 0 0 0 w]",
    /* a real block that feeds a complex one, and two noises */
    "drift: [-1 u 0; -u -2 0; 1 1 -1+i]\nnoise: [[w 0 0; 1 0 0; 0 0 w], [0 w 0; 0 0 0; 1 0 0.3]]",
    /* a mass matrix, and Stratonovich's calculus */
    ("mass: [2 u 0; 0 1 0; 0.5 0 3]\ndrift: [-2 1 0; 0 -1 1; 1 0 -3]\n"
     "noise: [0 w 0; 1 0 0; 0 0 w]\ncalculus: stratonovich"),
    /* steps so small that S is I to eleven digits */
    "drift: [-1 9 0; 0 -2 9; -0.1 0 -3]\nnoise: [0 w 0; 0 0 w; w 0 0]\nstep: 10^(-13*u)"};

TEST_EACH(lanes_agree_on_crossings_blocks_and_complex_states, COUNT(STRUCTURES)) {
    static const char *const schemes[] = {"exact", "em", "platen-dsl", "bdf2"};
    seed_random(item);
    for (size_t k = 0; k < COUNT(schemes); k++)
        ck_assert_msg(agreeing_share(STRUCTURES[item], schemes[k], 48) >= 0.75, "%s", schemes[k]);
}

/* Both drifts are u - 1 plus a nilpotent matrix, up to the weak link of the second. The noise
 * multiplies by w, so the rate is twice the largest real part plus w^2. */
TEST(lanes_claim_no_digits_that_a_defect_takes) {
    seed_random(2);
    const char *noise = "noise: [w 0 0; 0 w 0; 0 0 w]";
    const Trial *hidden =
        trial_of(FORMAT("drift: [u+1, 2, -2; 5, u, -3; 1, 5, u-4]\n%s", noise), "exact", LANES);
    for (size_t i = 0; i < LANES; i++)
        if (!isnan(hidden->logs[i]))
            ASSERT_NEAR(hidden->logs[i], 2 * (hidden->u[i] - 1) + pow(hidden->w[i], 2), 2e-12);
    const Trial *near = trial_of(
        FORMAT("drift: [-1, 1, 0; 0, -1, 1; 10^(-18*u), 0, -1]\n%s", noise), "exact", LANES);
    ck_assert_uint_gt(near->taken, LANES / 2);
    for (size_t i = 0; i < LANES; i++)
        if (!isnan(near->logs[i]))
            ASSERT_NEAR(near->logs[i], 2 * (pow(10, -6 * near->u[i]) - 1) + pow(near->w[i], 2),
                        2e-12);
}

/* The drift has the eigenvalues -1, -1 - s and -1 - s: its large entries cancel in the slow mode.
 */
TEST(lanes_leave_what_stiffness_rounds_away) {
    seed_random(3);
    const char *equation = "drift: -I - 10^(9*u)*[2 -1 -1; -1 2 -1; -1 -1 2]\nnoise: [w*I]";
    for (size_t k = 0; k < 3; k++) {
        const Trial *t = trial_of(equation, LIST("exact", "em-dsl", "theta-maruyama")[k], LANES);
        ck_assert(t->taken > LANES / 8 && t->taken < LANES);
        for (size_t i = 0; i < LANES; i++) {
            const double w2 = t->w[i] * t->w[i],
                         expected[] = {w2 - 2, log1p(w2) - 2, log1p(w2) - log(4)};
            if (!isnan(t->logs[i]))
                ASSERT_NEAR(t->logs[i], expected[k], 3e-12);
        }
    }
}

TEST(lanes_leave_what_overflows_or_underflows) {
    seed_random(4);
    const char *const drifts[] = {"1000*(u - 0.5)*I + ", "10^(300*u)*"};
    for (size_t k = 0; k < COUNT(drifts); k++) {
        const double share =
            agreeing_share(FORMAT("drift: %s[0 1 0; 0 0 1; -1 0 0]\nnoise: [w*I]", drifts[k]),
                           k == 0 ? "em-dsl" : "em", LANES);
        ck_assert(share > 0.25 && share < 1);
    }
}

TEST(a_point_has_the_same_bytes_in_any_lane) {
    seed_random(5);
    Trial *t = trial_of(dense_equation(4, 2), "platen-dsl", LANES);
    LaneRunner *runner = runner_at(t);
    ck_assert_uint_eq(t->taken, LANES);
    for (size_t i = 0; i < LANES; i++) {
        double alone[LANES];
        runner->axes[0] = t->u[i];
        runner->axes[LANES] = t->w[i];
        lanes_run(runner, 1, true, alone, t->absent);
        ck_assert_double_eq(alone[0], t->logs[i]);
    }
}

TEST(all_variants_find_the_same_eigenvalues) {
    seed_random(6);
    const Trial *t = trial_of(dense_equation(5, 1), "implicit-platen-dsl", LANES);
    const LaneRunner *runner = runner_at(t);
    double root[LANES], before[LANES] = {0}, uncertainty[LANES];
    tape_run(&runner->tape);
    for (size_t k = 0; kernels_variant(k); k++) {
        kernels_variant(k)->dominant(t->sweep.lanes.programs.list, runner->outputs, LANES,
                                     runner->room, root, uncertainty);
        for (size_t i = 0; i < LANES; i++) {
            ASSERT_NEAR(log(root[i]), t->logs[i], 2e-12);
            ck_assert(k < 2 || root[i] == before[i]); /* all but the first fuse their products */
            before[i] = root[i];
        }
    }
}

TEST(grids_and_boundaries_have_the_same_bytes_on_any_threads) {
    seed_random(7);
    const mss_study *study = study_of(study_with(dense_equation(5, 0)));
    mss_job *const jobs[] = {mss_grid, mss_boundary};
    for (size_t k = 0; k < COUNT(jobs); k++) {
        const mss_table *tables[2];
        for (size_t n = 0; n < 2; n++)
            tables[n] = table_of(jobs[k], study,
                                 OPTIONS(.schemes = LIST("platen"), .threads = 1 + 2 * n,
                                         .grid_x = k ? 0 : 37, .grid_y = k ? 0 : 29));
        ck_assert_uint_eq(rows_of(tables[0]), rows_of(tables[1]));
        for (size_t row = 0; row < rows_of(tables[0]); row++)
            ck_assert_double_eq(number(tables[0], row, k ? "u" : "radius"),
                                number(tables[1], row, k ? "u" : "radius"));
    }
}

/* Three compartments exchange mass, and its differences decay at the rate 3. */
TEST(steps_set_a_conserved_quantity_aside_in_lanes) {
    const mss_table *t = run(mss_steps,
                             "drift: [-2 1 1; 1 -2 1; 1 1 -2]\n"
                             "noise: [-0.4 0.2 0.2; 0.2 -0.4 0.2; 0.2 0.2 -0.4]",
                             SCHEMES("em"));
    ASSERT_CLOSE(last_number(t, "to"), (6 - 0.36) / 9, 1e-12);
}

static const char *const RANDOM_STEPS[][2] = {
    {"drift: {linear: -1, rest: 4*u - 2 + i}\nnoise: [3*w + u*i]", "em-fsl"},
    {"drift: -2*u\nnoise: {linear: 2*w, rest: 0.4}\nstep: 0.2 + u", "platen15-fsl"},
    {"drift: -u\nnoise: [{linear: w, rest: 0.3}, 0.5*i]", "em-fsl"},
    {"drift: [-u 2; -2 -u]\nnoise: {linear: [0.2 w; -w 0.2], rest: [0 0.3; 0.1 0]}", "platen-fsl"},
    {"drift: 8*u - 6 + w*i\nnoise: [1]", "midpoint:clip=3"},
    {"drift: -4*u\nnoise: [3*w]\nstep: 0.1 + u", "midpoint:clip=3"},
    {"drift: -4*u + i\nnoise: [w]", "midpoint"},
    {"drift: [-3*u 1; 0 -1]\nnoise: [w 2*w; 0.3 -w]", "midpoint:clip=2"},
    {"drift: -3*u\nnoise: [2*w]", "milstein:clip=2"},
    {"drift: -3*u\nnoise: [2]\nstep: 0.1 + w", "em:clip=1"}};

TEST_EACH(means_agree_with_the_plain_quadrature, COUNT(RANDOM_STEPS)) {
    seed_random(item);
    ck_assert_double_ge(agreeing_share(RANDOM_STEPS[item][0], RANDOM_STEPS[item][1], 32), 0.75);
}

/* The stage's matrix is 1 - (a + b x)/2, with a = -4u - b^2/2 in Stratonovich's calculus. */
TEST(means_find_the_poles_within_the_clip) {
    seed_random(8);
    const Trial *t = trial_of("drift: -4*u\nnoise: [3*w]", "midpoint:clip=3", LANES);
    size_t poles = 0;
    for (size_t i = 0; i < LANES; i++) {
        const double b = 3 * t->w[i];
        poles += isinf(t->logs[i]) != 0;
        if (!isnan(t->logs[i]))
            ck_assert((isinf(t->logs[i]) != 0) == (2 + 4 * t->u[i] + b * b / 2 <= 3 * b));
    }
    ck_assert(poles > LANES / 8 && t->taken > LANES - 4);
}

/* The pole is less than 1e-3 from the increment 2.5. */
TEST(means_fail_beside_a_pole_as_the_plain_quadrature_does) {
    seed_random(10);
    const char *equation = "drift: 3e-4*(u + 1)*i\nnoise: [1]";
    ck_assert(trial_of(equation, "midpoint:clip=3", 1)->absent[0]);
    ASSERT_CONTAINS(
        failure(mss_radius, study_with(equation), SCHEMES("midpoint:clip=3"), MSS_NO_CONVERGENCE),
        "pole");
}

TEST(means_leave_exponents_that_do_not_commute) {
    seed_random(9);
    const Trial *t = trial_of("drift: [-u 1; 0 -1]\nnoise: [0 w; w 0]", "em-fsl", LANES);
    for (size_t i = 0; i < LANES; i++)
        ck_assert(isnan(t->logs[i]) || t->w[i] == 0);
}
