/* Systems that go to the Krylov solvers. */
#include "support.h"

#include "operator/factors.h"
#include "spectrum/spectrum.h"

static Stability growth_by(FactorList op, Solver solver) {
    Stability growth;
    op.factors = arena_copy(&test_arena, op.factors, op.count * op.op.n * op.op.n, sizeof(double));
    SUCCEEDS(operator_stability(&test_arena, &op.op, solver, solver != DENSE_SOLVER, &growth,
                                &test_error));
    return growth;
}

TEST_EACH(arpack_and_lapack_agree_on_random_systems, 24) {
    seed_random(item);
    const size_t n = 2 + item % 12 * 2, count = 1 + item % 5;
    const FactorList op = {.op = {.kind = item % 2 ? &GENERATOR : &STEP_MAP, .n = n, .step = 1},
                           .count = count,
                           .factors = NEW(&test_arena, double, count *n *n),
                           .relative_error = 1e-15};
    for (size_t k = 0; k < count * n * n; k++)
        op.factors[k] =
            random_between(-1, 1) / sqrt((double)n) * (k < n * n || item % 3 ? 1 : 0.01);
    const Stability dense = growth_by(op, DENSE_SOLVER);
    for (Solver solver = KRYLOV_SOLVER; solver <= SPLITTING_SOLVER; solver++) {
        const Stability found = growth_by(op, solver);
        ASSERT_NEAR(found.log_radius, dense.log_radius, 1e-11);
        ck_assert_int_eq(found.verdict, dense.log_radius < 0 ? STABLE : UNSTABLE);
    }
}

static mss_study *study_from(size_t n, const double *drift, const double *noise, const char *more) {
    mss_study *study =
        study_of(FORMAT("drift: %s\nnoise: I\n%s", matrix_text(n, random_matrix(n, 0)), more));
    SUCCEEDS(mss_study_set_matrix(study, 0, MSS_LINEAR, drift, NULL, &test_error));
    SUCCEEDS(mss_study_set_matrix(study, 1, MSS_LINEAR, noise, NULL, &test_error));
    return study;
}

static mss_study *heat(size_t n) {
    double *a = random_matrix(n, 0), *b = random_matrix(n, 0);
    const double dx = 1 / (double)(n + 1);
    for (size_t i = 0; i < n; i++) {
        a[i * n + i] = -2 / (dx * dx);
        if (i > 0) {
            a[i * n + i - 1] = 1 / (dx * dx) + 2 / dx;
            a[(i - 1) * n + i] = 1 / (dx * dx) - 2 / dx;
        }
        b[i * n + i] = 3 * sin(M_PI * dx * (double)(i + 1));
    }
    return study_from(n, a, b, "step: 0.01");
}

TEST(the_heat_equation_matches_the_reference) {
    const mss_table *t = table_of(mss_radius, heat(200), SCHEMES("platen-dsl", "exact"));
    ASSERT_NEAR(number(t, 0, "radius"), 0.8088010782, 1e-10);
    ASSERT_NEAR(number(t, 1, "rate"), -21.21075984, 1e-8);
    ck_assert_str_eq(notes(t, MSS_WARNING), "");
    ASSERT_NEAR(number(table_of(mss_radius, heat(500), SCHEMES("platen-dsl")), 0, "radius"),
                0.8087929882, 1e-10);
}

/* With A = -a I + skew and B = s orthogonal, |X|^2 grows by s^2 - 2a. All modes have nearly the
 * same modulus, which is where plain ARPACK stalls. */
TEST(a_lightly_damped_system_is_solved) {
    const size_t n = 70;
    double *a = random_matrix(n, 0), *b = random_matrix(n, 0);
    for (size_t i = 0; i < n; i++) {
        a[i * n + i] = -0.01;
        a[i * n + (i + 1) % n] = random_between(1, 30);
        a[(i + 1) % n * n + i] = -a[i * n + (i + 1) % n];
        b[i * n + (3 * i + 1) % n] = 0.1;
    }
    const mss_table *t =
        table_of(mss_radius, study_from(n, a, b, "step: 0.01"), SCHEMES("exact", "em-dsl"));
    ASSERT_NEAR(number(t, 0, "rate"), -0.01, 1e-11);
    ASSERT_NEAR(number(t, 1, "radius"), exp(-2e-4) * (1 + 1e-4), 1e-13);
}

