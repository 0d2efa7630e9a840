#include "linalg/units.h"

#include "base/wide.h"

/* In bits: units closer than this are not worth the rounding that changing them costs. */
static const double LEAST_SPREAD = 8;

/* Prim's spanning tree of the strongest two-way couplings. A strength of -1 marks a state in it. */
static void span_tree(size_t n, const double *a, double *strength, size_t *partner, double *units) {
    for (size_t joined = 0, next = 0; joined < n; joined++) {
        const size_t i = next, from = partner[i];
        if (strength[i] > 0)
            units[i] =
                units[from] + (log2(fabs(a[i * n + from])) - log2(fabs(a[from * n + i]))) / 2;
        strength[i] = -1;
        for (size_t j = 0; j < n; j++) {
            const double coupling =
                strength[j] < 0 || a[i * n + j] == 0 ? 0 : fabs(a[i * n + j] * a[j * n + i]);
            if (coupling > fmax(0, strength[j])) {
                strength[j] = coupling;
                partner[j] = i;
            }
            next = strength[j] > strength[next] ? j : next;
        }
    }
}

/* Whole bits go apart, so that the factor is good to the last bit however far apart the units are.
 */
static double in_units(double entry, double from, double to) {
    return entry == 0
               ? 0
               : times_power_of_two(entry * (exp2(to - floor(to)) / exp2(from - floor(from))),
                                    floor(to) - floor(from));
}

void change_units(size_t n, const double *units, double direction, double *a) {
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            a[i * n + j] = in_units(a[i * n + j], direction * units[i], direction * units[j]);
}

double off_diagonal_squares(size_t n, const double *units, const double *a) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            const double entry = units ? in_units(a[i * n + j], units[i], units[j]) : a[i * n + j];
            sum += i == j ? 0 : entry * entry;
        }
    }
    return sum;
}

mss_status symmetric_units(Arena *arena, size_t n, const double *a, double **units,
                           mss_error *error) {
    *units = NULL;
    if (n <= 2)
        return MSS_OK;
    double *found = NEW(arena, double, 2 * n);
    size_t *partner = NEW(arena, size_t, n);
    if (!found || !partner)
        return NO_MEMORY(error);
    span_tree(n, a, found + n, partner, found);
    if (vector_largest(n, found) > LEAST_SPREAD &&
        off_diagonal_squares(n, found, a) < off_diagonal_squares(n, NULL, a))
        *units = found;
    return MSS_OK;
}
