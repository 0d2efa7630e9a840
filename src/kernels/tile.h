/* A tile is the lanes of one vector. Matrices of tiles stay in the cache where matrices
 * of rows would not. No lane's result may depend on another's, so none depends on the width. */
#ifndef MSS_KERNELS_TILE_H
#define MSS_KERNELS_TILE_H

#include "kernels/vector.h"

#include <float.h>
#include <math.h>

/* A comparison, as all ones in the lanes where it holds. */
#define WHERE(comparison) ((Words)(comparison))

ALWAYS_INLINE Vector tile_select(Words where, Vector yes, Vector no) {
    return (Vector)((where & (Words)yes) | (~where & (Words)no));
}

ALWAYS_INLINE bool tile_any(Words where) {
    uint64_t any = 0;
    for (size_t i = 0; i < WIDTH; i++)
        any |= where[i];
    return any != 0;
}

ALWAYS_INLINE Vector tile_abs(Vector x) {
    return (Vector)((Words)x & (UINT64_MAX >> 1));
}

/* The first, if either is NaN. */
ALWAYS_INLINE Vector tile_max(Vector a, Vector b) {
    return tile_select(WHERE(b > a), b, a);
}

/* The power of two that is nearest to sqrt(a/b), for positive a and b. */
ALWAYS_INLINE Vector rough_root_of_ratio(Vector a, Vector b) {
    return (Vector)((((Words)a >> 1) - ((Words)b >> 1) + (Words)everywhere(1.5)) >> 52 << 52);
}

/* In size; NaN unless all are finite. */
ALWAYS_INLINE Vector tiles_largest(size_t count, const Vector *x) {
    Vector largest = {0}, sum = {0};
    for (size_t k = 0; k < count; k++) {
        largest = tile_max(largest, tile_abs(x[k]));
        sum += x[k];
    }
    return largest + 0 * sum;
}

ALWAYS_INLINE Vector tiles_sum_of_sizes(size_t count, const Vector *x) {
    Vector sum = {0};
    for (size_t k = 0; k < count; k++)
        sum += tile_abs(x[k]);
    return sum;
}

/* The largest sum of sizes in a row; NaN unless all are finite. */
ALWAYS_INLINE Vector tile_norm(size_t n, const Vector *matrix) {
    Vector norm = {0}, all = {0};
    for (size_t i = 0; i < n; i++) {
        const Vector row = tiles_sum_of_sizes(n, matrix + i * n);
        norm = tile_max(norm, row);
        all += row;
    }
    return norm + 0 * all;
}

/* Leaves the program's factors one after the other in `factors`, for the tile that starts at
 * `rows`. With `jitter`, each result on the way is moved by its last bits. Without, it
 * returns the most that an exponential or an inverse magnifies rounding. */
Vector VARIANT(tile_factors)(const MatrixProgram *program, const double *rows, bool jitter,
                             Vector *factors, Vector *work);

typedef struct TileRoot {
    Vector value, uncertainty;
} TileRoot;

/* The dominant eigenvalue of a map of symmetric matrices of order n that keeps them semidefinite,
 * or whose exponential does. `packed` has the padded size, is off in norm by about
 * `rounding`, and is spoilt. */
TileRoot VARIANT(tile_dominant)(size_t n, Vector *packed, Vector rounding, Vector *work);

#endif
