/* No answer depends on the units of the states or of time. */
#include "support.h"

#include "linalg/matrix.h"

/* dX = (A X + f) dt + (B X + g) dW, with X in units `unit` and time in units `time`. */
typedef struct Model {
    size_t n;
    double *a, *b, *f, *g, *start;
} Model;

typedef enum Shape { CHAIN, CASCADE, FULL, SHAPES } Shape;

static Model random_model(size_t n, Shape shape) {
    const Model m = {.n = n,
                     .a = random_matrix(n, shape == FULL ? 0.5 / sqrt((double)n) : 0),
                     .b = random_matrix(n, shape == FULL ? 0.4 / sqrt((double)n) : 0),
                     .f = random_matrix(n, 1),
                     .g = random_matrix(n, 1),
                     .start = random_matrix(n, 1)};
    for (size_t i = 0; i < n; i++) {
        m.a[i * n + i] = -random_between(1, 2);
        m.b[i * n + i] = random_between(0.2, 0.5);
        if (i > 0 && shape != FULL)
            m.a[i * n + i - 1] = random_between(0.5, 1);
        if (i > 0 && shape == CHAIN)
            m.a[(i - 1) * n + i] = -random_between(0.5, 1);
    }
    return m;
}

static const char *matrix_in(size_t n, const double *a, const double *unit, double factor) {
    double *scaled = random_matrix(n, 0);
    for (size_t k = 0; k < n * n; k++)
        scaled[k] = a[k] * factor * unit[k / n] / unit[k % n];
    return matrix_text(n, scaled);
}

static const char *vector_in(size_t n, const double *v, const double *unit, double factor) {
    const char *text = "";
    for (size_t i = 0; i < n; i++)
        text = FORMAT("%s%s%.17g", text, i > 0 ? ", " : "", v[i] * factor * unit[i]);
    return FORMAT("[%s]", text);
}

static mss_study *study_in(const Model *m, const double *unit, double time) {
    const size_t n = m->n;
    return study_of(FORMAT("parameters: {p: 0}\ndrift: {linear: %s, rest: p*I, function: "
                           "%s}\nnoise: [{linear: %s, function: %s}]\n"
                           "step: %.17g\nsimulation: {initial: %s, time: %.17g, paths: 128}\n"
                           "region: {x: {parameter: step, range: [%.17g, %.17g]}, y: {parameter: "
                           "p, range: [0, %.17g]}}",
                           matrix_in(n, m->a, unit, 1 / time), vector_in(n, m->f, unit, 1 / time),
                           matrix_in(n, m->b, unit, 1 / sqrt(time)),
                           vector_in(n, m->g, unit, 1 / sqrt(time)), 0.25 * time,
                           vector_in(n, m->start, unit, 1), 0.5 * time, 0.25 * time, 2 * time,
                           0.5 / time));
}

typedef struct Pair {
    mss_study *plain, *scaled;
    double *unit, time;
    const mss_table *expected, *found;
} Pair;

static Pair random_pair(size_t n, Shape shape) {
    const Model model = random_model(n, shape);
    Pair pair = {.unit = random_matrix(n, 0), .time = pow(10, random_between(-9, 9))};
    for (size_t i = 0; i < n; i++)
        pair.unit[i] = 1;
    pair.plain = study_in(&model, pair.unit, 1);
    for (size_t i = 0; i < n; i++)
        pair.unit[i] = pow(10, random_between(-9, 9));
    pair.scaled = study_in(&model, pair.unit, pair.time);
    return pair;
}

static void run_both(Pair *pair, mss_job *job, const mss_options *options) {
    pair->expected = table_of(job, pair->plain, options);
    pair->found = table_of(job, pair->scaled, options);
    ck_assert_uint_gt(mss_table_rows(pair->expected), 0);
    ck_assert_uint_eq(mss_table_rows(pair->found), mss_table_rows(pair->expected));
    ck_assert_int_eq(mss_table_note(pair->found, MSS_WARNING, 1) == NULL,
                     mss_table_note(pair->expected, MSS_WARNING, 1) == NULL);
}

static void compare(const Pair *pair, const char *heading, double factor, double tolerance) {
    for (size_t row = 0; row < rows_of(pair->expected); row++)
        ASSERT_CLOSE(number(pair->found, row, heading),
                     factor * number(pair->expected, row, heading), tolerance);
}

/* On both sides of each size at which a method changes. */
static const size_t SIZES[] = {1, 2, 3, 14, 15, 31, 32, 64, 65, 101};

