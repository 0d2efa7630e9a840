/* Radii and stability matrices, against reference values and closed forms. */
#include "support.h"

#include "expr/graph.h"

static const char *const PAPER_SCHEMES[] = {"exact", "em-dsl", "platen-dsl", "implicit-platen"};

TEST(radii_match_the_reference) {
    const Reference *r = reference("radius");
    for (size_t k = 0; k < r->rows; k++) {
        const char *const *cell = r->cells[k];
        ASSERT_CLOSE(
            radius_of(paper_study(cell[0], value_of(cell[1]), value_of(cell[2]), value_of(cell[3])),
                      cell[4]),
            value_of(cell[5]), 1e-10);
    }
}

static Complex random_complex(double size) {
    const double real = random_between(-size, size);
    return complex_from(real, random_between(-size, size));
}

static const char *scalar_study(Complex lambda, Complex sigma, Complex mu, double h) {
    return FORMAT("drift: {linear: %.17g + %.17g*i, rest: %.17g + %.17g*i}\nnoise: [%.17g + "
                  "%.17g*i]\nstep: %.17g",
                  creal(lambda), cimag(lambda), creal(sigma), cimag(sigma), creal(mu), cimag(mu),
                  h);
}

static double square(Complex z) {
    return creal(z * conj(z));
}

TEST(the_scalar_closed_forms_hold_at_complex_points) {
    for (int k = 0; k < 100; k++) {
        const Complex lambda = random_complex(3), sigma = random_complex(2), mu = random_complex(2);
        const double h = random_between(0.1, 2), growth = exp(2 * h * creal(lambda));
        const Complex u = h * sigma, v = sqrt(h) * mu;
        const mss_table *t = run(mss_radius, scalar_study(lambda, sigma, mu, h), NULL);
        ASSERT_NEAR(number(t, 0, "rate"), 2 * creal(lambda + sigma) + square(mu), 1e-13);
        ASSERT_CLOSE(number(t, 1, "radius"), growth * (square(1 + u) + square(v)), 1e-12);
        ASSERT_CLOSE(number(t, 2, "radius"),
                     growth * (square(1 + u) + square(v) * (1 + square(u + v) / 2)), 1e-12);
    }
}

TEST(the_papers_sufficient_conditions_give_stability_at_every_step) {
    int checked[2] = {0};
    while (checked[0] < 60 || checked[1] < 60) {
        const Complex lambda = random_complex(3), sigma = random_complex(2),
                      mu = random_complex(1.5);
        const double a = creal(lambda);
        const bool holds[] = {cabs(sigma) <= -M_SQRT2 * a,
                              square(sigma) + square(mu) * square(mu) / 2 <= 2 * a * a &&
                                  creal(sigma * conj(mu)) <= 0 &&
                                  square(mu) * square(sigma) <= -8 * a * a * a / 3};
        for (size_t k = 0; k < 2 && 2 * creal(lambda + sigma) + square(mu) < 0; k++) {
            checked[k] += holds[k];
            for (int power = -6; holds[k] && checked[k] <= 60 && power <= 6; power++)
                ck_assert_str_eq(
                    word(run(mss_radius, scalar_study(lambda, sigma, mu, pow(3, power)),
                             SCHEMES(PAPER_SCHEMES[k + 1])),
                         0, "verdict"),
                    "stable");
        }
    }
}

static const struct {
    const char *study, *scheme;
    double radius;
} CASES[] = {
    {"drift: [-1 0; 0 -2000]\nnoise: [0.5 0.3; 0.2 0.4]", "platen-dsl", 0.174896324343616},
    {"drift: [-0.3 pi; -pi -0.3]\nnoise: [0 sqrt(0.4); -sqrt(0.4) 0]", "midpoint", 0.941192809372},
    {"drift: -3\nnoise: sqrt(3)", "em", 7},
    {"drift: -3\nnoise: sqrt(3)\nstep: 1/2", "em", 7. / 4},
    {"drift: -3\nnoise: sqrt(3)\nstep: 1/4", "em", 13. / 16},
    {"drift: -1\nnoise: 1", "theta-milstein:theta=0.25", 1},
    {"drift: -1\nnoise: [1, 2, 0.5]", "em-dsl", 6.25 / (M_E * M_E)},
    {"drift: -1e12\nnoise: 1", "split-step", 2 / ((1 + 1e12) * (1 + 1e12))},
    {"drift: -1\nnoise: 1\ncalculus: stratonovich", "exact", 1},
    /* R = 1 + w + w^2/2 with w = -1 + x1 + x2 */
    {"drift: -1\nnoise: [1, 1]\ncalculus: stratonovich", "heun", 0.25 + 1 + 3},
    {"regions/heat.yaml", "platen-dsl", 0.8096753485}};

TEST_EACH(known_cases_have_their_radius, COUNT(CASES)) {
    ASSERT_CLOSE(radius_of(CASES[item].study, CASES[item].scheme), CASES[item].radius, 1e-10);
}

