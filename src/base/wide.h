/* Numbers beyond the range of a double. */
#ifndef MSS_BASE_WIDE_H
#define MSS_BASE_WIDE_H

#include <math.h>

/* mantissa * 2^exponent. The exponent is a whole number, held in a double for its range. */
typedef struct Wide {
    double mantissa, exponent;
} Wide;

/* value * 2^exponent, exact but for overflow and underflow. */
static inline double times_power_of_two(double value, double exponent) {
    return exponent == 0 ? value : ldexp(value, (int)fmax(-5000, fmin(5000, exponent)));
}

static inline double wide_value(Wide number) {
    return times_power_of_two(number.mantissa, number.exponent);
}

static inline double wide_log(Wide number) {
    const double value = wide_value(number);
    return isnormal(value) ? log(value) : log(number.mantissa) + number.exponent * M_LN2;
}

static inline Wide wide_exp(double logarithm) {
    if (fabs(logarithm) < 200 || !isfinite(logarithm))
        return (Wide){.mantissa = exp(logarithm)};
    const double exponent = floor(logarithm / M_LN2);
    return (Wide){.mantissa = exp2(logarithm / M_LN2 - exponent), .exponent = exponent};
}

/* The exponent e of a finite number, with 2^(e-1) <= |value| < 2^e; 0 for 0. */
static inline double binary_exponent(double value) {
    int exponent = 0;
    (void)frexp(value, &exponent);
    return exponent;
}

#endif
