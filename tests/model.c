/* Names of states, diagonal noise, correlation and mass. */
#include "support.h"

/* All numbers agree, but for rounding. */
static void assert_same_tables(const mss_table *found, const mss_table *expected) {
    ck_assert_uint_eq(rows_of(found), rows_of(expected));
    ck_assert_uint_eq(mss_table_columns(found), mss_table_columns(expected));
    for (size_t row = 0; row < rows_of(found); row++) {
        for (size_t column = 0; column < mss_table_columns(found); column++) {
            const double a = mss_table_number(found, row, column),
                         b = mss_table_number(expected, row, column);
            if (isnan(b))
                ck_assert(isnan(a));
            else
                ASSERT_NEAR(a, b, 1e-9 * fabs(b) + 1e-13);
        }
    }
}

static void assert_same_answers(const char *stated, const char *written_out,
                                const char *const *schemes) {
    static mss_job *const jobs[] = {mss_radius, mss_simulate, mss_moments};
    for (size_t k = 0; k < COUNT(jobs); k++) {
        const mss_options *options = OPTIONS(.schemes = schemes, .paths = k == 1 ? 3 : 128,
                                             .time = 0.25, .threads = 1, .estimator = MSS_PLAIN);
        assert_same_tables(run(jobs[k], stated, options), run(jobs[k], written_out, options));
    }
}

#define FOR_MANY_NOISES LIST("exact", "em", "em-dsl", "theta-maruyama")

static const char *ending(size_t item) {
    return item % 2 ? "\nstep: 0.05\ncalculus: stratonovich" : "\nstep: 0.05";
}

static double *product(size_t n, const double *a, const double *b) {
    double *out = NEW(&test_arena, double, n *n);
    for (size_t k = 0; k < n * n * n; k++)
        out[k / n] += a[k / (n * n) * n + k % n] * b[k % n * n + k / n % n];
    return out;
}

static const char *const SHAPES[] = {"sin(x2)", "x1*x3", "tanh(x1)", "0.1*x3^2", "x2 + x3", "x1"};

/* The rows of a matrix times three of the shapes. */
static const char *combination(const double *matrix, size_t first) {
    const char *text = "";
    for (size_t i = 0; i < 3; i++)
        text = FORMAT("%s%s(%.17g)*(%s) + (%.17g)*(%s) + (%.17g)*(%s)", text, i ? ", " : "",
                      matrix[3 * i], SHAPES[first], matrix[3 * i + 1], SHAPES[first + 1],
                      matrix[3 * i + 2], SHAPES[first + 2]);
    return text;
}

/* With M A, M B and M f on the right, the equation is that of A, B and f. */
TEST_EACH(a_mass_gives_the_tables_of_the_equation_written_out, 8) {
    seed_random(item + 1);
    double *m = random_matrix(3, 1);
    const double *a = random_matrix(3, 1), *r = random_matrix(3, 0.5), *b = random_matrix(3, 0.5),
                 *f = random_matrix(3, 0.5);
    for (size_t i = 0; i < 3; i++)
        m[3 * i + (i + 1) % 3] += 4;
    const char *const functions[] = {item & 2 ? combination(f, 0) : "0, 0, 0",
                                     item & 2 ? combination(product(3, m, f), 0) : "0, 0, 0"};
    assert_same_answers(
        FORMAT("parameters: {p: 0}\nmass: \"np.array(%s)%s\"\ndrift: {linear: %s, rest: %s, "
               "function: [%s]}\nnoise: [%s]%s",
               matrix_text(3, m), item & 4 ? " + p*I" : "", matrix_text(3, product(3, m, a)),
               matrix_text(3, product(3, m, r)), functions[1], matrix_text(3, product(3, m, b)),
               ending(item)),
        FORMAT("drift: {linear: %s, rest: %s, function: [%s]}\nnoise: [%s]%s", matrix_text(3, a),
               matrix_text(3, r), functions[0], matrix_text(3, b), ending(item)),
        LIST("exact", "em", "platen-dsl", "implicit-platen"));
}

