/* The mean and the central moments up to the fourth of a complex sample, kept so that parts can be
 * merged. They give a mean, a variance and the standard errors of both. All doubles, so that it can
 * be a task's result. */
#ifndef MSS_SIMULATE_SPREAD_H
#define MSS_SIMULATE_SPREAD_H

#include "linalg/data.h"

/* The sums are over d = (value - mean)/unit, so that no power of d leaves a double's range. */
typedef struct Spread {
    double count, lost;          /* a value that is not finite spoils the rest */
    double unit;                 /* 0 while all values are the same */
    double second, fourth;       /* of |d|^2 and |d|^4 */
    Complex mean, square, third; /* the last two of d^2 and |d|^2 d */
} Spread;

#define SPREAD_DOUBLES (sizeof(Spread) / sizeof(double))

void spread_merge(Spread *total, Spread part);

/* Adds the first `used` values of a row. `imaginary` may be NULL. */
void spread_add(Spread *spread, const double *real, const double *imaginary, size_t used);

/* The variance is E|z - E z|^2. */
typedef enum Statistic { MEAN, VARIANCE } Statistic;

/* A complex error is measured by its modulus. What one value cannot tell is NaN. */
Complex spread_estimate(const Spread *spread, Statistic statistic);
double spread_error(const Spread *spread, Statistic statistic);

/* Whether so few values carry the spread that the standard error cannot be trusted. */
bool spread_is_heavy(const Spread *spread, Statistic statistic);

#endif
