/* Runs a matrix program on a tile. */
#include "kernels/tile.h"

#include <string.h>

/* Up to this norm, the terms of the exponential after degree 16 are below the last bit. */
static const double TAYLOR_NORM = 0.75;
enum { POWERS = 4, MOST_SQUARINGS = 48 };

/* A larger exponential could bring back to light what underflowed in another. */
static const double LARGEST_EXPONENTIAL = 1e50;

/* Entries of one row at a time stay in registers. */
ALWAYS_INLINE void multiply_columns(size_t n, size_t count, const Vector *a, const Vector *b,
                                    Vector *out) {
    for (size_t i = 0; i < n; i++) {
        Vector sum[4] = {0};
#pragma GCC unroll 1
        for (size_t k = 0; k < n; k++)
            for (size_t j = 0; j < count; j++)
                sum[j] += a[i * n + k] * b[k * n + j];
        for (size_t j = 0; j < count; j++)
            out[i * n + j] = sum[j];
    }
}

static void multiply(size_t n, const Vector *a, const Vector *b, Vector *out) {
    size_t j = 0;
    for (; j + 4 <= n; j += 4)
        multiply_columns(n, 4, a, b + j, out + j);
    if (n - j == 3)
        multiply_columns(n, 3, a, b + j, out + j);
    else if (n - j == 2)
        multiply_columns(n, 2, a, b + j, out + j);
    else if (n - j == 1)
        multiply_columns(n, 1, a, b + j, out + j);
}

/* out = exp(x) - I by the Paterson-Stockmeyer scheme; `power` holds x, and gets x^2, x^3, x^4. */
static void taylor(size_t n, Vector *power, Vector *out, Vector *work) {
    static const double COEFFICIENTS[POWERS][POWERS] = {
        {1, 1. / 2, 1. / 6, 1. / 24},
        {1. / 120, 1. / 720, 1. / 5040, 1. / 40320},
        {1. / 362880, 1. / 3628800, 1. / 39916800, 1. / 479001600},
        {1. / 6227020800, 1. / 87178291200, 1. / 1307674368000, 1. / 20922789888000}};
    const size_t size = n * n;
    for (size_t k = 1; k < POWERS; k++)
        multiply(n, power, power + (k - 1) * size, power + k * size);
    memset(work, 0, size * sizeof *work);
    for (size_t group = POWERS; group-- > 0;) {
        for (size_t cell = 0; cell < size; cell++) {
            Vector sum = work[cell];
            for (size_t k = POWERS; k-- > 0;)
                sum += COEFFICIENTS[group][k] * power[k * size + cell];
            out[cell] = sum;
        }
        if (group > 0)
            multiply(n, power + (POWERS - 1) * size, out, work);
    }
}

/* By the method of linalg/exponential.c: the diagonal's ones stay apart while they matter. The
 * argument is the first of `power`, which has room for POWERS + 2 matrices. */
static void exponential(size_t n, Vector *power, Vector *out) {
    const size_t size = n * n;
    Vector *work = power + POWERS * size, *ones = work + size, norm = tile_norm(n, power),
           share = everywhere(1);
    norm = tile_select(WHERE(norm < TAYLOR_NORM * (1LL << MOST_SQUARINGS)), norm, everywhere(NAN));
    while (tile_any(WHERE(share * norm > TAYLOR_NORM)))
        share = tile_select(WHERE(share * norm > TAYLOR_NORM), share / 2, share);
    for (size_t k = 0; k < size; k++)
        power[k] *= share;
    taylor(n, power, out, work);
    for (size_t i = 0; i < n; i++)
        ones[i] = everywhere(1);
    for (Words going; tile_any(going = WHERE(share < 1));) {
        for (size_t i = 0; i < n; i++) {
            const Vector moved =
                tile_select(going & WHERE(tile_abs(out[i * n + i]) > 0.5), ones[i], (Vector){0});
            out[i * n + i] += moved;
            ones[i] -= moved;
        }
        multiply(n, out, out, work);
        for (size_t i = 0, k = 0; i < n; i++)
            for (size_t j = 0; j < n; j++, k++)
                out[k] = tile_select(going, work[k] + (ones[i] + ones[j]) * out[k], out[k]);
        share *= 2;
    }
    const Words sound = WHERE(tiles_sum_of_sizes(size, out) + 0 * norm < LARGEST_EXPONENTIAL);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            out[i * n + j] = tile_select(sound, out[i * n + j] + (i == j ? ones[i] : (Vector){0}),
                                         everywhere(NAN));
}

/* It is the top right block of the exponential of [time a, I, 0; 0, 0, I; 0, 0, 0], for order 2. */
static void phi(size_t n, size_t order, const Vector *a, Vector time, Vector *out, Vector *work) {
    const size_t whole = (order + 1) * n;
    Vector *bordered = work + whole * whole;
    if (order > 0)
        memset(bordered, 0, whole * whole * sizeof *bordered);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            bordered[i * whole + j] = time * a[i * n + j];
    for (size_t i = 0; i + n < whole; i++)
        bordered[i * whole + i + n] = everywhere(1);
    exponential(whole, bordered, order > 0 ? work : out);
    for (size_t i = 0; order > 0 && i < n; i++)
        memcpy(out + i * n, work + i * whole + order * n, n * sizeof *out);
}

static void swap_where(Words where, size_t count, Vector *a, Vector *b) {
    for (size_t j = 0; j < count; j++) {
        const Vector first = a[j];
        a[j] = tile_select(where, b[j], first);
        b[j] = tile_select(where, first, b[j]);
    }
}