/* These take every shape. The others are slow, and take the two coupled shapes in turn. */
enum { SMALL_SIZES = 5 };

static Shape coupled_shape(size_t turn) {
    return turn % 2 ? CHAIN : FULL;
}

TEST_EACH(radii_and_grids_keep_their_values, 2 * COUNT(SIZES) + SMALL_SIZES) {
    seed_random(item);
    const size_t size = item % COUNT(SIZES), round = item / COUNT(SIZES);
    Pair pair = random_pair(SIZES[size], round == 1 ? CASCADE : coupled_shape(size + round / 2));
    const mss_options *options = OPTIONS(.schemes = LIST("exact", "platen-dsl", "implicit-platen"),
                                         .grid_x = 2, .grid_y = 2);
    run_both(&pair, mss_radius, options);
    compare(&pair, "rate", 1 / pair.time, 1e-9);
    for (size_t row = 0; row < 3; row++)
        ck_assert_str_eq(word(pair.found, row, "verdict"), word(pair.expected, row, "verdict"));
    if (SIZES[size] > 32)
        return;
    run_both(&pair, mss_grid, options);
    compare(&pair, "radius", 1, 1e-9);
}

TEST_EACH(steps_keep_their_range_and_their_ends, (size_t)SHAPES * 5) {
    seed_random(100 + item);
    Pair pair = random_pair(SIZES[item / SHAPES], item % SHAPES);
    run_both(&pair, mss_steps, OPTIONS(.schemes = LIST("em", "split-step"), .resolution = 4));
    compare(&pair, "from", pair.time, 1e-8);
    compare(&pair, "to", pair.time, 1e-8);
}

TEST_EACH(moments_keep_their_values_to_the_end_of_time, SHAPES * 4 + 4) {
    seed_random(200 + item);
    /* The large sizes are slow, and take one shape each. */
    const size_t small = (size_t)SHAPES * 4,
                 n = item < small ? (const size_t[]){1, 2, 3, 15}[item / SHAPES]
                                  : (const size_t[]){31, 32, 40, 65}[item - small];
    Pair pair = random_pair(n, item % SHAPES);
    run_both(&pair, mss_moments, n == 40 ? SCHEMES("em-dsl") : SCHEMES("exact", "theta-maruyama"));
    ck_assert(isinf(last_number(pair.found, "t")));
    for (size_t k = 0; k < 3 * rows_of(pair.expected); k++) {
        const char *heading = LIST("predicted", "estimate", "stderr")[k % 3];
        const double unit = pair.unit[(size_t)number(pair.expected, k / 3, "component") - 1],
                     expected = number(pair.expected, k / 3, heading);
        if (!isnan(expected) && number(pair.expected, k / 3, "t") > 0)
            ASSERT_CLOSE(number(pair.found, k / 3, heading), unit * unit * expected, 1e-8);
    }
}

TEST_EACH(verify_keeps_its_interval, (size_t)SHAPES * 3) {
    seed_random(300 + item);
    Pair pair = random_pair((const size_t[]){2, 8, 9}[item / SHAPES], item % SHAPES);
    run_both(&pair, mss_verify, OPTIONS(.schemes = LIST("exact", "em"), .paths = 4096));
    compare(&pair, "radius", 1, 1e-9);
    compare(&pair, "low", 1, 1e-6);
    compare(&pair, "high", 1, 1e-6);
}

/* Masses with springs to a wall and to each other, at one temperature: each has E v^2 = kT/m. */
TEST_EACH(a_spring_chain_in_si_units_shares_its_energy_evenly, 2) {
    const size_t masses = item ? 40 : 16, n = 2 * masses;
    const double mass = 1e-12, stiffness = 1e3, friction = 1e-5, energy = 4e-21;
    double *a = random_matrix(n, 0);
    const char *noises = "";
    for (size_t k = 0; k < masses; k++) {
        double *row = a + (masses + k) * n, *kick = random_matrix(n, 0);
        a[k * n + masses + k] = 1;
        row[k] = -2 * stiffness / mass;
        row[k > 0 ? k - 1 : k] += k > 0 ? stiffness / mass : 0;
        row[k + 1] = k + 1 < masses ? stiffness / mass : 0;
        row[masses + k] = -friction / mass;
        for (size_t i = 0; i < n; i++)
            kick[n + i] = 1;
        kick[masses + k] = sqrt(2 * friction * energy) / mass;
        noises = FORMAT("%s\n- function: %s", noises, vector_in(n, kick, kick + n, 1));
    }
    const mss_table *t = run(
        mss_moments,
        FORMAT("drift: %s\nnoise:%s\nstep: 1e-8\nsimulation: {initial: 0, time: 1e-8, paths: 128}",
               matrix_text(n, a), noises),
        SCHEMES("theta-maruyama:theta=0.5"));
    const size_t first = mss_table_rows(t) - n;
    for (size_t k = 0; k < masses; k++) {
        const double place = (double)(k + 1), count = (double)(masses + 1);
        ASSERT_CLOSE(number(t, first + k, "predicted"),
                     energy / stiffness * place * (count - place) / count, 1e-10);
        ASSERT_CLOSE(number(t, first + masses + k, "predicted"), energy / mass, 1e-10);
    }
}

