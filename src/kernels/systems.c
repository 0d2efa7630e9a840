/* A small linear system or eigenvalue problem in each lane. */
#include "kernels/elementary.h"
#include "kernels/variant.h"

#include <float.h>
#include <stdbool.h>

static void swap_where(const double *restrict wanted, double *restrict a, double *restrict b) {
    SIMD for (size_t i = 0; i < LANES; i++) {
        const double first = a[i], second = b[i];
        a[i] = wanted[i] > 0 ? second : first;
        b[i] = wanted[i] > 0 ? first : second;
    }
}

static void subtract_product(double *restrict out, const double *restrict a,
                             const double *restrict b) {
    SIMD for (size_t i = 0; i < LANES; i++) out[i] -= a[i] * b[i];
}

static bool any_above(const double *row, double least) {
    double count = 0;
#pragma omp simd reduction(+ : count)
    for (size_t i = 0; i < LANES; i++)
        count += row[i] > least ? 1.0 : 0.0;
    return count > 0;
}

/* Clears entry (row, k), after the larger of it and the pivot has become the pivot. */
static void eliminate(size_t n, double *matrix, double *right, size_t k, size_t row) {
    double *pivot = matrix + (k * n + k) * LANES, *below = matrix + (row * n + k) * LANES;
    double factor[LANES];
    SIMD for (size_t i = 0; i < LANES; i++) factor[i] = fabs(below[i]);
    if (!any_above(factor, 0))
        return;
    SIMD for (size_t i = 0; i < LANES; i++) factor[i] -= fabs(pivot[i]);
    if (any_above(factor, 0)) {
        for (size_t j = 0; j < n - k; j++)
            swap_where(factor, pivot + j * LANES, below + j * LANES);
        swap_where(factor, right + k * LANES, right + row * LANES);
    }
    SIMD for (size_t i = 0; i < LANES; i++) {
        const double ratio = below[i] / pivot[i];
        factor[i] = below[i] == 0 ? 0 : ratio;
    }
    for (size_t j = 1; j < n - k; j++)
        subtract_product(below + j * LANES, factor, pivot + j * LANES);
    subtract_product(right + row * LANES, factor, right + k * LANES);
}

void VARIANT(row_solve)(size_t n, double *matrix, double *right) {
    for (size_t k = 0; k < n; k++)
        for (size_t row = k + 1; row < n; row++)
            eliminate(n, matrix, right, k, row);
    for (size_t k = n; k-- > 0;) {
        double *unknown = right + k * LANES;
        const double *pivot = matrix + (k * n + k) * LANES;
        for (size_t j = k + 1; j < n; j++)
            subtract_product(unknown, matrix + (k * n + j) * LANES, right + j * LANES);
        SIMD for (size_t i = 0; i < LANES; i++) unknown[i] /= pivot[i];
    }
}

/* Between 1 and 1.13 times the cube root of x >= 0: a third of the bits, by shifts. */
ALWAYS_INLINE double cube_root_from_above(double x) {
    uint64_t third = (to_bits(x) >> 2) + (to_bits(x) >> 4);
    third += third >> 4;
    third += third >> 8;
    third += third >> 16;
    return from_bits(third + (to_bits(1) / 3) * 2) * 1.001;
}

/* With a third of the trace taken off, the characteristic polynomial is t^3 + p t + q. The root
 * sought is at t >= 0, where that is convex, so Newton's method descends to it from any bound. */
void VARIANT(row_rightmost)(const double *matrix, double *root, double *uncertainty) {
    enum { MOST_ITERATIONS = 16 };
    ALIGNED double shift[LANES], p[LANES], q[LANES], p_size[LANES], q_size[LANES], diagonal[LANES],
        left[LANES];
    SIMD for (size_t i = 0; i < LANES; i++) {
        const double *m = matrix + i;
        shift[i] = (m[0] + m[4 * LANES] + m[8 * LANES]) * (1. / 3);
        const double a = m[0] - shift[i], b = m[4 * LANES] - shift[i], c = m[8 * LANES] - shift[i];
        const double ab = m[LANES] * m[3 * LANES], ac = m[2 * LANES] * m[6 * LANES],
                     bc = m[5 * LANES] * m[7 * LANES];
        const double forth = m[LANES] * m[5 * LANES] * m[6 * LANES],
                     back = m[2 * LANES] * m[3 * LANES] * m[7 * LANES];
        p[i] = (a * b + a * c + b * c) - (ab + ac + bc);
        q[i] = (a * bc + b * ac + c * ab) - (a * b * c + forth + back);
        p_size[i] = fabs(a * b) + fabs(a * c) + fabs(b * c) + fabs(ab) + fabs(ac) + fabs(bc);
        q_size[i] =
            fabs(a * bc) + fabs(b * ac) + fabs(c * ab) + fabs(a * b * c) + fabs(forth) + fabs(back);
        diagonal[i] = fabs(m[0]) + fabs(m[4 * LANES]) + fabs(m[8 * LANES]);
        const double minus_p = p[i] < 0 ? -p[i] : 0, minus_q = q[i] < 0 ? -q[i] : 0;
        const double cube_root = cube_root_from_above(minus_q);
        root[i] = minus_p + cube_root * cube_root;
    }
    SIMD for (size_t i = 0; i < LANES; i++) root[i] = sqrt(root[i]);
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        SIMD for (size_t i = 0; i < LANES; i++) {
            const double t = root[i], change = ((t * t + p[i]) * t + q[i]) / (3 * t * t + p[i]);
            root[i] = t - change;
            uncertainty[i] = change;
            left[i] = fabs(change) - 1e-9 * (fabs(t) + 1e-6 * diagonal[i]);
        }
        if (iteration >= 2 && !any_above(left, 0))
            break;
    }
    SIMD for (size_t i = 0; i < LANES; i++) {
        const double t = fabs(root[i]), change = uncertainty[i];
        const double rounding =
            2 * DBL_EPSILON * (diagonal[i] * (t * t + p_size[i]) + t * p_size[i] + q_size[i]);
        /* The last term stands for products that underflowed. */
        uncertainty[i] =
            (rounding + 4 * (t + fabs(change)) * change * change + 1e-300) / fabs(3 * t * t + p[i]);
        root[i] += shift[i];
    }
}

void VARIANT(row_screen)(double *out, bool rates, const double *root, const double *uncertainty,
                         const double *step, const double *risk) {
    /* The second is far enough from a double's limits that nothing under- or overflowed. */
    const double tolerance = 1e-12, safe_range = 1e290, per_step = rates;
    SIMD for (size_t i = 0; i < LANES; i++) {
        const double scale = per_step * step[i] + (1 - per_step), result = root[i] * scale,
                     size = fabs(result) + per_step;
        const double if_precise =
            uncertainty[i] * scale + 1 / safe_range <= tolerance * size ? result : NAN;
        const double if_finite = size < safe_range ? if_precise : NAN,
                     if_safe = risk[i] < 1 ? if_finite : NAN;
        out[i] = step[i] > 0 ? if_safe : NAN;
    }
}
