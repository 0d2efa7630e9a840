/* Where the drift is affine and the noises' covariance is at most quadratic in the states, the
 * equations of the first two moments close, though a noise be w sqrt(q(x)). Such an equation has
 * the second moments of an affine one, with a noise for each square in q and a cross term for each
 * part of q that is no square. */
#ifndef MSS_EQUATION_CLOSURE_H
#define MSS_EQUATION_CLOSURE_H

#include "equation/equation.h"

/* q = z' matrix z, where z holds some of the states and then 1. */
typedef struct Quadratic {
    size_t size; /* of z */
    size_t *states;
    Node *matrix;
} Quadratic;

typedef struct Closure {
    bool found;
    /* It holds only while these are not negative: what is under a root, and the p of a guard
     * abs(p) or max(p, 0) there. Sums of squares are left out. */
    Quadratic *conditions;
    size_t condition_count;
} Closure;

/* Rates depend on the quadratic part of the covariance alone. */
typedef enum ClosureUse { FOR_RATES, FOR_MOMENTS } ClosureUse;

/* Replaces a real copy of an equation with roots by that affine one, if there is one. */
mss_status equation_close(Equation *equation, ClosureUse use, Closure *closure, mss_error *error);

#endif
