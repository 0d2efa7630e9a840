/* From an operator to its radius and verdict. */
#ifndef MSS_SPECTRUM_SPECTRUM_H
#define MSS_SPECTRUM_SPECTRUM_H

#include "operator/operator.h"
#include "spectrum/chooser.h"

#include <math.h>

/* Users are told of more uncertainty than this, relative to the radius. */
#define ERROR_THAT_MATTERS 1e-9

static inline bool is_ill_conditioned(const Stability *stability) {
    return stability->uncertainty > ERROR_THAT_MATTERS * fmax(1, fabs(stability->log_radius));
}

/* The last is the first, but takes Arnoldi's answer for a cycle on its residual alone. */
typedef enum Solver {
    AUTOMATIC_SOLVER,
    DENSE_SOLVER,
    KRYLOV_SOLVER,
    SPLITTING_SOLVER,
    UNCHECKED_SOLVER
} Solver;

/* Spoils the operator, and leaves its working memory in the arena. */
mss_status operator_stability(Arena *arena, Operator *op, Solver solver, bool with_verdict,
                              Stability *stability, mss_error *error);

/* Of two blocks, the larger radius and the worse verdict count. */
void stability_merge(Stability *stability, const Stability *part);

const char *verdict_name(Verdict verdict);

#endif
