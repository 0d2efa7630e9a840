#include "kernels/elementary.h"
#include "kernels/variant.h"

#include <float.h>

/* Leaves to the C library the lanes outside the range that a series serves. */
static void mend(double *out, const double *in, double low, double high, double (*exact)(double)) {
    double outside = 0;
#pragma omp simd reduction(+ : outside)
    for (size_t i = 0; i < LANES; i++)
        outside += in[i] >= low && in[i] <= high ? 0.0 : 1.0;
    for (size_t i = 0; outside > 0 && i < LANES; i++)
        if (!(in[i] >= low && in[i] <= high))
            out[i] = exact(in[i]);
}

void VARIANT(row_exp)(double *restrict out, const double *restrict in) {
    SIMD for (size_t i = 0; i < LANES; i++) out[i] = series_exp(in[i]);
    mend(out, in, -700, 700, exp);
}

void VARIANT(row_log)(double *restrict out, const double *restrict in) {
    SIMD for (size_t i = 0; i < LANES; i++) {
        const LogParts parts = log_parts(in[i]);
        out[i] = series_log(parts.k, parts.f, parts.s);
    }
    mend(out, in, DBL_MIN, DBL_MAX, log);
}

/* pi/2 is taken off in three pieces, of which two have exact multiples up to 2^20. */
static void shifted_sine(double *restrict out, const double *restrict in, uint64_t quarters) {
    SIMD for (size_t i = 0; i < LANES; i++) {
        const double rounded = in[i] * M_2_PI + ROUNDER, k = rounded - ROUNDER;
        const double r =
            ((in[i] - k * 0x1.921fb544p0) - k * 0x1.0b4611a6p-34) - k * 0x1.3198a2e037073p-69;
        out[i] = turn(series_sin(r), series_cos(r), to_bits(rounded) + quarters);
    }
}

void VARIANT(row_sin)(double *restrict out, const double *restrict in) {
    shifted_sine(out, in, 0);
    mend(out, in, -1e6, 1e6, sin);
}

void VARIANT(row_cos)(double *restrict out, const double *restrict in) {
    shifted_sine(out, in, 1);
    mend(out, in, -1e6, 1e6, cos);
}