/* L has rows of length 1, so L L' is a correlation. In odd pairs of items it is singular. */
TEST_EACH(a_correlation_gives_the_tables_of_the_equation_written_out, 8) {
    seed_random(item + 11);
    const double u = item & 4 ? 0 : random_between(0.3, 2.8), v = random_between(0.3, 2.8),
                 w = item & 2 ? 0 : random_between(0.3, 2.8);
    const double l[] = {1,
                        0,
                        0,
                        cos(u),
                        sin(u),
                        0,
                        cos(v),
                        item & 4 ? 0 : sin(v) * cos(w),
                        item & 4 ? sin(v) : sin(v) * sin(w)},
                 lt[] = {l[0], l[3], l[6], l[1], l[4], l[7], l[2], l[5], l[8]};
    const char *a = matrix_text(3, random_matrix(3, 1)), *given = "", *mixed = "";
    const double *b[] = {random_matrix(3, 0.5), random_matrix(3, 0.5), random_matrix(3, 0.5)};
    for (size_t k = 0; k < 3; k++) {
        double sum[9] = {0};
        for (size_t cell = 0; cell < 27; cell++)
            sum[cell % 9] += lt[3 * k + cell / 9] * b[cell / 9][cell % 9];
        given = FORMAT("%s\n- {linear: %s, function: [0, %s, 0]}", given, matrix_text(3, b[k]),
                       SHAPES[k]);
        mixed = FORMAT("%s\n- {linear: %s, function: [0, (%.17g)*%s + (%.17g)*%s + (%.17g)*%s, 0]}",
                       mixed, matrix_text(3, sum), lt[3 * k], SHAPES[0], lt[3 * k + 1], SHAPES[1],
                       lt[3 * k + 2], SHAPES[2]);
    }
    assert_same_answers(FORMAT("drift: %s\nnoise:%s\ncorrelation: %s%s", a, given,
                               matrix_text(3, product(3, l, lt)), ending(item)),
                        FORMAT("drift: %s\nnoise:%s%s", a, mixed, ending(item)), FOR_MANY_NOISES);
}

TEST_EACH(diagonal_noise_gives_the_tables_of_the_equation_written_out, 4) {
    seed_random(item + 21);
    const char *a = matrix_text(3, random_matrix(3, 1)), *rows = "";
    const double *b = random_matrix(3, 0.5);
    for (size_t k = 0; k < 3; k++) {
        double row[9] = {0};
        memcpy(row + 3 * k, b + 3 * k, 3 * sizeof *b);
        rows = FORMAT("%s\n- %s", rows, matrix_text(3, row));
    }
    assert_same_answers(
        FORMAT("states: [u, v, w]\ndrift: %s\nnoise: {diagonal: %s}%s", a,
               item & 2 ? matrix_text(3, b) : "[sin(v), u*x3, tanh(x(1))]", ending(item)),
        FORMAT("drift: %s\nnoise: %s%s", a,
               item & 2 ? rows
                        : "[{function: [sin(x2), 0, 0]}, {function: [0, x1*x3, 0]}, {function: [0, "
                          "0, tanh(x1)]}]",
               ending(item)),
        FOR_MANY_NOISES);
}

