#include "stability/prediction.h"

#include "linalg/factor.h"
#include "linalg/sylvester.h"

mss_status predict_moments(Arena *arena, const Operator *op, const double *initial, uint64_t every,
                           size_t times, Wide *diagonals, mss_error *error) {
    const size_t n = op->n;
    double *x = NEW(arena, double, n *n), *next = NEW(arena, double, n *n),
           *work = NEW(arena, double, n *n);
    if (!x || !next || !work)
        return NO_MEMORY(error);
    vector_copy(n, initial, work);
    double exponent = 2 * vector_normalise(n, work);
    matrix_product(n, 1, n, 1, view(work, 1), view(work, n), 0, x, n);
    for (size_t time = 0; time < times; time++) {
        for (uint64_t step = 0; time > 0 && step < every && !op->infinite; step++) {
            operator_apply(op, 0, x, next, work);
            vector_copy(n * n, next, x);
            exponent += 2 * op->exponent + vector_normalise(n * n, x);
        }
        for (size_t i = 0; i < n; i++)
            diagonals[time * n + i] =
                (Wide){.mantissa = op->infinite && time > 0 ? INFINITY : fmax(0, x[i * n + i]),
                       .exponent = exponent};
    }
    return MSS_OK;
}

/* Solves (threshold - A) x = b for the matrix [A b; 0 *] of order n + 1. */
static mss_status fixed_point(Arena *arena, size_t n, const double *bordered, double threshold,
                              double *x, mss_error *error) {
    double *shifted = NEW(arena, double, n *n);
    if (!shifted)
        return NO_MEMORY(error);
    for (size_t i = 0; i < n; i++) {
        vector_add(n, -1, bordered + i * (n + 1), shifted + i * n);
        shifted[i * n + i] += threshold;
        x[i] = bordered[i * (n + 1) + n];
    }
    Lu lu;
    TRY(lu_factor(arena, n, shifted, &lu, error));
    if (lu.singular)
        return FAIL(error, MSS_NO_CONVERGENCE, "the stationary moments are not determined");
    lu_solve(&lu, 1, x);
    return MSS_OK;
}

static mss_status solve_densely(Arena *arena, const Operator *op, double *diagonal,
                                mss_error *error) {
    const size_t size = packed_size(op->n);
    double *packed = operator_packed(arena, op), *x = NEW(arena, double, size);
    if (!packed || !x)
        return NO_MEMORY(error);
    TRY(fixed_point(arena, size - 1, packed, operator_threshold(op), x, error));
    for (size_t i = 0, k = 0; i + 1 < op->n; k += op->n - i++)
        diagonal[i] = x[k];
    return MSS_OK;
}

static void copy_corner(size_t n, const double *from, size_t from_order, double *to,
                        size_t to_order) {
    for (size_t i = 0; i < n; i++)
        vector_copy(n, from + i * from_order, to + i * to_order);
}

/* The covariance C satisfies (threshold - S0) C = N(C + m m'), with the mean m. Iterating that
 * converges because the operator is stable. */
static mss_status solve_by_iteration(Arena *arena, const Operator *op, double *diagonal,
                                     mss_error *error) {
    enum { MOST_ITERATIONS = 5000 };
    const size_t whole = op->n, n = whole - 1;
    double *mean = NEW(arena, double, whole), *x = NEW(arena, double, 6 * whole * whole);
    if (!mean || !x)
        return NO_MEMORY(error);
    double *image = x + whole * whole, *work = image + whole * whole,
           *corner = work + whole * whole, *turned = corner + whole * whole,
           *back = turned + whole * whole;
    TRY(fixed_point(arena, n, op->factors,
                    op->continuous ? 0 : times_power_of_two(1, -op->exponent), mean, error));
    mean[n] = 1;
    copy_corner(n, op->factors, whole, corner, n);
    Schur form;
    TRY(schur(arena, n, corner, &form, error));
    vector_copy(n * n, form.basis, back);
    matrix_transpose(n, back);
    /* Each turn adds the next term of the series. */
    matrix_product(whole, 1, whole, 1, view(mean, 1), view(mean, whole), 0, x, whole);
    for (size_t i = 0; i < n; i++)
        diagonal[i] = mean[i] * mean[i];
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        operator_apply(op, 1, x, image, work);
        copy_corner(n, image, whole, corner, n);
        matrix_sandwich(n, back, corner, 0, turned, work);
        solve_triangular_moments(n, form.triangle, op->continuous, operator_threshold(op), turned,
                                 work);
        matrix_sandwich(n, form.basis, turned, 0, corner, work);
        vector_scale(whole * whole, 0, x);
        copy_corner(n, corner, n, x, whole);
        for (size_t i = 0; i < n; i++)
            diagonal[i] += corner[i * n + i];
        if (vector_largest(n * n, corner) <= 1e-15 * vector_largest(n, diagonal))
            return MSS_OK;
    }
    return FAIL(
        error, MSS_NO_CONVERGENCE,
        "the stationary moments did not converge in %d iterations: the scheme is barely stable",
        MOST_ITERATIONS);
}

mss_status stationary_moments(Arena *arena, const Operator *op, double *diagonal,
                              mss_error *error) {
    enum { LARGEST_DENSE = 32 };
    return op->n <= LARGEST_DENSE ? solve_densely(arena, op, diagonal, error)
                                  : solve_by_iteration(arena, op, diagonal, error);
}
