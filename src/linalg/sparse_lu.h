/* Sparse LU, by KLU, which is loaded on first use. */
#ifndef MSS_LINALG_SPARSE_LU_H
#define MSS_LINALG_SPARSE_LU_H

#include "linalg/sparse.h"

/* The matrix with its rows in the order `rows` and its columns in the order `columns` is the
 * product (lower + pivots) (upper + I). All is in the arena, and any number of threads may solve
 * with it. */
typedef struct SparseLu {
    Sparse lower, upper; /* without their diagonals, and with columns in any order */
    double *reciprocals; /* of the pivots */
    int *rows, *columns;
} SparseLu;

/* Fails with MSS_OVERFLOW if it is singular. Pivots are chosen well only in natural units. */
mss_status sparse_lu_factor(Arena *arena, const Sparse *a, SparseLu *lu, mss_error *error);

/* Solves a out = x, or a' out = x, on strips. `work` is another, and `out` may be `x`. */
void sparse_lu_solve(const SparseLu *lu, bool transpose, size_t width, const double *x, double *out,
                     double *work);

#endif
