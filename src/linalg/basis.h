/* Orthonormal vectors of a large order, one after the other. */
#ifndef MSS_LINALG_BASIS_H
#define MSS_LINALG_BASIS_H

#include "linalg/sparse.h"

enum { MOST_BASIS_VECTORS = 256 };

typedef struct Basis {
    size_t n, rank, capacity;
    double *vectors;
} Basis;

mss_status basis_create(Arena *arena, size_t n, size_t capacity, Basis *basis, mss_error *error);

/* Takes from `count` <= STRIP vectors their parts in the basis. */
void basis_remove(const Basis *basis, size_t count, double *vectors);

/* Adds, while there is room, the directions of `count` <= STRIP vectors that lie outside it, but
 * not those shorter than `tolerance` times the longest. Spoils the vectors. */
void basis_extend(Basis *basis, size_t count, double *vectors, double tolerance);

/* out[i][j] = a_i' b_j, for vectors of length n. */
void inner_products(size_t n, size_t a_count, const double *a, size_t b_count, const double *b,
                    double *out, size_t stride);

/* out_i = keep * out_i + scale * the sum of weights[i][j] vectors_j */
void combine_vectors(size_t n, size_t out_count, size_t count, double scale, const double *weights,
                     const double *vectors, double keep, double *out);

#endif
