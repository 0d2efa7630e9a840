/* Large sparse systems: by projection, against the dense methods and closed forms. */
#include "support.h"

#include "linalg/data.h"
#include "spectrum/low_rank.h"
#include "spectrum/point.h"
#include "study/problem.h"

typedef struct Listed {
    size_t count, *rows, *columns;
    double *real, *imaginary;
} Listed;

static Listed listed(size_t room) {
    return (Listed){0, NEW(&test_arena, size_t, room), NEW(&test_arena, size_t, room),
                    NEW(&test_arena, double, room), NEW(&test_arena, double, room)};
}

static void put(Listed *list, size_t row, size_t column, Complex value) {
    list->rows[list->count] = row;
    list->columns[list->count] = column;
    list->real[list->count] = creal(value);
    list->imaginary[list->count++] = cimag(value);
}

static const char *file_of(const char *name, size_t n, const Listed *list) {
    Text text = {0};
    text_add(&text, "%%%%MatrixMarket matrix coordinate complex general\n%zu %zu %zu\n", n, n,
             list->count);
    for (size_t k = 0; k < list->count; k++)
        text_add(&text, "%zu %zu %.17g %.17g\n", list->rows[k] + 1, list->columns[k] + 1,
                 list->real[k], list->imaginary[k]);
    const char *path = temporary_text(name, text.bytes);
    text_free(&text);
    return path;
}

/* diffusion u_xx - velocity u_x on n points from `first` on. */
static void put_rod(Listed *list, size_t first, size_t n, Complex diffusion, double velocity) {
    const double m = (double)(n + 1);
    for (size_t i = first; i < first + n; i++) {
        put(list, i, i, -2 * diffusion * m * m);
        if (i == first)
            continue;
        put(list, i, i - 1, diffusion * m * m + velocity * m / 2);
        put(list, i - 1, i, diffusion * m * m - velocity * m / 2);
    }
}

static double rod_mode(size_t n, size_t k) {
    return -pow(2 * (double)(n + 1) * sin(M_PI_2 * (double)k / (double)(n + 1)), 2);
}

static const char *study_text(size_t n, const Listed *drift, const Listed *noise,
                              const char *more) {
    return FORMAT("matrices: {A: %s, B: %s}\ndrift: A\nnoise: [B]\n%s", file_of("A.mtx", n, drift),
                  file_of("B.mtx", n, noise), more);
}

static const char *rod_study(size_t n, const char *more) {
    Listed drift = listed(3 * n);
    put_rod(&drift, 0, n, 1, 0);
    return FORMAT("matrices: {A: %s}\n%s", file_of("A.mtx", n, &drift), more);
}

/* Projection alone, with no fallback, against the dense methods alone. */
static void compare_methods(const char *study, const char *scheme) {
    Problem problem;
    Analysis analysis;
    Stability sparse, dense;
    SUCCEEDS(problem_read(&test_arena, study_of(study), SCHEMES(scheme), &problem, &test_error));
    SUCCEEDS(analysis_at(&test_arena, &problem.equation, &(Place){0}, problem.schemes.schemes,
                         &analysis, &test_error));
    const Term drift = drift_in_calculus(&analysis.equation, ITO);
    analysis.sparse_drift = term_matrix(analysis.equation.graph, &drift);
    analysis.sparse = false;
    SUCCEEDS(low_rank_stability(
        &test_arena,
        &(LowRankQuery){.analysis = &analysis, .with_verdict = true, .last_resort = true}, &sparse,
        &test_error));
    SUCCEEDS(analysis_stability(&analysis, &dense, &test_error));
    ck_assert_msg(!sparse.unsettled, "%s did not settle", scheme);
    ASSERT_NEAR(sparse.log_radius, dense.log_radius,
                1e-9 * fmin(1, fabs(dense.log_radius)) + 1e-13);
    ck_assert_int_eq(sparse.verdict, dense.verdict);
}