/* By Gauss and Jordan, with each lane's own pivots. */
static void invert(size_t n, const Vector *given, Vector *out, Vector *a) {
    memcpy(a, given, n * n * sizeof *a);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            out[i * n + j] = everywhere(i == j);
    for (size_t k = 0; k < n; k++) {
        Vector *pivot = a + k * n, *right = out + k * n;
        for (size_t i = k + 1; i < n; i++) {
            const Words better = WHERE(tile_abs(a[i * n + k]) > tile_abs(pivot[k]));
            if (tile_any(better)) {
                swap_where(better, n - k, pivot + k, a + i * n + k);
                swap_where(better, n, right, out + i * n);
            }
        }
        const Vector reciprocal = 1 / pivot[k] + 0 * pivot[k];
        for (size_t j = 0; j < n; j++) {
            pivot[j] *= reciprocal;
            right[j] *= reciprocal;
        }
        for (size_t i = 0; i < n; i++) {
            const Vector factor = a[i * n + k];
            for (size_t j = k + 1; i != k && j < n; j++)
                a[i * n + j] -= factor * pivot[j];
            for (size_t j = 0; i != k && j < n; j++)
                out[i * n + j] -= factor * right[j];
        }
    }
}

ALWAYS_INLINE Vector value_of(RowMultiple number, const double *rows) {
    return number.factor * *(const Vector *)(rows + number.row * LANES);
}

static void scale(size_t size, const Vector *a, const RowMultiple *by, const double *rows,
                  Vector *out) {
    const Vector real = value_of(by[0], rows), imaginary = value_of(by[1], rows);
    for (size_t k = 0; k < size; k++)
        out[k] = real * a[k];
    for (size_t k = 0; by[1].factor != 0 && k < size; k += 2) {
        out[k] += imaginary * a[k + 1];
        out[k + 1] -= imaginary * a[k];
    }
}

static void run_step(const MatrixStep *step, size_t n, const double *rows, Vector *slots,
                     Vector *work) {
    const size_t size = n * n;
    const Vector *a = slots + step->a * size, *b = slots + step->b * size;
    Vector *out = slots + step->out * size;
    switch (step->op) {
    case MATRIX_LOAD:
        for (size_t k = 0; k < size; k++)
            out[k] = value_of(step->numbers[k], rows);
        break;
    case MATRIX_SUM:
        for (size_t k = 0; k < size; k++)
            out[k] = a[k] + b[k];
        break;
    case MATRIX_SCALE: scale(size, a, step->numbers, rows, out); break;
    case MATRIX_PRODUCT: multiply(n, a, b, out); break;
    case MATRIX_PHI: phi(n, step->phi, a, value_of(step->numbers[0], rows), out, work); break;
    case MATRIX_INVERSE: invert(n, a, out, work); break;
    }
}

/* The largest diagonal entry of |a| |b|, which does not depend on units. */
static Vector largest_loop(size_t n, const Vector *a, const Vector *b) {
    Vector largest = {0};
    for (size_t i = 0; i < n; i++) {
        Vector sum = {0};
        for (size_t j = 0; j < n; j++)
            sum += tile_abs(a[i * n + j] * b[j * n + i]);
        largest = tile_max(largest, sum);
    }
    return largest;
}

/* About how many last bits a function loses where large entries cancel in a slow mode. That loss
 * lies in one direction, so the jitter can miss it by chance. */
static Vector magnification(const MatrixStep *step, size_t n, const double *rows,
                            const Vector *slots) {
    const Vector *a = slots + step->a * n * n, *out = slots + step->out * n * n;
    if (step->op == MATRIX_INVERSE)
        return largest_loop(n, a, out);
    return largest_loop(n, a, out) * tile_abs(value_of(step->numbers[0], rows)) *
           rough_root_of_ratio(everywhere(1), largest_loop(n, out, out) + DBL_MIN);
}

/* One or two last bits, up or down, without a pattern. */
static void move_last_bits(size_t size, uint64_t *state, Vector *x) {
    static const double FACTORS[] = {1 - 2 * DBL_EPSILON, 1 - DBL_EPSILON, 1 + DBL_EPSILON,
                                     1 + 2 * DBL_EPSILON};
    uint64_t bits = *state;
#pragma GCC unroll 1
    for (size_t k = 0; k < size; k++) {
        bits = bits * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
        x[k] *= FACTORS[bits >> 62];
    }
    *state = bits;
}

Vector VARIANT(tile_factors)(const MatrixProgram *program, const double *rows, bool jitter,
                             Vector *factors, Vector *work) {
    const size_t n = program->order, width = program->width;
    uint64_t state = 1;
    Vector magnified = {0};
    for (const MatrixStep *step = program->steps; step < program->steps + program->step_count;
         step++) {
        run_step(step, n, rows, work, work + program->slot_count * n * n);
        if (jitter)
            move_last_bits(n * n, &state, work + step->out * n * n);
        else if (step->op == MATRIX_PHI || step->op == MATRIX_INVERSE)
            magnified = tile_max(magnified, magnification(step, n, rows, work));
    }
    for (size_t band = 0; band < program->factor_count * width; band++)
        for (size_t i = 0; i < n; i++)
            for (size_t block = 0; block < width; block++)
                for (size_t j = 0; j < n; j++)
                    *factors++ = work[(program->factors[band * width + block] * n + i) * n + j];
    return magnified;
}