/* x3 = k1 x1 + k2 x2, and then the rows are mixed and given units far apart. */
TEST_EACH(a_constraint_gives_the_radii_of_the_equation_written_out, 8) {
    seed_random(item + 31);
    const double *k = random_matrix(2, 1), *g = random_matrix(3, 1), *n = random_matrix(3, 0.5),
                 c = item & 2 ? 0.25 : 0;
    double *mix = random_matrix(3, 1);
    for (size_t cell = 0; cell < 9; cell++)
        mix[cell] = (mix[cell] + (cell % 4 ? 0 : 4)) *
                    (item & 4 ? pow(1e8, floor((double)cell / 3) - 1) : 1);
    const double m[] = {1 - c * k[0], -c * k[1], c, 0, 1, 0, 0, 0, 0},
                 a[] = {g[0], g[1], g[2], g[3], g[4], g[5], k[0], k[1], -1},
                 b[] = {n[0], n[1], n[2], n[3], n[4], n[5], 0, 0, 0};
    const char *reduced[2];
    for (size_t j = 0; j < 2; j++) {
        const double *x = j ? b : a;
        reduced[j] = matrix_text(2, (double[]){x[0] + x[2] * k[0], x[1] + x[2] * k[1],
                                               x[3] + x[5] * k[0], x[4] + x[5] * k[1]});
    }
    const mss_options *options = SCHEMES("exact", "em", "platen-dsl", "implicit-platen");
    assert_same_tables(
        run(mss_radius,
            FORMAT("mass: %s\ndrift: %s\nnoise: [%s]%s", matrix_text(3, product(3, mix, m)),
                   matrix_text(3, product(3, mix, a)), matrix_text(3, product(3, mix, b)),
                   ending(item)),
            options),
        run(mss_radius, FORMAT("drift: %s\nnoise: [%s]%s", reduced[0], reduced[1], ending(item)),
            options));
}

/* P and Q hide that the last two rows are constraints: x = 0, or in odd items one of index 2. */
TEST_EACH(rank_and_index_show_through_rounding, 24) {
    enum { N = 12 };
    seed_random(item + 41);
    const double *p = random_matrix(N, 1), *q = random_matrix(N, 1);
    double m[N * N] = {0}, a[N * N] = {0};
    for (size_t i = 0; i < N; i++) {
        m[i * (N + 1)] = i + 2 < N;
        a[i * (N + 1)] = -1 - (double)i;
    }
    if (item % 2) {
        a[COUNT(a) - 1] = 0;
        a[N - 1] = a[COUNT(a) - N] = 1;
    }
    const char *study =
        FORMAT("mass: %s\ndrift: %s", matrix_text(N, product(N, p, product(N, m, q))),
               matrix_text(N, product(N, p, product(N, a, q))));
    if (item % 2)
        ASSERT_CONTAINS(failure(mss_radius, study, NULL, MSS_BAD_INPUT), "higher than 1");
    else
        ASSERT_CLOSE(last_number(run(mss_radius, study, SCHEMES("exact")), "rate"), -2, 1e-6);
}

/* x2 = x1/2, so dx1 = -1.5 x1 dt + x1 dW. */
TEST(an_algebraic_state_is_eliminated) {
    for (int z = 2; z <= 3; z++) {
        const mss_table *t =
            run(mss_radius,
                FORMAT("states: [u, z]\nmass: [1 0; 0 0]\ndrift: [-2 1; 1 -2]\nnoise: [[[1, 0], "
                       "[0, 0]]]\nstep: 0.5\nsimulation: {initial: [4, %d]}",
                       z),
                SCHEMES("exact", "em"));
        ASSERT_CLOSE(number(t, 0, "rate"), -2, 1e-14);
        ASSERT_CLOSE(number(t, 1, "radius"), 0.5625, 1e-14);
        ASSERT_CONTAINS(notes(t, MSS_FINDING), "constraints give z");
        ck_assert((strstr(notes(t, MSS_WARNING), "set z to 2") != NULL) == (z == 3));
    }
}

