#include "operator/tensor_power.h"

#include <float.h>
#include <math.h>
#include <string.h>

double tensor_order(size_t n, size_t q) {
    double order = 1;
    for (size_t k = 1; k <= q; k++)
        order = order * (double)(n + k - 1) / (double)k;
    return order;
}

/* Each product arises once as one of the degree before times its last state, or a later one. */
static mss_status raise_degree(Arena *arena, size_t n, const Products *before, Products *now,
                               Products *next, mss_error *error) {
    now->raised = NEW(arena, size_t, now->count * n);
    now->root = NEW(arena, double, now->count *n);
    next->lower = NEW(arena, size_t, now->count * n);
    if (!now->raised || !now->root || !next->lower)
        return NO_MEMORY(error);
    for (size_t k = 0; k < now->count * n; k++) {
        if (before && k % n < now->lower[k / n] % n)
            continue;
        next->lower[next->count] = k;
        now->raised[k] = next->count++;
    }
    for (size_t k = 0; k < now->count * n; k++) {
        const size_t state = k % n, last = before ? now->lower[k / n] % n : 0,
                     without = before ? now->lower[k / n] - last + state : 0;
        if (state < last)
            now->raised[k] = now->raised[before->raised[without] * n + last];
        now->root[k] = !before ? 1 : sqrt(round(pow(before->root[without], 2)) + (state == last));
    }
    return MSS_OK;
}

mss_status tensor_power_create(Arena *arena, size_t n, size_t q, TensorPower *power,
                               mss_error *error) {
    Products *degrees = NEW(arena, Products, q + 1);
    if (!degrees)
        return NO_MEMORY(error);
    degrees[0].count = 1;
    for (size_t k = 0; k < q; k++)
        TRY(raise_degree(arena, n, k > 0 ? &degrees[k - 1] : NULL, &degrees[k], &degrees[k + 1],
                         error));
    /* To divide by the largest root keeps the recurrence of a step stable. */
    for (size_t k = 0; k < q; k++) {
        for (size_t pair = 0; pair < degrees[k].count * n; pair++) {
            size_t *lower = &degrees[k + 1].lower[degrees[k].raised[pair]];
            *lower = degrees[k].root[pair] > degrees[k].root[*lower] ? pair : *lower;
        }
    }
    const size_t order = degrees[q].count;
    *power = (TensorPower){n, q, order, degrees, NEW(arena, double, 2 * order * order)};
    return power->work ? MSS_OK : NO_MEMORY(error);
}

void tensor_power_raise(const TensorPower *power, size_t degree, const double *lower,
                        const double *step, double *out) {
    const Products *p = &power->degrees[degree];
    const size_t n = power->n, order = p[1].count;
    memset(out, 0, order * order * sizeof *out);
    for (size_t row = 0; row < order; row++) {
        const size_t pair = p[1].lower[row];
        const double *before = lower + pair / n * p->count, *linear = step + pair % n * n,
                     per_root = 1 / p->root[pair];
        for (size_t k = 0; k < p->count; k++)
            for (size_t j = 0; before[k] != 0 && j < n; j++)
                out[row * order + p->raised[k * n + j]] +=
                    per_root * before[k] * linear[j] * p->root[k * n + j];
    }
}

ScaledMatrix tensor_power_of_step(const TensorPower *power, ScaledMatrix step) {
    ScaledMatrix now = step;
    for (size_t degree = 1; degree < power->q; degree++) {
        const size_t order = power->degrees[degree + 1].count;
        double *next = power->work + degree % 2 * power->order * power->order;
        tensor_power_raise(power, degree, now.entries, step.entries, next);
        now = (ScaledMatrix){next,
                             now.exponent + step.exponent + vector_normalise(order * order, next)};
    }
    return now;
}

/* sum += factor D(a), where Z' = D(a) Z if Y' = a Y. */
static void add_derivation(const TensorPower *power, double factor, const double *a, double *sum) {
    const Products *p = &power->degrees[power->q - 1];
    const size_t n = power->n;
    for (size_t k = 0; k < p->count * n; k += n)
        for (size_t i = 0; i < n; i++)
            for (size_t j = 0; j < n; j++)
                sum[p->raised[k + i] * power->order + p->raised[k + j]] +=
                    factor * a[i * n + j] * p->root[k + i] * p->root[k + j];
}

/* By Ito's formula, a noise B becomes D(B), and adds (D(B)^2 - D(B^2))/2 to the drift D(A). */
mss_status tensor_power_of_generator(Arena *arena, const TensorPower *power, FactorList *list,
                                     mss_error *error) {
    const size_t order = power->order, size = order * order, n = power->n;
    double *lifted = NEW(arena, double, list->count *size), largest = 0;
    if (!lifted)
        return NO_MEMORY(error);
    for (size_t m = 0; m < list->count; m++) {
        const double *factor = list_factor(list, m);
        add_derivation(power, 1, factor, lifted + m * size);
        if (m == 0)
            continue;
        matrix_multiply(n, factor, factor, power->work);
        add_derivation(power, -0.5, power->work, lifted);
        matrix_product(order, order, order, 0.5, view(lifted + m * size, order),
                       view(lifted + m * size, order), 1, lifted, order);
        largest += pow((double)power->q * vector_largest(n * n, factor), 2);
    }
    if (!isfinite(vector_largest(size, lifted) + largest))
        return FAIL(error, MSS_OVERFLOW, "the matrices overflow; rescale the equation");
    /* The errors of the drift are those of its terms, which can cancel. */
    if (!(list->errors = NEW(arena, double, list->count *size)))
        return NO_MEMORY(error);
    for (size_t k = 0; k < size; k++)
        list->errors[k] = lifted[k] != 0 ? DBL_EPSILON * largest : 0;
    list->relative_error += 2 * DBL_EPSILON;
    list->factors = lifted;
    list->op.n = list->dimension = order;
    return MSS_OK;
}
