/* The exponential of a sparse matrix, or a phi function of it, times a strip. */
#ifndef MSS_LINALG_SPARSE_EXPONENTIAL_H
#define MSS_LINALG_SPARSE_EXPONENTIAL_H

#include "linalg/sparse_lu.h"

typedef struct SparseExponential {
    const Sparse *a;
    double time, norm; /* the second is that of time * a */
    size_t order;      /* as in matrix_phi */
    SparseLu lu;       /* unless the norm is small */
} SparseExponential;

mss_status sparse_exponential_create(Arena *arena, const Sparse *a, double time, size_t order,
                                     SparseExponential *e, mss_error *error);

/* Accurate beside the longest column. Fails with MSS_NO_CONVERGENCE if many modes oscillate
 * within the time. It takes no memory for good. */
mss_status sparse_exponential_apply(Arena *scratch, const SparseExponential *e, bool transpose,
                                    size_t width, const double *x, double *out, mss_error *error);

#endif
