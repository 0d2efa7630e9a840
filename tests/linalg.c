#include "support.h"

#include "base/threads.h"
#include "base/wide.h"
#include "linalg/exponential.h"
#include "linalg/factor.h"
#include "linalg/packed.h"
#include "linalg/sylvester.h"

static ScaledMatrix exponential_of(size_t n, const double *a, double time) {
    ScaledMatrix result = {.entries = NEW(&test_arena, double, n *n)};
    SUCCEEDS(matrix_exponential(&test_arena, n, a, time, &result, &test_error));
    return result;
}

static double entry(ScaledMatrix matrix, size_t k) {
    return times_power_of_two(matrix.entries[k], matrix.exponent);
}

TEST(exponentials_keep_the_digits_of_each_entry) {
    const ScaledMatrix apart = exponential_of(2, (double[]){-1, 5, 0, -30}, 1),
                       stiff = exponential_of(2, (double[]){-1, 0, 1, -1e14}, 1);
    ASSERT_CLOSE(entry(apart, 1), 5 * (exp(-1) - exp(-30)) / 29, 1e-14);
    ASSERT_CLOSE(entry(apart, 3), exp(-30), 1e-13);
    ASSERT_CLOSE(entry(stiff, 0), exp(-1), 1e-14);
    ASSERT_CLOSE(entry(exponential_of(2, (double[]){-2, 1e12, 0, -2}, 1), 1), 1e12 * exp(-2),
                 1e-14);
    ASSERT_NEAR(entry(exponential_of(2, (double[]){0, 1, -1, 0}, 100), 1), sin(100), 1e-13);
}

TEST(exponentials_pass_the_range_of_a_double) {
    for (int sign = -1; sign <= 1; sign += 2) {
        const ScaledMatrix result =
            exponential_of(2, (double[]){5000 * sign, 1, -1, 5000 * sign}, 1);
        ASSERT_CLOSE(wide_log((Wide){result.entries[0], result.exponent}),
                     5000 * sign + log(cos(1)), 1e-15);
    }
}

TEST_EACH(products_agree_for_sparse_and_dense_factors, 3) {
    const size_t n = 300;
    double *a = random_matrix(n, 1), *b = random_matrix(n, 1), *out = random_matrix(n, 1),
           *alone = random_matrix(n, 1);
    for (size_t k = 0; item > 0 && k < n * n; k++)
        (item == 1 ? a : b)[k] *= k % 47 == 0;
    matrix_multiply(n, a, b, alone);
    threads_allow(3);
    matrix_multiply(n, a, b, out);
    ck_assert_double_eq(vector_distance(n * n, out, alone), 0);
    for (size_t k = 0; k < n * n; k += 101) {
        double sum = 0;
        for (size_t j = 0; j < n; j++)
            sum += a[k / n * n + j] * b[j * n + k % n];
        ASSERT_NEAR(out[k], sum, 1e-13);
    }
}

TEST_EACH(stein_and_lyapunov_equations_are_solved, 8) {
    const size_t n = (size_t[]){1, 2, 7, 70}[item / 2];
    const bool continuous = item % 2;
    double *c = random_matrix(n, 1), *work = random_matrix(n, 1), *image = random_matrix(n, 0);
    Schur form;
    SUCCEEDS(schur(&test_arena, n, random_matrix(n, 1 / sqrt((double)n)), &form, &test_error));
    matrix_pack(n, c, work);
    matrix_unpack(n, work, c);
    double *x = arena_copy(&test_arena, c, n * n, sizeof *c);
    solve_triangular_moments(n, form.triangle, continuous, 3, x, work);
    if (continuous) {
        matrix_product(n, n, n, 1, view(form.triangle, n), view(x, n), 0, image, n);
        matrix_product(n, n, n, 1, view(x, n), transposed(form.triangle, n), 1, image, n);
    } else {
        matrix_sandwich(n, form.triangle, x, 0, image, work);
    }
    for (size_t k = 0; k < n * n; k++)
        ASSERT_NEAR(3 * x[k] - image[k], c[k], 1e-13);
}

TEST(lapack_never_sees_an_infinity) {
    Eigenvalues spectrum;
    ck_assert_int_eq(
        eigenvalues(&test_arena, 2, (double[]){1, INFINITY, 2, 3}, &spectrum, &test_error),
        MSS_OVERFLOW);
}
