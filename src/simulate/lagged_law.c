#include "simulate/lagged_law.h"

#include "base/wide.h"

#include <string.h>

/* In bits, of the sum of squares: rescaling touches every entry, so it waits this long. */
static const double FARTHEST_FROM_ONE = 200;

mss_status lagged_law_create(Arena *arena, size_t n, size_t slots, const double *initial,
                             LaggedLaw *law, mss_error *error) {
    const size_t size = n * slots;
    *law = (LaggedLaw){.n = n,
                       .slots = slots,
                       .mean = NEW(arena, double, size),
                       .covariance = NEW(arena, double, size *size),
                       .work = NEW(arena, double, n *(size + 2 * n + 1))};
    if (!law->mean || !law->covariance || !law->work)
        return NO_MEMORY(error);
    if (!initial)
        matrix_identity(size, law->covariance);
    for (size_t slot = 0; initial && slot < slots; slot++)
        vector_copy(n, initial, law->mean + slot * n);
    law->exponent = vector_normalise(size, law->mean);
    return MSS_OK;
}

void lagged_add_square(const LaggedLaw *law, const LaggedTerm *terms, size_t count, double factor,
                       double *sum) {
    const size_t n = law->n, size = n * law->slots;
    double *image = law->work, *mean = image + n * n;
    memset(mean, 0, n * sizeof *mean);
    for (const LaggedTerm *b = terms; b < terms + count; b++) {
        if (!b->matrix)
            continue;
        memset(image, 0, n * n * sizeof *image);
        for (const LaggedTerm *a = terms; a < terms + count; a++)
            if (a->matrix)
                matrix_product(n, n, n, 1, view(a->matrix, n),
                               view(lagged_covariance(law, a->lag, b->lag), size), 1, image, n);
        matrix_product(n, n, n, factor, view(image, n), transposed(b->matrix, n), 1, sum, n);
        for (size_t i = 0; i < n; i++)
            mean[i] += vector_dot(n, b->matrix + i * n, lagged_mean(law, b->lag));
    }
    for (size_t i = 0; i < n; i++)
        vector_add(n, factor * mean[i], mean, sum + i * n);
}

void lagged_push(LaggedLaw *law, const LaggedTerm *terms, size_t count, const double *noise) {
    const size_t n = law->n, size = n * law->slots;
    double *row = law->work, *own = row + n * size, *mean = own + n * n;
    memset(row, 0, n * (size + n + 1) * sizeof *row);
    vector_copy(n * n, noise, own);
    for (const LaggedTerm *term = terms; term < terms + count; term++) {
        const double *from = lagged_mean(law, term->lag);
        if (!term->matrix)
            continue;
        matrix_product(n, n, size, 1, view(term->matrix, n),
                       view(law->covariance + (size_t)(from - law->mean) * size, size), 1, row,
                       size);
        for (size_t i = 0; i < n; i++)
            mean[i] += vector_dot(n, term->matrix + i * n, from);
    }
    for (const LaggedTerm *term = terms; term < terms + count; term++)
        if (term->matrix)
            matrix_product(n, n, n, 1, view(row + (lagged_mean(law, term->lag) - law->mean), size),
                           transposed(term->matrix, n), 1, own, n);
    law->newest = (law->newest + 1) % law->slots;
    const size_t at = law->newest * n;
    /* Rounding must not build up a part that is not symmetric. */
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            row[i * size + at + j] = (own[i * n + j] + own[j * n + i]) / 2;
    vector_copy(n, mean, law->mean + at);
    vector_copy(n * size, row, law->covariance + at * size);
    for (size_t j = 0; j < size; j++)
        for (size_t i = 0; i < n; i++)
            law->covariance[j * size + at + i] = row[i * size + j];
}

double lagged_rescale(LaggedLaw *law) {
    const size_t size = law->n * law->slots;
    double sum = vector_dot(size, law->mean, law->mean);
    for (size_t i = 0; i < size; i++)
        sum += law->covariance[i * (size + 1)];
    if (!isfinite(sum) || fabs(binary_exponent(sum)) < FARTHEST_FROM_ONE)
        return sum;
    const double shift = floor(binary_exponent(sum) / 2);
    vector_shift(size, -shift, law->mean);
    vector_shift(size * size, -2 * shift, law->covariance);
    law->exponent += shift;
    return times_power_of_two(sum, -2 * shift);
}