/* x1 = x2/2 + k t is algebraic, and dx2 = -1.5 x2 dt + x2 dW. */
TEST_EACH(algebraic_states_keep_their_places_in_tables, 2) {
    const char *study = FORMAT(
        "states: [z, u]\nmass: [0 0; 0 1]\ndrift: {linear: [-2 1; 0 -1.5], function: [%s, 0]}\n"
        "noise: [0 0; 0 1]\nstep: 0.25\nsimulation: {initial: 4, time: 1, paths: 128}",
        item ? "2*t" : "0");
    const mss_table *t = run(mss_simulate, study, SCHEMES("em"));
    for (size_t row = 0; row < rows_of(t); row++)
        ASSERT_NEAR(number(t, row, "x1"),
                    number(t, row, "x2") / 2 + (double)item * number(t, row, "t"), 1e-13);
    t = run(mss_moments, study, SCHEMES("exact"));
    ck_assert(last_number(t, "component") == 2);
    ASSERT_CLOSE(last_number(t, "predicted"), 16 * exp(-2), 1e-12);
    t = run(mss_expect, study, SCHEMES("exact"));
    ck_assert_str_eq(word(t, rows_of(t) - 4, "name"), "mean(z)");
    ASSERT_CLOSE(number(t, rows_of(t) - 4, "predicted"), 2 * exp(-1.5) + (double)item, 1e-12);
}

static const char *const CONSTRAINED[][2] = {
    {"mass: [1 0; 0 0]\ndrift: {function: [-x1 - x2, x1^2 - 2*x2 + t]}\nnoise: {function: [x2, 0]}",
     "drift: {function: -x1 - (x1^2 + t)/2}\nnoise: {function: (x1^2 + t)/2}"},
    {"mass: [1 0; 0 0]\ndrift: {linear: [-2 1; 1 -2], function: [0, 4]}\nnoise: [0 1; 0 0]",
     "drift: {linear: -1.5, function: 2}\nnoise: {linear: 0.5, function: 2}"},
    /* A capacitor between a node and a source, x2 = sin(t). */
    {"mass: [2 -2; 0 0]\ndrift: {function: [-x1, x2 - sin(t)]}\nnoise: {function: [1, 0]}",
     "drift: {function: cos(t) - x1/2}\nnoise: {function: 0.5}"},
    /* The noise cancels in the sum of the rows, which says x2 = -x1/3. */
    {"mass: [1 -1; -1 1]\ndrift: [-1 0; 0 -3]\nnoise: {function: [cos(x1), -cos(x1)]}",
     "drift: -0.75\nnoise: {function: 0.75*cos(x1)}"},
};

TEST_EACH(constraints_may_have_functions_and_sources, COUNT(CONSTRAINED)) {
    const mss_options *options = OPTIONS(.schemes = LIST("platen-dsl"), .paths = 2, .time = 0.5);
    const mss_table *found =
                        run(mss_simulate, FORMAT("%s%s", CONSTRAINED[item][0], ending(0)), options),
                    *expected =
                        run(mss_simulate, FORMAT("%s%s", CONSTRAINED[item][1], ending(0)), options);
    for (size_t row = 0; row < rows_of(expected); row++)
        ASSERT_NEAR(number(found, row, "x1"), number(expected, row, "x1"), 1e-12);
}

static void cubic(double t, const double *x, double *out, void *context) {
    (void)t, (void)context;
    out[0] = -x[0] - x[0] * x[0] * x[0];
    out[1] = 0;
}

static void cubic_slopes(double t, const double *x, double *out, void *context) {
    (void)t, (void)context;
    memcpy(out, (double[]){-1 - 3 * x[0] * x[0], 0, 0, 0}, 4 * sizeof *out);
}

TEST(the_keys_apply_to_matrices_and_functions_from_c) {
    mss_study *study =
        study_of("drift: zeros(2, 2)\nnoise: [0*I, 0*I]\ncorrelation: 0.5\nmass: [1 0; 0 0]");
    SUCCEEDS(
        mss_study_set_matrix(study, 0, MSS_LINEAR, (double[]){-2, 1, 1, -2}, NULL, &test_error));
    for (size_t m = 1; m <= 2; m++)
        SUCCEEDS(
            mss_study_set_matrix(study, m, MSS_REST, (double[]){0.5, 0, 0, 0}, NULL, &test_error));
    ASSERT_CLOSE(last_number(table_of(mss_radius, study, SCHEMES("exact")), "rate"), -3 + 0.75,
                 1e-14);
    SUCCEEDS(mss_study_set_function(study, 0, cubic, cubic_slopes, NULL, &test_error));
    mss_table *table = NULL;
    ck_assert(mss_radius(study, NULL, &table, &test_error) == MSS_BAD_INPUT);
    ASSERT_CONTAINS(test_error.message, "with a C function the mass must be regular");
    SUCCEEDS(mss_study_update(study, "mass: [2 1; 1 3]\nstep: 0.05\nequilibrium: {near: 1}",
                              &test_error));
    const mss_table *t = table_of(mss_radius, study, SCHEMES("exact"));
    ASSERT_CONTAINS(notes(t, MSS_FINDING), "x1 = 0, x2 = 0.");
    assert_same_tables(
        t,
        run(mss_radius, "drift: [-2 1; 1 -1]\nnoise: [\"sqrt(0.75)*[0.6 0; -0.2 0]\"]\nstep: 0.05",
            SCHEMES("exact")));
}

