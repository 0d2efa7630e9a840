/* The recursion that a scheme's second moments follow on the scalar test equation. */
#ifndef MSS_EXACT_RECURSION_H
#define MSS_EXACT_RECURSION_H

#include "exact/expression.h"
#include "operator/analysis.h"

/* Its characteristic polynomial: z^degree plus the sum of coefficients[k] z^k. A scheme of one step
 * has z - E|R|^2. */
typedef struct Recursion {
    size_t degree;
    const Expression *coefficients;
} Recursion;

/* The analysis has the axes of exact.h, and `symbols` has a name or NULL for each option. With
 * `is_complex`, lambda h = x + i xi and mu sqrt(h) = y + i yi. */
Recursion recursion_of(Algebra *a, const Analysis *analysis, const char *const *symbols,
                       bool is_complex);

/* The `degree` lower coefficients in powers of z - 1. As the radius is a root, the scheme is stable
 * just where all are positive. */
const Expression *stability_conditions(Algebra *a, Recursion recursion);

/* As x goes to minus infinity, with all else fixed. False if a coefficient has no finite limit. */
bool recursion_limit(Algebra *a, Recursion recursion, Recursion *limit);

#endif