/* ARPACK alone reports a radius near 0.3 for this nilpotent step, and calls it converged. */
TEST(a_spurious_ritz_value_is_never_the_answer) {
    const size_t n = 50;
    FactorList op = {.op = {.kind = &STEP_MAP, .n = n, .step = 1},
                     .count = 2,
                     .factors = NEW(&test_arena, double, 2 * n * n),
                     .relative_error = 1e-15};
    double *mirror = random_matrix(n, 0), *v = random_matrix(n, 1);
    for (size_t k = 0; k < n * n; k++) {
        list_factor(&op, 1)[k] = k % n == k / n + 1;
        mirror[k] = (k % n == k / n) - 2 * v[k / n] * v[k % n] / vector_dot(n, v, v);
    }
    SUCCEEDS(factors_transform(&test_arena, &op, mirror, n, &test_error));
    Stability growth;
    ck_assert_int_eq(
        operator_stability(&test_arena, &op.op, KRYLOV_SOLVER, true, &growth, &test_error),
        MSS_NO_CONVERGENCE);
}

TEST(a_matrix_that_would_not_fit_is_refused_with_its_size) {
    const char *message =
        failure(mss_matrix, FORMAT("drift: %s", matrix_text(200, random_matrix(200, 0))),
                SCHEMES("em"), MSS_BAD_INPUT);
    ASSERT_CONTAINS(message, "40000 x 40000");
    ASSERT_CONTAINS(message, "12.8 GB");
}

TEST(a_large_system_is_simulated_and_only_its_moment_ode_left_out) {
    const mss_study *study = heat(70);
    const mss_table *t =
        table_of(mss_moments, study,
                 OPTIONS(.schemes = LIST("exact", "platen-dsl"), .paths = 4096, .time = 0.05));
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "limit of 64");
    ASSERT_NEAR(last_number(t, "estimate"), last_number(t, "predicted"),
                4 * last_number(t, "stderr"));
    t = table_of(mss_verify, study,
                 OPTIONS(.schemes = LIST("exact", "em-dsl"), .paths = 4096, .time = 0.5));
    ck_assert_str_eq(word(t, 0, "verdict"), "inconclusive");
    ck_assert_str_eq(word(t, 1, "verdict"), "confirmed");
}

/* Advection with diffusion has the eigenvalues -11 + 2 sqrt(10) cos(k pi/(n + 1)), whose condition
 * is 10^(n/2). */
static double *advection(size_t n) {
    double *a = random_matrix(n, 0);
    for (size_t i = 0; i < n; i++) {
        a[i * n + i] = -11;
        if (i > 0) {
            a[i * n + i - 1] = 1;
            a[(i - 1) * n + i] = 10;
        }
    }
    return a;
}

static mss_study *with_even_noise(size_t n, const double *drift) {
    double *noise = random_matrix(n, 0);
    for (size_t i = 0; i < n; i++)
        noise[i * n + i] = 0.5;
    return study_from(n, drift, noise,
                      "step: 0.05\nparameters: {a: 0, b: 0}\nregion: {x: {parameter: a, range: [0, "
                      "1]}, y: {parameter: b, range: [0, 1]}}");
}

TEST_EACH(strong_advection_keeps_its_digits, 3) {
    const size_t n = (const size_t[]){12, 30, 80}[item];
    const double spread = 2 * sqrt(10) * cos(M_PI / (double)(n + 1)), slow = spread - 11,
                 fast = -spread - 11;
    const mss_study *study = with_even_noise(n, advection(n));
    const mss_table *t = table_of(mss_radius, study, SCHEMES("exact", "em-dsl"));
    ASSERT_CLOSE(number(t, 0, "rate"), 2 * slow + 0.25, 1e-10);
    ASSERT_CLOSE(number(t, 1, "radius"), exp(0.1 * slow) * 1.0125, 1e-10);
    t = table_of(
        mss_radius, study,
        OPTIONS(.schemes = LIST("theta-maruyama:theta=0.5"), .settings = LIST("step=100")));
    ASSERT_CLOSE(number(t, 0, "radius"), (pow(1 + 50 * fast, 2) + 25) / pow(1 - 50 * fast, 2),
                 1e-10);
    t = table_of(mss_steps, study,
                 OPTIONS(.schemes = LIST("em"), .step_from = 0.1, .step_to = 0.13));
    ASSERT_CLOSE(number(t, 0, "to"), (-2 * fast - 0.25) / (fast * fast), 1e-10);
    ck_assert_str_eq(notes(t, MSS_WARNING), "");
}

/* After a reflection, no change of units helps. */
TEST(a_grid_warns_where_digits_are_lost) {
    enum { N = 24 };
    double *a = advection(N), rows[N] = {0}, columns[N] = {0}, all = 0;
    for (size_t k = 0; k < (size_t)N * N; k++) {
        rows[k / N] += 2 * a[k] / N;
        columns[k % N] += 2 * a[k] / N;
        all += 4 * a[k] / N / N;
    }
    for (size_t k = 0; k < (size_t)N * N; k++)
        a[k] += all - rows[k / N] - columns[k % N];
    const mss_table *t = table_of(mss_grid, with_even_noise(N, a),
                                  OPTIONS(.schemes = LIST("exact"), .grid_x = 2, .grid_y = 2));
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "ill-conditioned");
}
