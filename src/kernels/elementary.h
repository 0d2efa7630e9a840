/* Elementary functions without branches, so that loops over them become vector code. Each is a
 * Taylor series on a reduced range, cut where the next term is below the last bit. */
#ifndef MSS_KERNELS_ELEMENTARY_H
#define MSS_KERNELS_ELEMENTARY_H

#include "kernels/variant.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* Adding this rounds to a whole number, which then stands in the low bits. */
#define ROUNDER 0x1.8p52
#define LN2_HIGH 0x1.62e42feep-1
#define LN2_LOW 0x1.a39ef35793c76p-33

ALWAYS_INLINE uint64_t to_bits(double value) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

ALWAYS_INLINE double from_bits(uint64_t bits) {
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* For |x| < 700. */
ALWAYS_INLINE double series_exp(double x) {
    const double rounded = x * M_LOG2E + ROUNDER, k = rounded - ROUNDER;
    const double r = (x - k * LN2_HIGH) - k * LN2_LOW, r2 = r * r, r4 = r2 * r2;
    const double low = (1. / 2 + r * (1. / 6)) + r2 * (1. / 24 + r * (1. / 120));
    const double middle = (1. / 720 + r * (1. / 5040)) + r2 * (1. / 40320 + r * (1. / 362880));
    const double high =
        (1. / 3628800 + r * (1. / 39916800)) + r2 * (1. / 479001600 + r * (1. / 6227020800));
    const double series = 1 + (r + r2 * (low + r4 * (middle + r4 * high)));
    return from_bits(to_bits(series) + (to_bits(rounded) << 52));
}

/* For normal x > 0: x = 2^k (1 + f) with f around 0, and log(1 + f) = 2 atanh(s). */
typedef struct LogParts {
    double k, f, s;
} LogParts;

ALWAYS_INLINE LogParts log_parts(double x) {
    const uint64_t biased = (to_bits(x) + (to_bits(1) - to_bits(M_SQRT1_2))) >> 52;
    const double f = from_bits(to_bits(x) - (biased << 52) + to_bits(1)) - 1;
    return (LogParts){from_bits(biased | to_bits(0x1p52)) - (0x1p52 + 1023), f, f / (2 + f)};
}

ALWAYS_INLINE double series_log(double k, double f, double s) {
    const double z = s * s, z2 = z * z, z4 = z2 * z2;
    const double low = (2. / 3 + z * (2. / 5)) + z2 * (2. / 7 + z * (2. / 9));
    const double middle = (2. / 11 + z * (2. / 13)) + z2 * (2. / 15 + z * (2. / 17));
    const double tail = z * (low + z4 * (middle + z4 * (2. / 19 + z * (2. / 21))));
    return k * LN2_HIGH + (f - (s * (f - tail) - k * LN2_LOW));
}

/* For |r| <= pi/4. */
ALWAYS_INLINE double series_sin(double r) {
    const double z = r * r, z2 = z * z;
    const double low = (-1. / 6 + z * (1. / 120)) + z2 * (-1. / 5040 + z * (1. / 362880));
    const double high = (-1. / 39916800 + z * (1. / 6227020800)) + z2 * (-1. / 1307674368000);
    return r + r * z * (low + z2 * z2 * high);
}

ALWAYS_INLINE double series_cos(double r) {
    const double z = r * r, z2 = z * z;
    const double low = (-1. / 2 + z * (1. / 24)) + z2 * (-1. / 720 + z * (1. / 40320));
    const double high = (-1. / 3628800 + z * (1. / 479001600)) +
                        z2 * (-1. / 87178291200 + z * (1. / 20922789888000));
    return 1 + z * (low + z2 * z2 * high);
}

/* sin(r + quarter * pi/2), from the sine and cosine of r. */
ALWAYS_INLINE double turn(double sine, double cosine, uint64_t quarter) {
    const uint64_t odd = 0 - (quarter & 1);
    return from_bits(((to_bits(sine) & ~odd) | (to_bits(cosine) & odd)) ^ ((quarter & 2) << 62));
}

#endif