/* Linear finite elements: the slowest mode has the rate 6 (1 - c)/(2 + c), c = cos(pi/(n + 1)). */
TEST_EACH(a_mass_may_come_from_a_file_and_be_complex, 3) {
    enum { N = 12 };
    static const char *const masses[] = {"M", "(1 + i)*M/2", "M/2 + p*M"};
    Text entries = {0};
    for (size_t k = 0; k < (size_t)N * N; k++)
        text_add(&entries, "%d%c", k % (N + 1) == 0 ? 4 : k / N + 1 == k % N || k / N == k % N + 1,
                 k % N + 1 == N ? '\n' : ',');
    const char *path = temporary_text("mass.csv", entries.bytes);
    text_free(&entries);
    const double c = cos(M_PI / (N + 1));
    const mss_table *t =
        run(mss_radius,
            FORMAT("matrices: {M: %s}\nparameters: {p: 0.5}\nmass: %s\ndrift: 6*(M - 6*I)", path,
                   masses[item]),
            SCHEMES("exact"));
    ASSERT_CLOSE(last_number(t, "rate"), -12 * (1 - c) / (2 + c), 1e-11);
}

static const char *const AXES =
    "\nregion: {x: {parameter: a, range: [-2, 2]}, y: {parameter: b, range: [1, 2]}}";

static const mss_table *small_grid(const char *study) {
    return run(mss_grid, FORMAT("parameters: {a: 0.5, b: 1}\n%s%s", study, AXES),
               OPTIONS(.schemes = LIST("exact"), .grid_x = 9, .grid_y = 2));
}

TEST(a_correlation_may_be_an_axis) {
    const mss_table *t = small_grid("drift: -1\nnoise: [1, b]\ncorrelation: [1 a; a 1]");
    for (size_t row = 0; row < rows_of(t); row++) {
        const double a = number(t, row, "a"), b = number(t, row, "b");
        if (fabs(a) > 1)
            ck_assert(isnan(number(t, row, "radius")));
        else
            ASSERT_CLOSE(number(t, row, "radius"), exp(-1 + 2 * a * b + b * b), 1e-12);
    }
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "not positive semidefinite");
}

/* The eigenvalues of the mass are a + b and a - b. Its first pivot vanishes at a = 0. */
TEST_EACH(a_mass_may_have_axes, 2) {
    const mss_table *t =
        small_grid(item ? "mass: [a b/4; b/4 a]\ndrift: -I"
                        : "mass: [a b/4; b/4 a]\ndrift: {function: [-x1, -sin(x2)]}");
    for (size_t row = 0; row < rows_of(t); row++) {
        const double a = number(t, row, "a"), b = number(t, row, "b") / 4;
        if (fabs(a) == b)
            ck_assert(isnan(number(t, row, "radius")));
        else
            ASSERT_CLOSE(number(t, row, "radius"), exp(-2 * fmin(1 / (a + b), 1 / (a - b))), 1e-11);
    }
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "another rank");
}

