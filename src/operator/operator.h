/* The linear map that second moments follow, on symmetric matrices X of order n. It is a mean part,
 * which one can solve with, plus a noise part. Solvers see it only through its kind. */
#ifndef MSS_OPERATOR_OPERATOR_H
#define MSS_OPERATOR_OPERATOR_H

#include "linalg/packed.h"

typedef struct OperatorKind OperatorKind;

/* The start of each kind's own struct. */
typedef struct Operator {
    const OperatorKind *kind;
    size_t n;
    double step;
    bool infinite; /* the second moment does not exist, and nothing else may be asked */
} Operator;

typedef enum Verdict { STABLE, MARGINAL, UNSTABLE } Verdict;

typedef struct Stability {
    double radius;     /* per step; 0 or infinite beyond the range of a double */
    double log_radius; /* infinite only if the second moment is, or vanishes in one step */
    double rate;
    Verdict verdict;    /* only if asked for */
    double uncertainty; /* of log_radius; without a verdict, 0 if it is too little to matter */
    bool unsettled;     /* the radius of a large system is only an estimate, with this bound: */
    double log_bound;
    double unresolved; /* the likely error of log_radius, if `exact` could not refine far enough */
} Stability;

/* The dominant eigenvalue, in the operator's own scale. */
typedef struct Eigenvalue {
    double value, low, high;
    double uncertainty; /* the likely error, which may be well inside the bounds */
} Eigenvalue;

/* As fractions of the operator's size. */
typedef struct Rounding {
    double measured; /* by computing it again from input that differs in its last bits */
    double total;
} Rounding;

/* What a change to the Schur basis of the mean part shows. */
typedef struct MeanPart {
    double dominant, norm; /* its dominant eigenvalue, and a bound on all */
    double noise;          /* the size of the other part; 0 if there is none */
} MeanPart;

/* The solution of X = S(X)/shift + a fixed source. It is positive definite exactly if the shift is
 * above the dominant eigenvalue, and has a pole there. */
typedef struct Response {
    double trace; /* NaN if it overflows */
    bool definite;
} Response;

typedef enum Parts { NOISE_PART, BOTH_PARTS } Parts;

struct OperatorKind {
    /* It keeps matrices semidefinite, or its exponential does. Then its dominant eigenvalue is real
     * and the rightmost, with a semidefinite eigenvector. */
    bool positive;
    bool plain_arnoldi; /* that eigenvalue usually stands out enough for Arnoldi's method */
    double lowest;      /* that it can be */

    /* The eigenvalue that parts growth from decay, and the least that an error is held against. */
    double (*threshold)(const Operator *op);
    double (*least_scale)(const Operator *op);
    /* All but the verdict. */
    Stability (*stability)(const Operator *op, const Eigenvalue *dominant);

    /* Makes the eigenvalue cheaper and better conditioned. If `sampled_ranks` is not 0, it may also
     * lower n to a rank up to a few times that. */
    mss_status (*simplify)(Arena *arena, Operator *op, size_t sampled_ranks, mss_error *error);
    Rounding (*rounding)(const Operator *op);
    bool (*has_noise)(const Operator *op);

    /* `work` has the size of x. */
    void (*apply)(const Operator *op, Parts parts, const double *x, double *out, double *work);

    /* Changes to that basis. Only with `keep_errors` may `packed_errors` follow. */
    mss_status (*triangularise)(Arena *arena, Operator *op, bool keep_errors, MeanPart *mean,
                                mss_error *error);
    /* After it, replaces x by the solution of (shift - the mean part) y = x. May be NULL. */
    void (*solve_mean)(const Operator *op, double shift, double *x, double *work);

    /* May be NULL. If not, it is all that a solver needs, and the operator's own scale is a
     * logarithm. */
    mss_status (*respond)(Arena *arena, const Operator *op, double log_shift, Response *response,
                          mss_error *error);

    /* Adds its matrix on packed triangles, or a bound on how far each entry of that is off. */
    mss_status (*packed)(Arena *arena, const Operator *op, double *sum, mss_error *error);
    mss_status (*packed_errors)(Arena *arena, const Operator *op, double *sum, mss_error *error);
};

#endif