/* Small, so that the dense methods are quick. */
enum { POINTS = 64 };

static const struct {
    const char *scheme;
    double step;
} CASES[] = {{"exact", 0.01},          {"em", 5e-5},           {"em", 2e-4},
             {"theta-maruyama", 0.05}, {"platen-dsl", 0.01},   {"implicit-platen", 0.01},
             {"theta-milstein", 1e-3}, {"heun", 1e-3},         {"em-dsl", 1e-4},
             {"split-step", 1},        {"platen15-dsl", 0.02}, {"theta-maruyama:theta=0.5", 0.1}};

TEST_EACH(projection_agrees_with_the_dense_methods_in_any_units, 2 * COUNT(CASES)) {
    seed_random(item);
    Listed drift = listed(3 * (size_t)POINTS), noise = listed(POINTS);
    double units[POINTS];
    const double phase = random_between(0, 6), size = random_between(1, 5);
    put_rod(&drift, 0, POINTS, 1, random_between(-10, 10));
    for (size_t i = 0; i < POINTS; i++) {
        put(&noise, i, i, size * sin(phase + 4 * (double)i / POINTS));
        units[i] = item % 2 ? exp(random_between(-20, 20)) : 1;
    }
    for (size_t k = 0; k < drift.count; k++)
        drift.real[k] *= units[drift.rows[k]] / units[drift.columns[k]];
    compare_methods(study_text(POINTS, &drift, &noise, FORMAT("step: %g", CASES[item / 2].step)),
                    CASES[item / 2].scheme);
}

static const char *const KINDS[] = {"exact", "theta-maruyama", "platen-dsl"};

TEST_EACH(projection_takes_complex_entries, COUNT(KINDS)) {
    enum { N = POINTS * 3 / 4 };
    Listed drift = listed(3 * (size_t)N), noise = listed(N);
    put_rod(&drift, 0, N, complex_from(1, 0.3), 2);
    for (size_t i = 0; i < N; i++)
        put(&noise, i, i, complex_from(2, 3 * (double)i / N));
    compare_methods(study_text(N, &drift, &noise, "step: 0.01"), KINDS[item]);
}

/* Two equal rods, of which one feeds the other: each mode of the drift is defective. */
TEST_EACH(projection_takes_a_defective_drift, COUNT(KINDS)) {
    enum { N = POINTS / 2 };
    Listed drift = listed(7 * (size_t)N), noise = listed(POINTS);
    put_rod(&drift, 0, N, 1, 3);
    put_rod(&drift, N, N, 1, 3);
    for (size_t i = 0; i < N; i++) {
        put(&drift, i, N + i, 50);
        put(&noise, i, i, 3 * (double)i / N);
        put(&noise, N + i, N + i, 3 * (double)i / N);
    }
    compare_methods(study_text(POINTS, &drift, &noise, "step: 0.01"), KINDS[item]);
}

/* The second rod decays a hundred times as fast, and its noise makes up for that, nearly or more.
 */
TEST_EACH(projection_finds_the_larger_of_two_crossing_eigenvalues, 4) {
    enum { N = POINTS / 2 };
    const double lead = (const double[]){-1, -1e-6, 1e-6, 1}[item];
    Listed drift = listed(8 * (size_t)N), noise = listed(N);
    put_rod(&drift, 0, N, 1, 0);
    put_rod(&drift, N, N, 100, 0);
    for (size_t i = N; i < POINTS; i++)
        put(&noise, i, i, sqrt(lead - 198 * rod_mode(N, 1)));
    compare_methods(study_text(POINTS, &drift, &noise, "step: 0.01"), "exact");
}

TEST(the_plate_has_its_known_radius_and_rate) {
    const mss_table *t = run(mss_radius, "regions/plate.yaml", SCHEMES("theta-maruyama", "exact"));
    ASSERT_NEAR(number(t, 0, "radius"), 0.684824009, 1e-9);
    ASSERT_NEAR(number(t, 1, "rate"), -42.6085114, 1e-7);
    ck_assert_str_eq(notes(t, MSS_WARNING), "");
}