/* x2 = -x1/b, so a (1 + 1/b) dx1 = -x1 dt. */
TEST(a_singular_mass_may_have_axes) {
    const mss_table *t = small_grid("mass: [a -a; -a a]\ndrift: [-1 0; 0 -b]");
    for (size_t row = 0; row < rows_of(t); row++) {
        const double a = number(t, row, "a"), b = number(t, row, "b");
        if (a == 0)
            ck_assert(isnan(number(t, row, "radius")));
        else
            ASSERT_CLOSE(number(t, row, "radius"), exp(-2 / (a * (1 + 1 / b))), 1e-12);
    }
}

/* Rounding leaves it with eigenvalues below 0. */
TEST(a_smooth_kernel_is_a_correlation) {
    enum { N = 30 };
    double c[N * N], sum = 0;
    const char *noises = "0.1";
    for (size_t k = 0; k < COUNT(c); k++)
        sum += c[k] = exp(-pow(floor((double)k / N) - (double)(k % N), 2) / 50);
    for (size_t k = 1; k < N; k++)
        noises = FORMAT("%s, 0.1", noises);
    const mss_table *t = run(
        mss_radius, FORMAT("drift: -1\nnoise: [%s]\ncorrelation: %s", noises, matrix_text(N, c)),
        SCHEMES("exact"));
    ASSERT_CLOSE(last_number(t, "rate"), sum / 100 - 2, 1e-11);
}

/* Broadie and Kaya's price of the call is 6.8061. */
TEST(hestons_model_prices_a_call) {
    enum { PATHS = 40000 };
    const mss_table *t =
        run(mss_simulate,
            "states: [S, v]\ndrift: {function: [0.0319*S, \"6.21*(0.019 - max(v, 0))\"]}\n"
            "noise: {diagonal: [\"S*sqrt(max(v, 0))\", \"0.61*sqrt(max(v, 0))\"]}\n"
            "correlation: -0.7\nstep: 2^-8\nsimulation: {initial: [100, 0.010201], time: 1}",
            OPTIONS(.schemes = LIST("em"), .paths = PATHS, .every = 256));
    double put = 0, variance = 0;
    for (size_t row = 1; row < rows_of(t); row += 2) {
        put += fmax(100 - number(t, row, "x1"), 0) / PATHS;
        variance += number(t, row, "x2") / PATHS;
    }
    ASSERT_NEAR(100 + exp(-0.0319) * (put - 100), 6.8061, 0.11); /* three standard errors */
    ASSERT_NEAR(variance, 0.019 + (0.010201 - 0.019) * exp(-6.21), 4e-4);
}

/* Each state is dx = -x dt + x/2 dW, so Euler's step has E x^2 = 0.75^2 + 0.25^2. */
TEST(hundreds_of_states_may_each_have_a_noise) {
    const mss_table *t = run(mss_simulate, "drift: -eye(300)\nnoise: {diagonal: I/2}\nstep: 0.25",
                             OPTIONS(.schemes = LIST("em"), .paths = 1, .time = 0.25));
    double mean = 0, square = 0;
    for (size_t i = 1; i <= 300; i++) {
        mean += last_number(t, FORMAT("x%zu", i)) / 300;
        square += pow(last_number(t, FORMAT("x%zu", i)) - 0.75, 2) / 300;
    }
    ASSERT_NEAR(mean, 0.75, 0.05);
    ASSERT_CLOSE(square, 0.0625, 0.3);
}

TEST(states_may_take_the_names_that_models_use) {
    const mss_table *t = run(mss_radius,
                             "states: [I, h, i, e]\nparameters: {mass: 2, states: 3}\nstep: 0.1\n"
                             "drift: {linear: -I, function: [-I, -mass*h, -states*i, -e/step]}",
                             SCHEMES("exact"));
    ASSERT_CLOSE(last_number(t, "rate"), -4, 1e-14);
    t = run(mss_radius, "states: [S, v]\ndrift: -I\nnoise: [{diagonal: 0.1}, I/2]",
            SCHEMES("exact"));
    ASSERT_CLOSE(last_number(t, "rate"), -1.75, 1e-14);
}

