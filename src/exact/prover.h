/* Proves on which side of a number r the radius lies. Let S keep matrices semidefinite, and let
 * r X - S(X) be positive definite. Then the radius is below r just if X is positive definite too.
 * That needs no eigenvalue, so a defective one costs only digits. A generator's rate is the same.
 */
#ifndef MSS_EXACT_PROVER_H
#define MSS_EXACT_PROVER_H

#include "exact/balls.h"
#include "operator/analysis.h"

typedef enum Proof { RADIUS_IS_BELOW, RADIUS_IS_NOT_BELOW, NOT_PROVED } Proof;

typedef struct Prover {
    /* For the caller to set. The analysis is of an exact graph, with factors. */
    const Analysis *analysis;
    const fmpq *axes; /* the real parts, and then the imaginary ones */
    size_t axis_count;
    slong most_precision; /* it doubles up to this */

    slong precision; /* of the next two; 0 before they are made */
    arb_mat_t map;   /* on the real and imaginary parts of a triangle of X; empty if too large */
    arb_t step;
    bool met_rounded;
} Prover;

/* Past this many unknowns, one solve takes seconds. */
enum { MOST_PROVED_UNKNOWNS = 300 };

/* The logarithm of r. It is a little off `level`, so that r is no eigenvalue by chance, unless that
 * is 0. */
void prover_level(arb_t logarithm, double level);

Proof prover_side(Prover *prover, double level);
void prover_clear(Prover *prover);

#endif