typedef struct Two {
    double m[4];
} Two;

static Two times(Two a, Two b) {
    Two c;
    matrix_multiply(2, a.m, b.m, c.m);
    return c;
}

static Two plus(Two a, double factor, Two b) {
    vector_add(4, factor, b.m, a.m);
    return a;
}

static double kronecker(Two a, Two b, size_t row, size_t column) {
    return a.m[row / 2 * 2 + column / 2] * b.m[row % 2 * 2 + column % 2];
}

TEST(matrices_are_the_corrected_closed_forms) {
    const Two one = {{1, 0, 0, 1}}, a = {{-1, 2, 0, -1}}, b = {{0.3, 1, -0.7, 0.2}},
              e = {{exp(-1), 2 * exp(-1), 0, exp(-1)}}, r = {{0.5, 0.5, 0, 0.5}};
    const Two lawson = plus(times(times(b, e), plus(one, 1, b)), -1, times(e, b)),
              plain = times(b, plus(a, 1, b)), none = {{0}};
    const struct {
        const char *scheme;
        Two mean, first, second;
    } forms[] = {{"em-dsl", e, times(e, b), none},
                 {"platen-dsl", e, times(e, b), lawson},
                 {"implicit-platen", r, times(r, b), times(r, plain)},
                 {"em", plus(one, 1, a), b, none},
                 {"platen", plus(one, 1, a), b, plain}};
    const char *study = "drift: [-1 2; 0 -1]\nnoise: [0.3 1; -0.7 0.2]";
    const mss_table *generator =
        run(mss_matrix, study, OPTIONS(.schemes = LIST("exact"), .settings = LIST("step=7")));
    for (size_t k = 0; k < 16; k++)
        ASSERT_NEAR(mss_table_number(generator, k / 4, k % 4),
                    kronecker(one, a, k / 4, k % 4) + kronecker(a, one, k / 4, k % 4) +
                        kronecker(b, b, k / 4, k % 4),
                    1e-15);
    for (size_t f = 0; f < COUNT(forms); f++) {
        const mss_table *t = run(mss_matrix, study, SCHEMES(forms[f].scheme));
        for (size_t i = 0; i < 4; i++)
            for (size_t j = 0; j < 4; j++)
                ASSERT_NEAR(mss_table_number(t, i, j),
                            kronecker(forms[f].mean, forms[f].mean, i, j) +
                                kronecker(forms[f].first, forms[f].first, i, j) +
                                kronecker(forms[f].second, forms[f].second, i, j) / 2,
                            1e-14);
    }
}

TEST(a_complex_matrix_conjugates_its_left_factor) {
    const mss_table *t = run(mss_matrix, "drift: [i 0; 0 1]", SCHEMES("em"));
    ASSERT_NEAR(mss_table_number(t, 1, 1), 2, 0);
    ASSERT_NEAR(mss_table_imaginary(t, 1, 1), -2, 0);
    ASSERT_NEAR(mss_table_imaginary(t, 2, 2), 2, 0);
}

TEST(radii_beyond_a_double_keep_their_rate_and_verdict) {
    const mss_table *small = run(mss_radius, "drift: [-2000 1; -1 -2000]\nnoise: 2*I",
                                 SCHEMES("exact", "em-dsl", "em-fsl"));
    const mss_table *large = run(mss_radius, "drift: 1e200", SCHEMES("em"));
    const double rates[] = {-3996, -4000 + log(5), -3996};
    for (size_t k = 0; k < 3; k++) {
        ck_assert_double_eq(number(small, k, "radius"), 0);
        ASSERT_CLOSE(number(small, k, "rate"), rates[k], 1e-13);
        ck_assert_str_eq(word(small, k, "verdict"), "stable");
    }
    ck_assert_double_eq(number(large, 0, "radius"), INFINITY);
    ASSERT_CLOSE(number(large, 0, "rate"), 400 * M_LN10, 1e-14);
    ck_assert_str_eq(word(large, 0, "verdict"), "unstable");
}

/* Without noise, a triple defective eigenvalue: an eigensolver alone is off by 1e-5 here. */
TEST_EACH(verdicts_hold_at_defective_eigenvalues, 44) {
    const double angle = 0.37 * (double)(item % 11), c = cos(angle), s = sin(angle),
                 lambda = (double[]){-1e-4, -1e-6, 1e-6, 1e-4}[item % 4];
    const mss_table *t =
        run(mss_radius,
            FORMAT("drift: %s",
                   matrix_text(2, (double[]){lambda - c * s, c * c, -s * s, lambda + c * s})),
            NULL);
    for (size_t k = 0; k < 4; k++) {
        ck_assert_str_eq(word(t, k, "verdict"), lambda < 0 ? "stable" : "unstable");
        ASSERT_NEAR(number(t, k, "rate"), 2 * lambda, 1e-7);
    }
}

