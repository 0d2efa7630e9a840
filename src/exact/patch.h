/* Polynomials in u and s, with balls for coefficients. For u and s in [0, 1], a ball may stand for
 * a different one of its numbers at each u, which is how remainders are held. */
#ifndef MSS_EXACT_PATCH_H
#define MSS_EXACT_PATCH_H

#include "exact/flint.h"
#include "expr/graph.h"

/* The coefficient of u^i s^j is at i * columns + j. Each has its own memory, and starts as zeros.
 */
typedef struct Patch {
    slong rows, columns;
    arb_ptr at;
} Patch;

Patch patch_new(slong rows, slong columns);
void patch_clear(Patch *patch);

static inline arb_ptr patch_entry(Patch patch, slong i, slong j) {
    return patch.at + i * patch.columns + j;
}

/* A node of an exact graph with real matrices of order 1, in its two axes. Empty if it is more than
 * sums, products and exponentials of those, or too large. */
Patch patch_of(const Graph *graph, Node node, const Patch axes[2], slong precision);

/* The lower or upper half in u or in s, stretched to [0, 1] again. Rows below 2^negligible go into
 * the balls. */
Patch patch_half(Patch patch, bool in_s, bool upper, slong negligible, slong precision);

#endif
