/* Inverse iteration from I, with shifts r that descend to the dominant eigenvalue.
 *
 * Y_1 = (r - S)^-1 I is positive definite exactly when r lies above that eigenvalue, which is then
 * the nearest. Its left eigenvector W is semidefinite, and tr(W Y_k) = tr(W)/(r - eigenvalue)^k. So
 * if Y_k has a residual R for the value v, the eigenvalue is within about |R| (r - v)^k of v: no
 * other can pass for it, and a defective one shows in the size of Y_k.
 *
 * No lane starts from a neighbour's vector, so a result depends on its own point alone. */
#include "kernels/tile.h"

#include <string.h>

/* Most points take three to five shifts. One that has not settled after these is near a defect. */
enum { MOST_SHIFTS = 14 };

/* The next shift lies this many residuals above the estimate, but no nearer than the second part of
 * the norm, where rounding would begin to hide whether Y_1 is definite. */
static const double MARGIN = 2, NEAREST_SHIFT = 1e-11;

/* A residual of this part of the norm is rounding. */
static const double SETTLED = DBL_EPSILON;

/* With their cost about that of the LU, and too few for overflow at the nearest shift. */
static size_t solves_per_shift(size_t m) {
    return m < 100 ? 6 + m / 10 : 16;
}

typedef struct Iteration {
    size_t n, size, m; /* of X, of its upper triangle, and that padded */
    const Vector *packed;
    Vector *lu, *first, *previous, *last, *spare; /* Y_1, and the last two */
} Iteration;

#define EACH(i) _Pragma("GCC unroll 3") for (size_t i = 0; (i) < LU_BLOCK; (i)++)

/* Of shift - S at (row, column), less what the blocks before it account for. */
ALWAYS_INLINE void reduce_block(const Iteration *it, Vector shift, size_t row, size_t column,
                                Vector block[LU_BLOCK][LU_BLOCK]) {
    const size_t m = it->m, done = row < column ? row : column;
    const Vector *left = it->lu + row * m, *above = it->lu + column;
    EACH(i) EACH(j) block[i][j] = -it->packed[(row + i) * m + column + j];
    if (row == column)
        EACH(i) block[i][i] += row + i < it->size ? shift : everywhere(1);
#pragma GCC unroll 1
    for (size_t k = 0; k < done; k++)
        EACH(i) EACH(j) block[i][j] -= left[i * m + k] * above[k * m + j];
}

/* Without pivots, which would differ by lane: the residuals show if that did harm. The diagonal
 * holds reciprocals. */
static void factor(const Iteration *it, Vector shift) {
    const size_t m = it->m;
    for (size_t row = 0; row < m; row += LU_BLOCK) {
        for (size_t column = 0; column < m; column += LU_BLOCK) {
            const Vector *corner = it->lu + (row < column ? row : column) * (m + 1);
            Vector block[LU_BLOCK][LU_BLOCK];
            reduce_block(it, shift, row, column, block);
            if (column < row) {
                EACH(k) EACH(i) {
                    block[i][k] *= corner[k * m + k];
                    EACH(j) if (j > k) block[i][j] -= block[i][k] * corner[k * m + j];
                }
            } else if (column > row) {
                EACH(k) EACH(i) EACH(j) if (i > k) block[i][j] -= corner[i * m + k] * block[k][j];
            } else {
                EACH(k) {
                    block[k][k] = 1 / block[k][k];
                    EACH(i) if (i > k) {
                        block[i][k] *= block[k][k];
                        EACH(j) if (j > k) block[i][j] -= block[i][k] * block[k][j];
                    }
                }
            }
            EACH(i) EACH(j) it->lu[(row + i) * m + column + j] = block[i][j];
        }
    }
}

