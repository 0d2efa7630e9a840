/* The mean and spread of a sample, kept so that parts can be merged. All doubles, so that it can be
 * a task's result. */
#ifndef MSS_SIMULATE_TALLY_H
#define MSS_SIMULATE_TALLY_H

#include "base/status.h"
#include "base/wide.h"

/* In units of 2^exponent. Values that are not finite only count as `lost`. */
typedef struct Tally {
    double count, mean, squared_deviations, largest, exponent, lost;
} Tally;

#define TALLY_DOUBLES (sizeof(Tally) / sizeof(double))

void tally_merge(Tally *total, Tally part);
void tally_add(Tally *tally, Wide value);

/* Adds the squares of the first `used` values of a row, each times 2^exponent. */
void tally_squares(Tally *tally, const double *row, size_t used, double exponent);

/* Both infinite if a value was lost. The error of a single value is NaN. */
Wide tally_mean(const Tally *tally);
Wide tally_error(const Tally *tally);

/* Whether so few values carry the mean that the standard error cannot be trusted. */
bool few_carry(double largest, double mean, double count);

#endif