static const char *const BAD[][2] = {
    {"states: [a, a]\ndrift: -I", "study:1: 'a' stands for state 1 already"},
    {"states: [x2, x1]\ndrift: -I", "'x2' stands for state 2 already"},
    {"states: [t]\ndrift: -I", "'t' is reserved"},
    {"states: 2\ndrift: -I", "'2' cannot name a state"},
    {"states: {a: 1}\ndrift: -I", "list of names"},
    {"states: []\ndrift: -I", "expected a list"},
    {"states: [a]\nparameters: {a: 1}\ndrift: -I", "study:2: 'a' is the name of a state too"},
    {"states: [a, b, c]\ndrift: [1 0; 0 1]", "line 1 gives the equation 3 states"},
    {"states: [a, h]\ndrift: [h 0; 0 1]", "'h' can stand only in a 'function'"},
    {"states: [a, b]\ndrift: [b, -a]", "write {function"},
    {"states: [speed]\ndrift: {function: sped}", "did you mean 'speed'"},
    {"drift: {diagonal: [1, 2]}", "'diagonal' is a noise"},
    {"drift: -1\nnoise: {diagonal: 1, linear: 1}", "stands alone"},
    {"drift: -eye(2)\nnoise: {diagonal: [1, 2, 3]}", "study:2: the sizes do not match"},
    {"drift: -eye(2)\nnoise: {diagonal: x1}", "would drive all 2 states"},
    {"drift: -eye(1025)\nnoise: {diagonal: 1}", "limit of 1024"},
    {"drift: -1\ncorrelation: 0.5", "no noise to correlate"},
    {"drift: -1\nnoise: 1\ncorrelation: 0.5", "there is only one"},
    {"drift: -1\nnoise: [1, 1]\ncorrelation: eye(3)", "has 2 noises"},
    {"drift: -1\nnoise: [1, 1]\ncorrelation: 1.001",
     "study:3: the correlation is not positive semi"},
    {"drift: -1\nnoise: [1, 1, 1]\ncorrelation: -0.51", "not positive semidefinite"},
    {"drift: -1\nnoise: [1, 1, 1]\ncorrelation: [1 1 0; 1 1 0.1; 0 0.1 1]", "not positive semi"},
    {"drift: -1\nnoise: [1, 1]\ncorrelation: [1 0.5; 0 1]", "must be symmetric"},
    {"drift: -1\nnoise: [1, 1]\ncorrelation: [4 1; 1 4]", "ones on its diagonal"},
    {"drift: -1\nnoise: [1, 1]\ncorrelation: 0.5i", "must be real"},
    {"mass: 0\ndrift: -1", "study:1: the mass is zero"},
    {"mass: eye(3)\ndrift: -eye(2)", "the sizes do not match"},
    {"mass: x1\ndrift: -1", "can stand only in a 'function'"},
    {"mass: [1 0; 0 0]\ndrift: [0 1; 1 0]", "index is higher than 1"},
    {"mass: diag([1, 1, 0])\ndrift: {function: [x3*x1, x3*x2, x1^2 + x2^2 - 1]}", "higher than 1"},
    {"mass: [1 0; 0 0]\ndrift: -I\nnoise: I", "a noise acts on a constraint"},
    {"mass: [1 0; 0 0]\ndrift: -I\nnoise: {diagonal: [1, 1e-30]}", "a noise acts on a constraint"},
    {"mass: [1 0; 0 0]\ndrift: {function: [-x1, x2^3 + x2 - x1]}", "must be linear in the states"},
    {"mass: [1 0; 0 0]\ndrift: {function: [-x1, x2 + floor(x2)]}", "must be linear in the states"},
};

TEST_EACH(a_bad_model_is_refused_with_its_cause, COUNT(BAD)) {
    ASSERT_CONTAINS(failure(mss_radius, BAD[item][0], NULL, MSS_BAD_INPUT), BAD[item][1]);
}
