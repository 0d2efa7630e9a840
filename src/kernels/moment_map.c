/* From a program's factors to the map of second moments, and its dominant eigenvalue. */
#include "kernels/tile.h"

#include <string.h>

/* Enough for units that are hundreds of decades apart along a chain. */
enum { MOST_BALANCING_SWEEPS = 40 };

/* The jitter is about this many times the rounding that it stands for. */
static const double JITTER_EXCESS = 4;

/* What brings the sizes of a row and a column together, if that is worth a change; else 1. */
ALWAYS_INLINE Vector balancing_factor(Vector a, Vector b) {
    return tile_select(WHERE(a > 0) & WHERE(b > 0) & (WHERE(a > 3 * b) | WHERE(b > 3 * a)),
                       rough_root_of_ratio(a, b), everywhere(1));
}

/* Osborne's method on the sizes off the diagonal. It goes for the `count` factors and for as many
 * after them. Sums and products round alike in all such units, so it need not come before those. */
static void balance(size_t n, size_t count, Vector *factors, Vector *sizes) {
    memset(sizes, 0, n * n * sizeof *sizes);
    for (size_t j = 0; j < count; j++)
        for (size_t k = 0; k < n * n; k++)
            sizes[k] += tile_abs(factors[j * n * n + k]);
    for (size_t i = 0; i < n; i++)
        sizes[i * n + i] = (Vector){0};
    bool changed = true;
    for (size_t sweep = 0; changed && sweep < MOST_BALANCING_SWEEPS; sweep++) {
        changed = false;
        for (size_t i = 0; i < n; i++) {
            Vector row = {0}, column = {0};
            for (size_t j = 0; j < n; j++) {
                row += sizes[i * n + j];
                column += sizes[j * n + i];
            }
            const Vector up = balancing_factor(row, column);
            if (!tile_any(WHERE(up != 1)))
                continue;
            changed = true;
            const Vector down = 1 / up;
            for (size_t k = 0; k <= 2 * count; k++) {
                Vector *matrix = k < 2 * count ? factors + k * n * n : sizes;
                for (size_t j = 0; j < n; j++) {
                    matrix[i * n + j] *= j == i ? everywhere(1) : down;
                    matrix[j * n + i] *= j == i ? everywhere(1) : up;
                }
            }
        }
    }
}

/* Adds the weights with which the upper triangle of X enters p X q'. */
ALWAYS_INLINE void add_weights(size_t n, const Vector *p, const Vector *q, Vector *restrict row) {
    for (size_t a = 0; a < n; a++) {
        const Vector first = p[a], second = q[a];
        *row++ += first * second;
#pragma GCC unroll 1
        for (size_t b = a + 1; b < n; b++, row++) {
            const Vector half = *row + first * q[b];
            *row = half + second * p[b];
        }
    }
}

static void pack(const MatrixProgram *program, const Vector *factors, Vector *packed,
                 Vector *identity) {
    const size_t n = program->width * program->order, m = padded_size(n);
    memset(packed, 0, m * m * sizeof *packed);
    for (size_t k = 0; program->generator && k < n * n; k++)
        identity[k] = everywhere(k % (n + 1) == 0);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = i; j < n; j++, packed += m) {
            if (program->generator) {
                add_weights(n, factors + i * n, identity + j * n, packed);
                add_weights(n, identity + i * n, factors + j * n, packed);
            }
            for (size_t k = program->generator; k < program->factor_count; k++)
                add_weights(n, factors + (k * n + i) * n, factors + (k * n + j) * n, packed);
        }
    }
}

/* What the factors' errors do to the map. `moved` becomes those errors. */
static Vector measure_rounding(const MatrixProgram *program, Vector magnified,
                               const Vector *factors, Vector *moved) {
    const size_t n = program->width * program->order, size = n * n;
    Vector sum = {0};
    for (size_t j = 0; j < program->factor_count; j++, factors += size, moved += size) {
        for (size_t k = 0; k < size; k++)
            moved[k] -= factors[k];
        const Vector norm = tile_norm(n, factors), error = tile_norm(n, moved) / JITTER_EXCESS +
                                                           DBL_EPSILON / 2 * magnified * norm;
        if (j == 0 && program->generator)
            sum += 2 * error;
        else
            sum += error * (2 * norm + error);
    }
    return sum;
}

void VARIANT(row_dominant)(const MatrixProgram *program, const double *rows, size_t count,
                           double *room, double *root, double *uncertainty) {
    const size_t n = program->width * program->order, m = padded_size(n),
                 total = program->factor_count * n * n;
    Vector *factors = (Vector *)room, *moved = factors + total, *packed = moved + total,
           *work = packed + m * m;
    for (size_t lane = 0; lane < count; lane += WIDTH) {
        const Vector magnified = VARIANT(tile_factors)(program, rows + lane, false, factors, work);
        VARIANT(tile_factors)(program, rows + lane, true, moved, work);
        balance(n, program->factor_count, factors, work);
        pack(program, factors, packed, work);
        const TileRoot found = VARIANT(tile_dominant)(
            n, packed, measure_rounding(program, magnified, factors, moved), work);
        *(Vector *)(root + lane) = found.value;
        *(Vector *)(uncertainty + lane) = found.uncertainty;
    }
}
