/* Where a scheme takes jumps. If it takes its first noise only as multiples of g(U) dW, at stages U
 * that this noise has not reached, it takes each jump as the same multiples of j(U) dN. On a linear
 * equation the step is then linear in each dN. Any other scheme would need the iterated integrals
 * of dN, or a calculus for them, and is refused. */
#ifndef MSS_SCHEME_JUMPS_H
#define MSS_SCHEME_JUMPS_H

#include "scheme/scheme.h"

/* Of the catalogue. */
#define SCHEMES_WITH_JUMPS                                                                         \
    "em, weak-euler, theta-maruyama, split-step, imex-euler, setd1, ab2, am2, bdf2 and sk-rock"

/* The step is written out for the equation's Wiener processes, or for one if it has none. `end`
 * holds the increment of each term. */
mss_status step_add_jumps(Step *step, const Equation *equation, const Definition *definition,
                          const Node *end, mss_error *error);

#endif