/* The last state is dx = (1 - x) dt + (1 + 0.3 x) dW, whatever it feeds. */
TEST_EACH(a_state_keeps_its_moment_beside_far_larger_ones, 3) {
    const mss_table *t = run(mss_moments,
                             FORMAT("parameters: {g: 1e%zu}\ndrift: {linear: [-1 g 0 0; 0 -1 g 0; "
                                    "0 0 -1 g; 0 0 0 -1], function: [0, 0, 0, 1]}\n"
                                    "noise: [{linear: 0.3*I, function: [1, 1, 1, 1]}]\nstep: 0.1",
                                    5 * item),
                             OPTIONS(.schemes = LIST("em"), .paths = 128, .time = 0.1));
    ASSERT_CLOSE(last_number(t, "predicted"), (0.01 + 0.18 + 0.1 * 1.6) / (0.19 - 0.009), 1e-13);
}

TEST_EACH(a_kink_is_refused_in_any_units, 12) {
    const double rate = pow(1e7, (double)(item % 3) - 1), size = item % 2 ? 1e9 : 1e-9;
    const char *const kinks[] = {"abs(x1)", "abs(x1 - K)", "max(x1 + K, K) - K", "K*sign(x1)"};
    const char *study = FORMAT(
        "parameters: {r: %g, K: %g}\ndrift:\n  function: r*(%s - x1 + 3*(%s))\nequilibrium: %s",
        rate, size, item / 3 == 1 ? "K" : "0", kinks[item / 3], item / 3 == 1 ? "K" : "0");
    ASSERT_CONTAINS(failure(mss_radius, study, SCHEMES("exact"), MSS_BAD_INPUT), "no derivative");
}

TEST_EACH(a_smooth_rest_point_is_accepted_and_a_false_one_refused_in_any_units, 9) {
    const double rate = pow(1e9, (double)(item % 3) - 1),
                 size = pow(1e9, floor((double)item / 3) - 1);
    const char *model = FORMAT("parameters: {r: %g, K: %g}\ndrift: {function: r*x1*(1 - x1/K)}\n"
                               "noise: [{function: sqrt(r)*(x1 - K)/2}]\nstep: 1/r\nequilibrium: ",
                               rate, size);
    const mss_table *t = run(mss_radius, FORMAT("%sK", model), SCHEMES("exact"));
    ASSERT_CLOSE(number(t, 0, "rate"), -1.75 * rate, 1e-14);
    ck_assert_str_eq(notes(t, MSS_WARNING), "");
    ASSERT_CONTAINS(failure(mss_radius, FORMAT("%s0.9*K", model), NULL, MSS_BAD_INPUT),
                    "does not vanish");
    t = run(mss_radius, FORMAT("drift: -1\nnoise: {function: %g}", rate * size), SCHEMES("exact"));
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "left out");
}

TEST(rounding_is_no_residual) {
    const char *const studies[] = {
        "parameters: {a: 0.1}\ndrift: {function: 3*a - 0.3 - sin(x1)}",
        "drift: {function: [x2, -sin(x1 - pi) - x2]}\nequilibrium: [pi, 1e-17]",
        "drift: {function: sin(x1 + pi)}"};
    for (size_t k = 0; k < COUNT(studies); k++)
        ASSERT_CLOSE(number(run(mss_radius, studies[k], SCHEMES("exact")), 0, "rate"),
                     k == 1 ? -1 : -2, 1e-14);
}

