#include "stability/balance.h"

#include "linalg/factor.h"

#include <float.h>

/* In bits: units closer than this are not worth the rounding that changing them costs. */
static const double LEAST_SPREAD = 8;

static void scale_entry(Operator *op, size_t cell, double factor) {
    for (size_t k = cell; k < op->count * op->n * op->n; k += op->n * op->n) {
        op->factors[k] *= factor;
        if (op->errors)
            op->errors[k] *= factor;
    }
}

/* The log2 of units in which the strongest two-way couplings, Prim's spanning tree of them, are
 * symmetric. `strength` and `partner` start as zeros. */
static void symmetric_units(size_t n, const double *sum, double *strength, size_t *partner,
                            double *units) {
    for (size_t joined = 0, next = 0; joined < n; joined++) {
        const size_t i = next, from = partner[i];
        units[i] = strength[i] > 0
                       ? units[from] + (log2(sum[i * n + from]) - log2(sum[from * n + i])) / 2
                       : 0;
        strength[i] = -1;
        for (size_t j = 0; j < n; j++) {
            if (strength[j] >= 0 && sum[i * n + j] * sum[j * n + i] > strength[j]) {
                strength[j] = sum[i * n + j] * sum[j * n + i];
                partner[j] = i;
            }
            next = strength[j] > strength[next] ? j : next;
        }
    }
}

/* Along a chain such as advection with diffusion, each row is as large as its column, and LAPACK
 * changes nothing. Yet the condition of the eigenvalues grows exponentially with the chain. */
static mss_status symmetrise(Arena *arena, Operator *op, double *sum, mss_error *error) {
    const size_t n = op->n;
    double *units = NEW(arena, double, 2 * n), before = 0, after = 0;
    size_t *partner = NEW(arena, size_t, n);
    if (!units || !partner)
        return NO_MEMORY(error);
    operator_magnitudes(op, sum);
    symmetric_units(n, sum, units + n, partner, units);
    const double spread = vector_largest(n, units);
    if (!(spread > LEAST_SPREAD))
        return MSS_OK;
    for (size_t k = 0; k < n * n; k++) {
        const double old = k / n == k % n ? 0 : sum[k];
        /* The factor of each entry replaces it. Whole bits are apart, so that only it is rounded.
         */
        const double to = units[k % n], from = units[k / n];
        sum[k] = old > 0 ? times_power_of_two(exp2(to - floor(to)) / exp2(from - floor(from)),
                                              floor(to) - floor(from))
                         : 1;
        before += old * old;
        after += old * sum[k] * old * sum[k];
    }
    if (!(after < before))
        return MSS_OK;
    for (size_t k = 0; k < n * n; k++)
        scale_entry(op, k, sum[k]);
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
    TRY(balancing_scales(n, sum, scales, error));
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            scale_entry(op, i * n + j, scales[j] / scales[i]);
    if (n > 2)
        TRY(symmetrise(arena, op, sum, error));
    const double shift = op->continuous ? 0 : vector_normalise(total, op->factors);
    op->exponent += shift;
    if (op->errors)
        vector_shift(total, -shift, op->errors);
    arena_release(arena, mark);
    return MSS_OK;
}
