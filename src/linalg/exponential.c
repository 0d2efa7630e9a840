/* Scaling and squaring of a Taylor polynomial. The matrix is held as D + F, where D is diagonal
 * with a 1 wherever the diagonal is still near 1. So a slow mode beside a very stiff one keeps its
 * digits, which adding the identity before the squarings would lose. */
#include "linalg/exponential.h"

#include "base/wide.h"

#include <string.h>

/* Past the first, squaring might overflow unless the matrix is rescaled. The second leaves room for
 * the norm's own rounding. */
static const double LARGEST_UNSCALED = 0x1p300, LARGEST_NORM = 1e300;

/* Up to this norm, the terms after degree 16 are below the last bit. */
static const double TAYLOR_NORM = 0.75;
enum { POWERS = 4 };

/* out = exp(x) - I by the Paterson-Stockmeyer scheme; `power` holds x, and gets x^2, x^3, x^4. */
static void taylor(size_t n, double *power, double *out, double *work) {
    const size_t size = n * n;
    double coefficient[POWERS * POWERS + 1] = {1};
    for (size_t k = 1; k < COUNT(coefficient); k++)
        coefficient[k] = coefficient[k - 1] / (double)k;
    for (size_t k = 1; k < POWERS; k++)
        matrix_multiply(n, power, power + (k - 1) * size, power + k * size);
    memset(out, 0, size * sizeof *out);
    for (size_t group = POWERS; group-- > 0;) {
        for (size_t k = POWERS; k-- > 0;)
            vector_add(size, coefficient[group * POWERS + k + 1], power + k * size, out);
        if (group > 0) {
            matrix_multiply(n, power + (POWERS - 1) * size, out, work);
            vector_copy(size, work, out);
        }
    }
}

/* Moves into F the ones that no longer help. Returns whether any are left. */
static bool release_ones(size_t n, double *ones, double *f) {
    const bool all = vector_largest(n * n, f) > LARGEST_UNSCALED;
    bool left = false;
    for (size_t i = 0; i < n; i++) {
        if (all || fabs(f[i * n + i]) > 0.5) {
            f[i * n + i] += ones[i];
            ones[i] = 0;
        }
        left |= ones[i] != 0;
    }
    return left;
}

static mss_status compute(Arena *arena, size_t n, const double *a, double time, ScaledMatrix *out,
                          mss_error *error) {
    const size_t size = n * n;
    const double norm = fabs(time) * matrix_norm(n, a);
    if (!(norm < LARGEST_NORM))
        return FAIL(error, MSS_OVERFLOW,
                    "the matrix in an exponential overflows; take a smaller step");
    double *power = NEW(arena, double, POWERS *size), *work = NEW(arena, double, size),
           *ones = NEW(arena, double, n);
    if (!power || !work || !ones)
        return NO_MEMORY(error);
    const int squarings = (int)fmax(0, binary_exponent(norm / TAYLOR_NORM));
    double *f = out->entries;
    vector_add(size, ldexp(time, -squarings), a, power);
    taylor(n, power, f, work);
    for (size_t i = 0; i < n; i++)
        ones[i] = 1;
    out->exponent = 0;
    for (int k = 0; k < squarings; k++) {
        if (!release_ones(n, ones, f))
            out->exponent += vector_normalise(size, f);
        matrix_multiply(n, f, f, work);
        for (size_t i = 0; i < n; i++)
            for (size_t j = 0; j < n; j++)
                f[i * n + j] = work[i * n + j] + (ones[i] + ones[j]) * f[i * n + j];
        out->exponent *= 2;
    }
    for (size_t i = 0; i < n; i++)
        f[i * n + i] += ones[i];
    out->exponent += vector_normalise(size, f);
    return MSS_OK;
}

mss_status matrix_exponential(Arena *arena, size_t n, const double *a, double time,
                              ScaledMatrix *out, mss_error *error) {
    if (n == 1 && isfinite(time * a[0])) {
        const Wide value = wide_exp(time * a[0]);
        out->entries[0] = value.mantissa;
        out->exponent = value.exponent + vector_normalise(1, out->entries);
        return MSS_OK;
    }
    const ArenaBlock *mark = arena->used;
    const mss_status status = compute(arena, n, a, time, out, error);
    arena_release(arena, mark);
    return status;
}

/* It is the top right block of the exponential of [time a, I, 0; 0, 0, I; 0, 0, 0], for order 2. */
mss_status matrix_phi(Arena *arena, size_t n, const double *a, double time, size_t order,
                      ScaledMatrix *out, mss_error *error) {
    if (order == 0)
        return matrix_exponential(arena, n, a, time, out, error);
    const ArenaBlock *mark = arena->used;
    const size_t whole = (order + 1) * n;
    double *bordered = NEW(arena, double, 2 * whole * whole);
    if (!bordered)
        return NO_MEMORY(error);
    ScaledMatrix exponential = {.entries = bordered + whole * whole};
    for (size_t i = 0; i < n; i++)
        vector_add(n, time, a + i * n, bordered + i * whole);
    for (size_t i = 0; i + n < whole; i++)
        bordered[i * whole + i + n] = 1;
    const mss_status status = matrix_exponential(arena, whole, bordered, 1, &exponential, error);
    for (size_t i = 0; i < n; i++)
        vector_copy(n, exponential.entries + i * whole + order * n, out->entries + i * n);
    out->exponent = exponential.exponent + vector_normalise(n * n, out->entries);
    arena_release(arena, mark);
    return status;
}
