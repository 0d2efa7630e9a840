#include "operator/balance.h"

#include "linalg/factor.h"

static void scale_entry(Operator *op, size_t cell, double factor) {
    for (size_t k = cell; k < op->count * op->n * op->n; k += op->n * op->n) {
        op->factors[k] *= factor;
        if (op->errors)
            op->errors[k] *= factor;
    }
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
    const double shift = op->continuous ? 0 : vector_normalise(total, op->factors);
    op->exponent += shift;
    if (op->errors)
        vector_shift(total, -shift, op->errors);
    arena_release(arena, mark);
    return MSS_OK;
}
