#include "stability/balance.h"

#include "linalg/factor.h"
#include "linalg/units.h"

#include <float.h>

static void scale_entry(Operator *op, size_t cell, double factor) {
    for (size_t k = cell; k < op->count * op->n * op->n; k += op->n * op->n) {
        op->factors[k] *= factor;
        if (op->errors)
            op->errors[k] *= factor;
    }
}

/* Roughly the part of the operator's Frobenius norm that units can change. */
static double off_diagonal_size(const Operator *op, const double *units) {
    const size_t n = op->n;
    const double partner = op->continuous ? (double)n : vector_dot(n * n, op->factors, op->factors);
    double size = 2 * sqrt(partner * off_diagonal_squares(n, units, op->factors));
    for (size_t j = 1; j < op->count; j++)
        size += off_diagonal_squares(n, units, operator_factor(op, j));
    return size;
}

/* Makes the mean part symmetric in size, unless the noise would lose more than that gains. */
static mss_status symmetrise(Arena *arena, Operator *op, mss_error *error) {
    double *units = NULL;
    TRY(symmetric_units(arena, op->n, op->factors, &units, error));
    if (!units || !(off_diagonal_size(op, units) < off_diagonal_size(op, NULL)))
        return MSS_OK;
    for (size_t j = 0; j < op->count; j++) {
        change_units(op->n, units, 1, operator_factor(op, j));
        if (op->errors)
            change_units(op->n, units, 1, op->errors + j * op->n * op->n);
    }
    op->relative_error += DBL_EPSILON;
    return MSS_OK;
}

mss_status operator_balance(Arena *arena, Operator *op, mss_error *error) {
    const size_t n = op->n, total = op->count * n * n;
    const ArenaBlock *mark = arena->used;
    double *sum = NEW(arena, double, n *n), *scales = NEW(arena, double, n);
    if (!sum || !scales)
        return NO_MEMORY(error);
    operator_magnitudes(op, sum);
    for (size_t i = 0; i < n;
         i++) /* beside the ones of a small step, LAPACK would stop too early */
        sum[i * n + i] = 0;
    TRY(balancing_scales(n, sum, scales, error));
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            scale_entry(op, i * n + j, scales[j] / scales[i]);
    TRY(symmetrise(arena, op, error));
    const double shift = op->continuous ? 0 : vector_normalise(total, op->factors);
    op->exponent += shift;
    if (op->errors)
        vector_shift(total, -shift, op->errors);
    arena_release(arena, mark);
    return MSS_OK;
}