/* `x` may be `right`. */
static void solve(const Iteration *it, const Vector *right, Vector *x) {
    const size_t m = it->m;
    Vector sum[LU_BLOCK];
    for (size_t row = 0; row < m; row += LU_BLOCK) {
        const Vector *lu = it->lu + row * m;
        EACH(i) sum[i] = right[row + i];
#pragma GCC unroll 1
        for (size_t k = 0; k < row; k++)
            EACH(i) sum[i] -= lu[i * m + k] * x[k];
        EACH(k) EACH(i) if (i > k) sum[i] -= lu[i * m + row + k] * sum[k];
        EACH(i) x[row + i] = sum[i];
    }
    for (size_t end = m; end > 0; end -= LU_BLOCK) {
        const Vector *lu = it->lu + (end - 1) * m;
        EACH(i) sum[i] = x[end - 1 - i];
#pragma GCC unroll 1
        for (size_t k = m; k-- > end;)
            EACH(i) sum[i] -= (lu - i * m)[k] * x[k];
        EACH(k) {
            sum[k] *= (lu - k * m)[end - 1 - k];
            EACH(i) if (i > k) sum[i] -= (lu - i * m)[end - 1 - k] * sum[k];
        }
        EACH(i) x[end - 1 - i] = sum[i];
    }
}

/* out = S x - value x */
static void residual_of(const Iteration *it, Vector value, const Vector *x, Vector *out) {
    for (size_t row = 0; row < it->m; row += LU_BLOCK) {
        Vector sum[LU_BLOCK];
        EACH(i) sum[i] = -value * x[row + i];
#pragma GCC unroll 1
        for (size_t k = 0; k < it->size; k++)
            EACH(i) sum[i] += it->packed[(row + i) * it->m + k] * x[k];
        EACH(i) out[row + i] = sum[i];
    }
}

static void add_identity(size_t n, Vector *x) {
    for (size_t i = 0; i < n; x += n - i, i++)
        *x += 1;
}

static Vector trace(size_t n, const Vector *x) {
    Vector sum = {0};
    for (size_t i = 0; i < n; x += n - i, i++)
        sum += *x;
    return sum;
}

ALWAYS_INLINE Vector dot(size_t size, const Vector *x, const Vector *y) {
    Vector sum = {0};
    for (size_t k = 0; k < size; k++)
        sum += x[k] * y[k];
    return sum;
}

/* By the pivots of its LDL' decomposition. */
static Words is_definite(size_t n, const Vector *given, Vector *x) {
    Words definite = ~(Words){0};
    memcpy(x, given, n * (n + 1) / 2 * sizeof *x);
    for (size_t left = n; left > 0; x += left--) {
        definite &= WHERE(x[0] > 0);
        const Vector reciprocal = 1 / x[0];
        Vector *entry = x + left;
        for (size_t i = 1; i < left; i++) {
            const Vector ratio = x[i] * reciprocal;
#pragma GCC unroll 1
            for (size_t j = i; j < left; j++)
                *entry++ -= ratio * x[j];
        }
    }
    return definite;
}

typedef struct Estimate {
    Vector distance, residual; /* below the shift; as a part of the vector */
    Words above;               /* the shift is */
} Estimate;

static Estimate try_shift(const Iteration *it, Vector shift) {
    factor(it, shift);
    memset(it->first, 0, it->m * sizeof *it->first);
    add_identity(it->n, it->first);
    solve(it, it->first, it->first);
    for (size_t k = 2; k < solves_per_shift(it->m); k++)
        solve(it, k == 2 ? it->first : it->previous, it->previous);
    solve(it, it->previous, it->last);
    const Vector distance = trace(it->n, it->previous) / trace(it->n, it->last);
    Vector change = {0};
    for (size_t k = 0; k < it->size; k++)
        change += tile_abs(distance * it->last[k] - it->previous[k]);
    return (Estimate){.distance = distance,
                      .residual =
                          tile_abs(distance) * change / tiles_sum_of_sizes(it->size, it->previous),
                      .above = is_definite(it->n, it->first, it->spare)};
}

/* Judges the last shift's results by S itself, and not by its LU. One more step, taken as a
 * correction, removes what the lack of pivots did to the vector. */