TEST(the_stiffest_mode_ends_the_steps_of_an_explicit_scheme) {
    const double lambda = rod_mode(500, 500);
    const mss_table *t = run(mss_steps, rod_study(500, "drift: A\nnoise: [2*I]"),
                             OPTIONS(.schemes = LIST("em"), .resolution = 1));
    ASSERT_CLOSE(last_number(t, "to"), -(2 * lambda + 4) / (lambda * lambda), 1e-10);
}

TEST(a_grid_has_the_same_bytes_on_any_number_of_threads) {
    const mss_study *study = study_of("regions/plate.yaml");
    const mss_table *tables[2];
    for (size_t k = 0; k < 2; k++)
        tables[k] = table_of(mss_grid, study,
                             OPTIONS(.schemes = LIST("theta-maruyama"), .grid_x = 2, .grid_y = 2,
                                     .threads = 1 + 2 * k));
    for (size_t row = 0; row < rows_of(tables[0]); row++)
        ASSERT_NEAR(number(tables[0], row, "radius"), number(tables[1], row, "radius"), 0);
}

/* Past the dense limit: a chain that decays at the rate `decay` and more. */
enum { MANY = 6000 };

static mss_study *long_chain(double decay, double forth, double back) {
    mss_study *study = NULL;
    Listed drift = listed(3 * (size_t)MANY + 1);
    for (size_t i = 0; i < MANY; i++) {
        put(&drift, i, i, -decay);
        put(&drift, i, (i + 1) % MANY, forth);
        put(&drift, (i + 1) % MANY, i, back);
    }
    SUCCEEDS(mss_study_create(MANY, 1, &study, &test_error));
    SUCCEEDS(mss_study_update(study, "noise: [0.5*I]\nstep: 0.1", &test_error));
    for (int again = 0; again < 2; again++)
        SUCCEEDS(mss_study_set_sparse(study, 0, MSS_LINEAR, drift.count, drift.rows, drift.columns,
                                      drift.real, NULL, &test_error));
    return study;
}

TEST(a_system_past_the_dense_limit_meets_its_closed_forms) {
    const double stiff = 1e6; /* the slowest mode of the ring is -1 */
    mss_study *study = long_chain(2 * stiff + 1, stiff, stiff);
    const mss_table *t = table_of(mss_radius, study, SCHEMES("theta-maruyama", "em-dsl"));
    ASSERT_CLOSE(number(t, 0, "radius"), 1.025 / 1.21, 1e-9);
    ASSERT_CLOSE(number(t, 1, "radius"), 1.025 * exp(-0.2), 1e-9);
    ck_assert_int_eq(mss_study_set_sparse(study, 0, MSS_REST, 1, &(size_t){MANY}, &(size_t){0},
                                          &(double){1}, NULL, &test_error),
                     MSS_BAD_INPUT);
    mss_study_free(study);
}

/* All modes of a ring that only turns decay alike, and Euler's step favours the fastest. */
TEST(without_a_low_rank_the_radius_comes_with_a_bound) {
    mss_study *study = long_chain(1, 1, -1);
    const mss_table *t = table_of(mss_radius, study, SCHEMES("em"));
    const char *warning = notes(t, MSS_WARNING);
    ASSERT_CONTAINS(warning, "only an estimate, and at most ");
    const double bound = strtod(strstr(warning, "at most ") + strlen("at most "), NULL);
    ck_assert(bound >= 0.875 && bound < 0.876);
    ck_assert_str_eq(word(t, 0, "verdict"), "stable");
    mss_study_free(study);
}

