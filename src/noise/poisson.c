#include "noise/poisson.h"

#include <math.h>

/* Past this mean, the series for the quantile gives another count once in 1e7 draws or less. */
static const double LARGEST_TABULATED = 1000;

/* No normal variate from 53 bits is this large. */
static const double FARTHEST = 9;

/* For a mean below 1, all counts past this have less than the chance of that variate. */
enum { LONGEST_TAIL = 20, BISECTIONS = 56 };

/* The normal value that has this chance below it. */
static double normal_quantile(double chance) {
    double low = -FARTHEST, high = FARTHEST;
    for (int k = 0; k < BISECTIONS; k++)
        *(erfc(-(low + high) / 2 * M_SQRT1_2) / 2 < chance ? &low : &high) = (low + high) / 2;
    return low;
}

/* Each tail is summed from its own end, where it has all its digits. */
mss_status poisson_create(Arena *arena, double mean, Poisson *poisson, mss_error *error) {
    *poisson = (Poisson){.mean = mean};
    if (!(mean <= LARGEST_TABULATED))
        return MSS_OK;
    const double reach = FARTHEST * sqrt(mean), least = fmax(0, floor(mean - reach));
    const size_t count = (size_t)(mean + reach - least) + LONGEST_TAIL;
    double *chances = NEW(arena, double, count + 1), *thresholds = NEW(arena, double, count),
           total = 1;
    if (!chances || !thresholds)
        return NO_MEMORY(error);
    chances[0] = 1;
    for (size_t k = 1; k <= count; k++)
        total += chances[k] = chances[k - 1] * mean / (least + (double)k);
    size_t middle = 0;
    double below = chances[0], above = 0;
    while (below < total / 2) {
        thresholds[middle] = normal_quantile(below / total);
        below += chances[++middle];
    }
    for (size_t k = count; k > middle; k--)
        thresholds[k - 1] = -normal_quantile((above += chances[k]) / total);
    *poisson =
        (Poisson){.mean = mean, .thresholds = thresholds, .least = least, .threshold_count = count};
    return MSS_OK;
}

/* Giles (2016), algorithm 955. The mean's whole part stays out, so that no digit is lost to it. */
static double by_series(double mean, double z) {
    const double root = sqrt(mean), fraction = mean - floor(mean), square = z * z;
    return floor(fraction + root * z + (2 + square) / 6 - z * (2 + square) / (72 * root) +
                 (square * (7 + 3 * square) - 16) / (810 * mean)) -
           fraction;
}

void poisson_from_normals(const Poisson *poisson, size_t count, double *values) {
    const double *thresholds = poisson->thresholds, offset = poisson->least - poisson->mean;
    for (size_t i = 0; !thresholds && i < count; i++)
        values[i] = by_series(poisson->mean, values[i]);
    /* Small means leave most counts at the first. The search has no branches to mispredict. */
    for (size_t i = 0; thresholds && i < count; i++) {
        const double z = values[i];
        size_t passed = 0;
        for (size_t left = z > thresholds[0] ? poisson->threshold_count : 0; left > 1;
             left -= left / 2)
            passed += z > thresholds[passed + left / 2] ? left / 2 : 0;
        values[i] = (double)(passed + (z > thresholds[0])) + offset;
    }
}
