#include "operator/simplify.h"

#include "linalg/factor.h"

#include <math.h>
#include <string.h>

/* Directions that hold less than this fraction of the factors are rounding. */
static const double RANGE_TOLERANCE = 1e-14;

/* A sample shows the whole range only if it is this much wider. A second try is so much wider. */
enum { SPARE_SAMPLES = 8, WIDER = 4 };

/* Leaves out the noise factors that vanish. */
static void drop_zero_factors(FactorList *list) {
    const size_t size = list->op.n * list->op.n, count = list->count;
    list->count = 1;
    for (size_t j = 1; j < count; j++) {
        if (vector_largest(size, list_factor(list, j)) == 0)
            continue;
        memmove(list_factor(list, list->count), list_factor(list, j), size * sizeof(double));
        if (list->errors)
            memmove(list->errors + list->count * size, list->errors + j * size,
                    size * sizeof(double));
        list->count++;
    }
}

/* The equation is in natural units already; this follows what a scheme has made of it. */
static mss_status balance(Arena *arena, FactorList *list, mss_error *error) {
    const size_t n = list->op.n, total = list->count * n * n;
    double *sum = NEW(arena, double, n *n), *scales = NEW(arena, double, n);
    if (!sum || !scales)
        return NO_MEMORY(error);
    for (size_t j = 0; j < list->count; j++)
        for (size_t k = 0; k < n * n; k++)
            sum[k] += fabs(list_factor(list, j)[k]);
    for (size_t i = 0; i < n;
         i++) /* beside the ones of a small step, LAPACK would stop too early */
        sum[i * n + i] = 0;
    TRY(balancing_scales(n, sum, scales, error));
    for (size_t row = 0, k = 0; row < list->count * n; row++) {
        for (size_t j = 0; j < n; j++, k++) {
            list->factors[k] *= scales[j] / scales[row % n];
            if (list->errors)
                list->errors[k] *= scales[j] / scales[row % n];
        }
    }
    const double shift = is_generator(list) ? 0 : vector_normalise(total, list->factors);
    list->exponent += shift;
    if (list->errors)
        vector_shift(total, -shift, list->errors);
    return MSS_OK;
}

/* Rows that span the range, if it has fewer than `width` dimensions: the factors times random
 * signs. */
static mss_status sample_range(Arena *arena, const FactorList *list, size_t width, double *rows,
                               size_t *rank, mss_error *error) {
    const size_t n = list->op.n;
    double *signs = NEW(arena, double, width *n);
    if (!signs)
        return NO_MEMORY(error);
    uint64_t state = 1;
    for (size_t j = 0; j < list->count; j++) {
        for (size_t k = 0; k < width * n; k++) {
            state = state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
            signs[k] = state >> 63 ? 1 : -1;
        }
        matrix_product(width, n, n, 1, view(signs, n), transposed(list_factor(list, j), n), 1, rows,
                       n);
    }
    return orthonormal_basis(arena, n, width, rows, RANGE_TOLERANCE / 4, rank, error);
}

static mss_status try_projection(Arena *arena, FactorList *list, size_t width, mss_error *error) {
    const size_t n = list->op.n;
    double *rows = NEW(arena, double, width *n), *basis = NEW(arena, double, width *n),
           *left_out = NEW(arena, double, n *n);
    if (!rows || !basis || !left_out)
        return NO_MEMORY(error);
    size_t rank = 0;
    TRY(sample_range(arena, list, width, rows, &rank, error));
    if (rank + SPARE_SAMPLES > width)
        return MSS_OK;
    double loss = 0;
    for (size_t j = 0; j < list->count; j++) {
        vector_copy(n * n, list_factor(list, j), left_out);
        matrix_product(rank, n, n, 1, view(rows, n), view(left_out, n), 0, basis, n);
        matrix_product(n, rank, n, -1, transposed(rows, n), view(basis, n), 1, left_out, n);
        loss += vector_dot(n * n, left_out, left_out);
    }
    if (loss > 16 * RANGE_TOLERANCE * RANGE_TOLERANCE *
                   vector_dot(list->count * n * n, list->factors, list->factors))
        return MSS_OK;
    for (size_t i = 0; i < n; i++)
        for (size_t k = 0; k < rank; k++)
            basis[i * rank + k] = rows[k * n + i];
    list->errors = NULL;
    list->norm_error += 4 * RANGE_TOLERANCE;
    return factors_transform(arena, list, basis, rank, error);
}

mss_status factors_simplify(Arena *arena, Operator *base, size_t sampled_ranks, mss_error *error) {
    FactorList *list = (FactorList *)base;
    const size_t n = list->op.n;
    const ArenaBlock *mark = arena->used;
    if (list->cross_count > 0)
        return MSS_OK;
    drop_zero_factors(list);
    TRY(balance(arena, list, error));
    arena_release(arena, mark);
    for (size_t width = sampled_ranks; !is_generator(list) && list->op.n == n && 0 < width &&
                                       2 * width <= n && width <= WIDER * sampled_ranks;
         width *= WIDER) {
        TRY(try_projection(arena, list, width, error));
        arena_release(arena, mark);
    }
    return MSS_OK;
}
