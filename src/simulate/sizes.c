#include "simulate/sizes.h"

#include "base/wide.h"
#include "equation/units.h"

/* In bits. Squares of states that lie further apart, as along a long chain with a strong drift to
 * one side, leave a double no room to grow. Such an equation keeps the user's units. */
static const double WIDEST_SPREAD = 600;

/* On a copy of its own, as the search adds derivatives to the graph. */
static mss_status fill_sizes(Arena *scratch, const Equation *equation, const double *initial,
                             StateSizes *sizes, mss_error *error) {
    const size_t d = equation->dimension, parts = sizes->order / d;
    double *state = NEW(scratch, double, d), *units = NULL, low = INFINITY, high = -INFINITY;
    if (!state)
        return NO_MEMORY(error);
    for (size_t i = 0; initial && i < d; i++)
        state[i] = parts == 1 ? initial[i] : hypot(initial[2 * i], initial[2 * i + 1]);
    Equation copy;
    TRY(equation_at(scratch, equation, &(Place){0}, &copy, error));
    TRY(equation_units(scratch, &copy, state, &units, error));
    for (size_t i = 0; i < d; i++) {
        low = fmin(low, units[i]);
        high = fmax(high, units[i]);
    }
    if (!isfinite(vector_largest(d, units)) || high - low > WIDEST_SPREAD)
        return MSS_OK;
    sizes->log2_common = (low + high) / 2;
    for (size_t k = 0; k < sizes->order; k++) {
        sizes->size[k] = exp2(units[k / parts] - sizes->log2_common);
        sizes->reciprocal[k] = 1 / sizes->size[k];
    }
    return MSS_OK;
}

mss_status state_sizes(Arena *arena, const Equation *equation, size_t order, const double *initial,
                       StateSizes *sizes, mss_error *error) {
    *sizes = (StateSizes){
        .order = order, .size = NEW(arena, double, order), .reciprocal = NEW(arena, double, order)};
    if (!sizes->size || !sizes->reciprocal)
        return NO_MEMORY(error);
    for (size_t k = 0; k < order; k++)
        sizes->size[k] = sizes->reciprocal[k] = 1;
    Arena scratch = {0};
    const mss_status status =
        equation ? fill_sizes(&scratch, equation, initial, sizes, error) : MSS_OK;
    arena_free(&scratch);
    return status;
}

double natural_norm(const StateSizes *sizes, const double *matrix) {
    const size_t n = sizes->order;
    double norm = 0;
    for (size_t i = 0; matrix && i < n; i++) {
        double sum = 0;
        for (size_t j = 0; j < n; j++)
            sum += fabs(matrix[i * n + j]) * (sizes->size[j] / sizes->size[i]);
        norm = sum > norm || isnan(sum) ? sum : norm;
    }
    return norm;
}

void balance_matrix(const StateSizes *sizes, double direction, double *matrix) {
    const size_t n = sizes->order;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            matrix[i * n + j] = times_power_of_two(
                matrix[i * n + j], direction * (binary_exponent(M_SQRT2 * sizes->size[j]) -
                                                binary_exponent(M_SQRT2 * sizes->size[i])));
}
