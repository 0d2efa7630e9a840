/* The dominant eigenvalue of a moment operator. The operator keeps positive semidefinite matrices
 * so, which makes that eigenvalue real and the rightmost, with a semidefinite eigenvector. */
#ifndef MSS_SPECTRUM_SPECTRUM_H
#define MSS_SPECTRUM_SPECTRUM_H

#include "operator/operator.h"

typedef enum Verdict { STABLE, MARGINAL, UNSTABLE } Verdict;

typedef struct Stability {
    double radius;     /* per step; 0 or infinite beyond the range of a double */
    double log_radius; /* infinite only if the second moment is, or vanishes in one step */
    double rate;
    Verdict verdict;    /* only if asked for */
    double uncertainty; /* how far log_radius may be off; without a verdict, 0 if that is too little
                     to matter */
} Stability;

/* Users are told of more doubt than this, relative to the radius. */
#define ERROR_THAT_MATTERS 1e-9

static inline bool is_ill_conditioned(const Stability *stability) {
    return stability->uncertainty > ERROR_THAT_MATTERS * fmax(1, fabs(stability->log_radius));
}

typedef enum Solver { AUTOMATIC_SOLVER, DENSE_SOLVER, KRYLOV_SOLVER, SPLITTING_SOLVER } Solver;

/* Spoils the operator, and leaves its working memory in the arena. */
mss_status operator_stability(Arena *arena, Operator *op, Solver solver, bool with_verdict,
                              Stability *stability, mss_error *error);

/* Of two blocks, the larger radius and the worse verdict count. */
void stability_merge(Stability *stability, const Stability *part);

const char *verdict_name(Verdict verdict);

/* Up to this order LAPACK is the faster. Up to the second it is tried when ARPACK fails. */
enum { DENSE_ORDER = 14, LARGEST_DENSE_ORDER = 64 };

/* What the solvers return: the eigenvalue, without the operator's power of 4. */
typedef struct Eigenvalue {
    double value, low, high;
    double uncertainty; /* the likely error, which may be well inside the bounds */
} Eigenvalue;

#endif
