/* The operator of a large sparse equation at one point, in natural units. Its factors are those of
 * factors.h, but are only ever applied to a few vectors. */
#ifndef MSS_OPERATOR_SPARSE_OPERATOR_H
#define MSS_OPERATOR_SPARSE_OPERATOR_H

#include "expr/action.h"
#include "linalg/sparse_ends.h"
#include "operator/analysis.h"

/* One thread's. It must not move. */
typedef struct SparseOperator {
    size_t n, largest_block;
    bool generator;
    double step, fastest;
    Action factors;
    Ends drift;
    Arena *scratch;
    double *strips; /* one for each factor, and two more */
} SparseOperator;

/* Fails with the reason if the analysis has no such operator. */
mss_status check_sparse_analysis(const Analysis *analysis, mss_error *error);

/* `variables` is as in Evaluator. `scratch` is another arena. */
mss_status sparse_operator_create(Arena *arena, Arena *scratch, const Analysis *analysis,
                                  const double *const *variables, SparseOperator *op,
                                  mss_error *error);

/* Each factor times `count` <= STRIP vectors; those of factor j go to `images + j * stride`. */
mss_status sparse_operator_apply(const SparseOperator *op, size_t count, const double *vectors,
                                 double *images, size_t stride, mss_error *error);

/* G x, for the symmetric G with trace(S(X)) = trace(G X): x' G x is the mean square of x after a
 * step, or its derivative. */
mss_status sparse_operator_growth(const SparseOperator *op, const double *x, double *out,
                                  mss_error *error);

/* x' A x, for the drift A. */
double sparse_operator_drift_at(const SparseOperator *op, const double *x);

/* Turns `count` <= STRIP vectors towards the modes of one end of the drift. */
mss_status sparse_operator_filter(SparseOperator *op, End end, size_t count, double *vectors,
                                  mss_error *error);

/* Turns residuals into corrections, for a moment with this eigenvalue that lies among the modes
 * near `drift`. */
mss_status sparse_operator_correct(SparseOperator *op, double eigenvalue, double drift,
                                   size_t count, double *vectors, mss_error *error);

/* In place of the eigenvalues of a drift's matrix, for an analysis without axes. */
mss_status sparse_modes(Arena *arena, const Analysis *analysis, Node matrix,
                        const Eigenvalues *modes, mss_error *error);

#endif
