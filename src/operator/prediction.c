#include "operator/prediction.h"

static double unit_of(const FactorList *list, size_t state) {
    return list->units[state * list->dimension / list->op.n];
}

mss_status predict_moments(Arena *arena, const FactorList *first, const FactorList *list,
                           const double *initial, uint64_t every, size_t times, Wide *diagonals,
                           mss_error *error) {
    const size_t n = list->op.n;
    double *x = NEW(arena, double, n *n), *next = NEW(arena, double, n *n),
           *work = NEW(arena, double, n *n);
    if (!x || !next || !work)
        return NO_MEMORY(error);
    for (size_t i = 0; i < n; i++)
        work[i] = times_power_of_two(initial[i], -unit_of(list, i));
    double exponent = 2 * vector_normalise(n, work);
    matrix_product(n, 1, n, 1, view(work, 1), view(work, n), 0, x, n);
    for (size_t time = 0; time < times; time++) {
        for (uint64_t step = 0; time > 0 && step < every && !list->op.infinite; step++) {
            const FactorList *now = time == 1 && step == 0 ? first : list;
            now->op.kind->apply(&now->op, BOTH_PARTS, x, next, work);
            vector_copy(n * n, next, x);
            exponent += 2 * now->exponent + vector_normalise(n * n, x);
        }
        for (size_t i = 0; i < n; i++)
            diagonals[time * n + i] =
                (Wide){.mantissa = list->op.infinite && time > 0 ? INFINITY : fmax(0, x[i * n + i]),
                       .exponent = exponent + 2 * unit_of(list, i)};
    }
    return MSS_OK;
}