TEST_EACH(a_pole_is_found_in_any_units, 5) {
    const char *study =
        FORMAT("parameters: {u: 1e%d}\ncalculus: stratonovich\nstep: 0.1\ndrift: [-1 u; -1/u -1]\n"
               "noise: [[[0.2, 0.2*u], [0.2/u, 0]]]",
               8 * (int)item - 16);
    ck_assert_double_infinite(radius_of(study, "midpoint"));
    ASSERT_CLOSE(radius_of(study, "midpoint:clip=3"),
                 radius_of("calculus: stratonovich\nstep: 0.1\ndrift: [-1 1; -1 -1]\nnoise: "
                           "[[[0.2, 0.2], [0.2, 0]]]",
                           "midpoint:clip=3"),
                 1e-11);
}

TEST(a_stage_that_only_rounds_to_singular_is_not_called_a_pole) {
    ASSERT_CONTAINS(failure(mss_radius,
                            "drift: [-300000001 3e8; -3e8 299999999]\nnoise: 1.5*I\nstep: 0.5",
                            SCHEMES("theta-maruyama"), MSS_NO_CONVERGENCE),
                    "ill-conditioned");
    ck_assert_double_infinite(
        radius_of("drift: [1 1; 1 1]\nnoise: I\nstep: 0.5", "theta-maruyama"));
}

/* As k grows, the fast state limits implicit Platen to 0.72 h = 1, and Euler to 2/k. */
TEST_EACH(the_default_range_spans_a_stiff_equation, 3) {
    const double k = (const double[]){1e6, 1e10, 1e15}[item];
    const mss_table *t =
        run(mss_steps, FORMAT("parameters: {k: %g}\ndrift: [-k k; 0 -1]\nnoise: 1.2*I", k),
            SCHEMES("implicit-platen", "em"));
    ASSERT_CLOSE(number(t, 0, "to"), 1 / 0.72, 10 / k + 1e-10);
    ASSERT_CLOSE(number(t, 1, "to"), (2 * k - 1.44) / (k * k), 1e-10);
}

TEST(upwind_advection_keeps_its_rate_over_a_long_step) {
    enum { CELLS = 200 };
    double *a = random_matrix(CELLS, 0);
    for (size_t i = 0; i < CELLS; i++) {
        a[i * CELLS + i] = -CELLS;
        a[i * CELLS + (i > 0 ? i - 1 : 1)] = i > 0 ? CELLS : 0;
    }
    const mss_table *t =
        run(mss_radius, FORMAT("drift: %s\nnoise: I\nstep: 10", matrix_text(CELLS, a)),
            SCHEMES("em-dsl"));
    ASSERT_CLOSE(number(t, 0, "rate"), -2 * CELLS + log(11) / 10, 1e-14);
}

/* The drift has the eigenvalues -3 and -2, whatever b. */
TEST_EACH(a_grid_is_right_or_warns_on_a_drift_far_from_normal, 15) {
    const double b = round(pow(10, 1 + (double)item / 2)), h = item % 2 ? 250 : 0.5;
    const mss_table *t =
        run(mss_grid,
            FORMAT("parameters: {b: %.0f, p: 0, q: 0}\ndrift: [[-3 - b, b], [-1 - b, b - "
                   "2]]\nnoise: I/2\nstep: %g\n"
                   "region: {x: {parameter: p, range: [0, 1]}, y: {parameter: q, range: [0, 1]}}",
                   b, h),
            OPTIONS(.schemes = LIST("theta-maruyama:theta=0.5"), .grid_x = 2, .grid_y = 2));
    const double radius = fmax((pow(1 - h, 2) + h / 4) / pow(1 + h, 2),
                               (pow(1 - 1.5 * h, 2) + h / 4) / pow(1 + 1.5 * h, 2));
    if (item < 2 || !strstr(notes(t, MSS_WARNING), "ill-conditioned"))
        ASSERT_CLOSE(number(t, 0, "radius"), radius, 1e-8);
}

/* In the units u = 1 the drift is Hermitian, with the eigenvalues 1 and -3. */
TEST(an_imaginary_entry_couples_its_states) {
    for (const char *const *unit = LIST("u=1", "u=1e12"); *unit; unit++) {
        const mss_table *t = run(mss_radius, "parameters: {u: 1}\ndrift: [-1 2i*u; -2i/u -1]",
                                 OPTIONS(.schemes = LIST("exact"), .settings = LIST(*unit)));
        ASSERT_CLOSE(number(t, 0, "rate"), 2, 1e-13);
    }
}
