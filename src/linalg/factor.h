/* Factorisations by LAPACK. Each first makes sure that its input is finite, as LAPACK may hang or
 * write out of bounds otherwise. Working memory stays in the arena. */
#ifndef MSS_LINALG_FACTOR_H
#define MSS_LINALG_FACTOR_H

#include "linalg/matrix.h"

typedef struct Lu {
    size_t n;
    double *entries;
    int *pivots;
    bool singular;
} Lu;

/* Factors `a` in place. */
mss_status lu_factor(Arena *arena, size_t n, double *a, Lu *lu, mss_error *error);

/* Replaces each of `count` vectors, stored in a row, by the solution for it. */
void lu_solve(const Lu *lu, size_t count, double *vectors);

/* Leaves `inverse` as zeros if `a` is singular. Pivoting keeps the digits of the small entries only
 * in natural units. */
mss_status matrix_invert(Arena *arena, size_t n, const double *a, double *inverse, bool *singular,
                         mss_error *error);

/* Replaces a symmetric matrix by the upper triangular C with C'C = a, if it is positive definite.
 */
bool cholesky(size_t n, double *a);
void cholesky_solve(size_t n, const double *factor, double *vector);

typedef struct Eigenvalues {
    double *real, *imaginary;
} Eigenvalues;

/* Destroys `a`. */
mss_status eigenvalues(Arena *arena, size_t n, double *a, Eigenvalues *spectrum, mss_error *error);

/* a = basis * triangle * basis', with 2 x 2 blocks on the diagonal for complex pairs. */
typedef struct Schur {
    double *triangle, *basis;
    Eigenvalues spectrum;
} Schur;

mss_status schur(Arena *arena, size_t n, const double *a, Schur *form, mss_error *error);

/* Powers of two s with which a[i][j] * s[j] / s[i] has balanced rows and columns. Destroys `a`. */
mss_status balancing_scales(size_t n, double *a, double *scales, mss_error *error);

/* Replaces the first `rank` of `count` <= n vectors of length n by an orthonormal basis for all of
 * them, leaving out directions shorter than `tolerance` times the longest. */
mss_status orthonormal_basis(Arena *arena, size_t n, size_t count, double *vectors,
                             double tolerance, size_t *rank, mss_error *error);

/* Of `rows` >= n rows of length n: whether they take some vector to at most
 * `tolerance` times its length, and if so that vector. */
mss_status null_vector(Arena *arena, size_t rows, size_t n, const double *a, double tolerance,
                       double *vector, bool *found, mss_error *error);

/* Replaces the first n of `count` >= n vectors of length n by vectors with the same sum of v v'. */
mss_status compress_vectors(Arena *arena, size_t n, size_t count, double *vectors,
                            mss_error *error);

/* The Gauss rule of a symmetric weight of mass 1, whose orthonormal polynomials satisfy
 * x p(k) = beta[k] p(k+1) + beta[k-1] p(k-1). Destroys `beta`, which has n values. */
mss_status gauss_rule(Arena *arena, size_t n, double *beta, double *nodes, double *weights,
                      mss_error *error);

/* The largest singular value. Destroys `a`. */
mss_status spectral_norm(Arena *arena, size_t n, double *a, double *norm, mss_error *error);

#endif