static TileRoot confirm(const Iteration *it, Vector shift, Vector distance, Vector rounding) {
    Vector *x = it->last, *residual = it->spare, value = shift - distance;
    residual_of(it, shift, it->first, residual);
    add_identity(it->n, residual);
    const Words solved = WHERE(tiles_largest(it->size, residual) * (double)it->n < 0.5);
    residual_of(it, value, x, residual);
    solve(it, residual, residual);
    const Vector size = tiles_largest(it->size, x), reciprocal = 1 / size;
    for (size_t k = 0; k < it->size; k++)
        x[k] = (x[k] + residual[k]) * reciprocal;
    residual_of(it, value, x, residual);
    const Vector change = dot(it->size, x, residual) / dot(it->size, x, x);
    for (size_t k = 0; k < it->size; k++)
        residual[k] -= change * x[k];
    Vector uncertainty = (tiles_largest(it->size, residual) + rounding * trace(it->n, x)) * size;
    for (size_t k = 0; k < solves_per_shift(it->m); k++)
        uncertainty *= distance;
    return (TileRoot){.value = tile_select(solved, value + change, everywhere(NAN)),
                      .uncertainty = uncertainty};
}

/* Gershgorin's bound on S(I), whose largest eigenvalue is not below the dominant one. */
static Vector upper_bound(const Iteration *it) {
    Vector *sums = it->spare, bound = everywhere(-INFINITY);
    memset(sums, 0, it->n * sizeof *sums);
    for (size_t i = 0, p = 0; i < it->n; i++) {
        for (size_t j = i; j < it->n; j++, p++) {
            Vector image = {0};
            for (size_t k = 0, q = 0; k < it->n; q += it->n - k, k++)
                image += it->packed[p * it->m + q];
            sums[i] += i == j ? image : tile_abs(image);
            sums[j] += i == j ? (Vector){0} : tile_abs(image);
        }
        bound = tile_max(bound, sums[i]);
    }
    return bound;
}

/* For S of trace 0, and of norm 1 at most. A lane that has settled keeps its shift, and so gets the
 * same results again while others go on. */
static TileRoot descend(const Iteration *it, Vector rounding) {
    Vector high = upper_bound(it) + NEAREST_SHIFT, low = everywhere(-NEAREST_SHIFT), shift = high;
    for (size_t round = 1;; round++) {
        const Estimate e = try_shift(it, shift);
        const Words settled = e.above & WHERE(e.residual <= SETTLED) & WHERE(e.distance > 0),
                    going = ~settled & WHERE(high - low > NEAREST_SHIFT);
        if (round == MOST_SHIFTS || !tile_any(going)) {
            TileRoot root = confirm(it, shift, e.distance, rounding);
            root.value = tile_select(settled, root.value, everywhere(NAN));
            return root;
        }
        high = tile_select(e.above, shift, high);
        low = tile_select(e.above, low, shift);
        const Vector guess = shift - e.distance + MARGIN * e.residual + NEAREST_SHIFT;
        const Words between = WHERE(guess > low) & WHERE(guess < high);
        shift = tile_select(going, tile_select(between, guess, (low + high) / 2), shift);
    }
}

/* A small step's S is nearly I, so the mean of the diagonal is taken off first. */
TileRoot VARIANT(tile_dominant)(size_t n, Vector *packed, Vector rounding, Vector *work) {
    const size_t size = n * (n + 1) / 2, m = padded_size(n);
    const Iteration it = {.n = n,
                          .size = size,
                          .m = m,
                          .packed = packed,
                          .first = work,
                          .previous = work + m,
                          .last = work + 2 * m,
                          .spare = work + 3 * m,
                          .lu = work + 4 * m};
    Vector centre = {0}, norm = {0}, all = {0};
    for (size_t p = 0; p < size; p++)
        centre += packed[p * m + p];
    centre /= (double)size;
    for (size_t p = 0; p < size; p++) {
        packed[p * m + p] -= centre;
        const Vector row = tiles_sum_of_sizes(size, packed + p * m);
        norm = tile_max(norm, row);
        all += row;
    }
    /* A power of two above the norm, and NaN if anything is not finite. */
    rounding += DBL_EPSILON * tile_abs(centre);
    const Vector unit = 2 * (Vector)((Words)(norm + rounding + DBL_MIN) >> 52 << 52) + 0 * all,
                 reciprocal = 1 / unit;
    for (size_t k = 0; k < size * m; k++)
        packed[k] *= reciprocal;
    const TileRoot root = descend(&it, rounding * reciprocal);
    return (TileRoot){.value = centre + unit * root.value, .uncertainty = unit * root.uncertainty};
}