TEST(what_takes_dense_matrices_is_refused_past_their_limit) {
    const char *study = rod_study(MANY, "drift: A\nnoise: [I]\n");
    ASSERT_CONTAINS(failure(mss_radius, study, SCHEMES("midpoint:clip=3"), MSS_BAD_INPUT), "5000");
    ASSERT_CONTAINS(failure(mss_expect, study, SCHEMES("em"), MSS_BAD_INPUT), "5000");
    ASSERT_CONTAINS(failure(mss_radius, FORMAT("%smass: A", study), SCHEMES("em"), MSS_BAD_INPUT),
                    "5000");
}

/* A mode of the rod stays one, and with the same increments follows the scalar equation. */
TEST_EACH(sparse_paths_follow_a_mode_as_the_scalar_equation_does, 4) {
    enum { N = 1001 };
    const char *scheme = LIST("theta-milstein", "implicit-platen", "platen-dsl", "heun")[item],
               *common = FORMAT("step: %g\nsimulation: {initial: ", item == 3 ? 1e-7 : 0.01);
    const mss_options *options =
        OPTIONS(.schemes = LIST(scheme), .paths = 1, .time = item == 3 ? 2e-7 : 0.02);
    Text mode = {0};
    for (size_t i = 1; i <= N; i++)
        text_add(&mode, "%s%.17g", i > 1 ? ", " : "", sin(M_PI * (double)i / (N + 1)));
    const char *study = rod_study(N, FORMAT("drift: A\nnoise: [2*I]\n%s[%s]}", common, mode.bytes));
    text_free(&mode);
    const mss_table *scalar = run(
        mss_simulate, FORMAT("drift: %.17g\nnoise: 2\n%s[1]}", rod_mode(N, 1), common), options);
    ASSERT_CLOSE(last_number(run(mss_simulate, study, options), "x501"), last_number(scalar, "x1"),
                 1e-9);
}

TEST(a_matrix_is_the_same_by_cells_and_by_entries) {
    enum { N = 130 };
    Listed drift = listed(3 * (size_t)N);
    double *cells = NEW(&test_arena, double, 2 * (size_t)N * N), *imaginary = cells + (size_t)N * N;
    put_rod(&drift, 0, N, complex_from(1, 0.1), 5);
    for (size_t k = 0; k < drift.count; k++) {
        cells[drift.rows[k] * N + drift.columns[k]] = drift.real[k];
        imaginary[drift.rows[k] * N + drift.columns[k]] = drift.imaginary[k];
    }
    mss_study *study = study_of(rod_study(N, "drift: A\nnoise: [I]"));
    SUCCEEDS(mss_study_set_sparse(study, 0, MSS_LINEAR, drift.count, drift.rows, drift.columns,
                                  drift.real, drift.imaginary, &test_error));
    const uint64_t hash = study_hash(study); /* which checkpoints hold */
    const double rate = last_number(table_of(mss_radius, study, SCHEMES("exact")), "rate");
    SUCCEEDS(mss_study_set_matrix(study, 0, MSS_LINEAR, cells, imaginary, &test_error));
    ck_assert_uint_eq(study_hash(study), hash);
    ASSERT_NEAR(last_number(table_of(mss_radius, study, SCHEMES("exact")), "rate"), rate, 0);
}

/* A + A' has no advection left. */
TEST(sparse_matrices_are_transposed_and_multiplied) {
    Listed drift = listed(3 * (size_t)MANY), noise = listed(MANY);
    put_rod(&drift, 0, MANY, 0.5, 7);
    for (size_t i = 0; i < MANY; i++)
        put(&noise, i, (i + 1) % MANY, complex_from(0, 2));
    const char *study = FORMAT("matrices: {A: %s, B: %s}\ndrift: A + A' + B*B'\nstep: 0.01",
                               file_of("A.mtx", MANY, &drift), file_of("B.mtx", MANY, &noise));
    ASSERT_CLOSE(radius_of(study, "theta-maruyama"), pow(1 - 0.01 * (rod_mode(MANY, 1) + 4), -2),
                 1e-9);
}