TEST(a_triangular_jordan_block_is_decided_exactly) {
    const size_t n = 40;
    double *a = random_matrix(n, 0);
    for (size_t i = 0; i < n; i++) {
        a[i * n + i] = -1e-9;
        a[i * n + (i + 1) % n] = i + 1 < n;
    }
    const mss_table *t = run(mss_radius, FORMAT("drift: %s", matrix_text(n, a)), NULL);
    for (size_t k = 0; k < 4; k++) {
        ck_assert_str_eq(word(t, k, "verdict"), "stable");
        ASSERT_CLOSE(number(t, k, "rate"), -2e-9, 1e-6);
    }
}

static const char *const MARGINAL[][2] = {{"drift: [0 1; -1 0]", "exact"},
                                          {"drift: [0 10*pi; -10*pi 0]", "em-dsl"},
                                          {"drift: 7i", "midpoint"},
                                          {"drift: -1\nnoise: sqrt(2)", "exact"},
                                          {"drift: -3\nnoise: sqrt(3)\nstep: 1/3", "em"},
                                          {"drift: [-0.48 0.36; -0.64 0.48]", "em-dsl"},
                                          {"drift: 0", "platen15"},
                                          {"drift: -1/2\nnoise: 1", "em-fsl"}};

TEST_EACH(a_radius_of_one_is_marginal, COUNT(MARGINAL)) {
    ck_assert_str_eq(
        word(run(mss_radius, MARGINAL[item][0], SCHEMES(MARGINAL[item][1])), 0, "verdict"),
        "marginal");
}

TEST(an_ill_conditioned_radius_is_reported) {
    ASSERT_CONTAINS(
        notes(run(mss_radius, "drift: [-1.48 0.36; -0.64 -0.52]", SCHEMES("exact")), MSS_WARNING),
        "ill-conditioned");
    ASSERT_CONTAINS(notes(run(mss_radius, "drift: -1\nstep: 1e-14", SCHEMES("em")), MSS_WARNING),
                    "rate of em uncertain");
    ck_assert_str_eq(notes(run(mss_radius, "regions/nonnormal.yaml", NULL), MSS_WARNING), "");
}

/* Clipping gives the midpoint rule a finite moment, and takes it through quadrature. The norms of
 * the balanced scheme depend on the basis. */
TEST_EACH(radii_are_invariant_under_similarity_and_scaling_of_time, scheme_form_count()) {
    seed_random(item);
    const char *scheme = FORMAT("%s%s", scheme_form(item),
                                starts_with(scheme_form(item), "midpoint") ? ":clip=2" : "");
    const char *study =
        "parameters: {c: 1, k: 0}\nstep: 0.3/c\nmatrices: {A: %s, R: %s, B: %s, N: %s}\n"
        "drift: {linear: c*(I + k*N)*(A - I)*(I - k*N), rest: c*(I + k*N)*R*(I - k*N)}\n"
        "noise: {linear: sqrt(c)*(I + k*N)*A/2*(I - k*N), rest: sqrt(c)*(I + k*N)*B*(I - k*N)}";
    const char *paths[4];
    for (size_t k = 0; k < 4; k++) {
        const double *m =
            k < 3 ? random_matrix(3, 0.5) : (double[]){0, 1, 2, 0, 0, 0, 0, 0, 0}; /* N^2 = 0 */
        paths[k] =
            temporary_text(FORMAT("%zu.txt", k), FORMAT("%g %g %g\n%g %g %g\n%g %g %g", m[0], m[1],
                                                        m[2], m[3], m[4], m[5], m[6], m[7], m[8]));
    }
    const mss_study *opened = study_of(FORMAT(study, paths[0], paths[1], paths[2], paths[3]));
    const double plain = number(table_of(mss_radius, opened, SCHEMES(scheme)), 0, "radius");
    ASSERT_CLOSE(
        number(table_of(mss_radius, opened,
                        OPTIONS(.schemes = LIST(scheme),
                                .settings = LIST(strcmp(scheme, "balanced") == 0 ? "k=0" : "k=1.5",
                                                 "c=7"))),
               0, "radius"),
        plain, 1e-10);
}

TEST(one_noise_schemes_say_so) {
    const char *study = "drift: -1\nnoise: [1, 1]";
    ASSERT_CONTAINS(failure(mss_radius, study, SCHEMES("platen15-dsl"), MSS_BAD_INPUT),
                    "one noise only");
    const mss_table *t = run(mss_radius, study, NULL);
    ck_assert_uint_eq(mss_table_rows(t), 2);
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "platen-dsl and implicit-platen");
}

/* In even units the equation is a rotation with symmetric noise, and the trace is an eigenvector.
 */
TEST(uneven_units_cost_no_digits_at_a_small_step) {
    const mss_table *t =
        run(mss_radius, "drift: [-1 1e8; -1e-8 -1]\nnoise: [0 0.5e8; 0.5e-8 0]\nstep: 1e-9",
            SCHEMES("em"));
    ASSERT_NEAR(number(t, 0, "radius"), 1 - 1.75e-9, 1e-14);
}
