/* The dominant eigenvalue of a moment operator. The operator keeps positive semidefinite matrices
 * so, which makes that eigenvalue real and the rightmost, with a semidefinite eigenvector. */
#ifndef MSS_STABILITY_SPECTRUM_H
#define MSS_STABILITY_SPECTRUM_H

#include "stability/operator.h"

typedef enum Verdict { STABLE, MARGINAL, UNSTABLE } Verdict;

typedef struct Growth {
    double radius;     /* per step; 0 or infinite beyond the range of a double */
    double log_radius; /* infinite only if the second moment is, or vanishes in one step */
    double rate;
    Verdict verdict; /* only if asked for */
    double doubt;    /* how far log_radius may be off; without a verdict, 0 if that is too little to
                        matter */
} Growth;

/* Users are told of more doubt than this, relative to the radius. */
#define DOUBT_THAT_MATTERS 1e-9

static inline bool is_doubtful(const Growth *growth) {
    return growth->doubt > DOUBT_THAT_MATTERS * fmax(1, fabs(growth->log_radius));
}

typedef enum Solver { AUTOMATIC_SOLVER, DENSE_SOLVER, KRYLOV_SOLVER, SPLITTING_SOLVER } Solver;

/* Spoils the operator, and leaves its working memory in the arena. */
mss_status operator_growth(Arena *arena, Operator *op, Solver solver, bool with_verdict,
                           Growth *growth, mss_error *error);

/* Of two blocks, the larger radius and the worse verdict count. */
void growth_merge(Growth *growth, const Growth *part);

const char *verdict_name(Verdict verdict);

/* Up to this order LAPACK is the faster. Up to the second it is tried when ARPACK fails. */
enum { DENSE_ORDER = 14, LARGEST_DENSE_ORDER = 64 };

/* What the solvers return: the eigenvalue, without the operator's power of 4. */
typedef struct Eigenvalue {
    double value, low, high;
    double doubt; /* the likely error, which may be well inside the bounds */
} Eigenvalue;

#endif
