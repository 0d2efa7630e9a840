/* Band matrices and block Toeplitz matrices. */
#ifndef MSS_LINALG_STRUCTURED_H
#define MSS_LINALG_STRUCTURED_H

#include "linalg/matrix.h"

/* No entry is further than `reach` from the diagonal. Rows have room for what pivoting adds. */
typedef struct Band {
    size_t n, reach;
    double *entries;
} Band;

mss_status band_create(Arena *arena, size_t n, size_t reach, Band *zeros, mss_error *error);

static inline double *band_entry(const Band *band, size_t row, size_t column) {
    return band->entries + row * 3 * band->reach + band->reach + column;
}

/* Replaces x by the solution for it, which is not finite if the matrix is singular. Destroys the
 * matrix. */
mss_status band_solve(Arena *arena, const Band *band, double *x, mss_error *error);

/* The symmetric matrix [corner border; border' T], where T is block Toeplitz. */
typedef struct BorderedToeplitz {
    size_t corner_order, block_order, order; /* the last is T's */
    double *corner, *border;
    double *first_rows; /* of T: a block row */
} BorderedToeplitz;

/* By Schur's algorithm, in time that grows with the square of the order. Destroys the parts. */
mss_status toeplitz_is_definite(Arena *arena, const BorderedToeplitz *matrix, bool *definite,
                                mss_error *error);

#endif
