#include "simulate/tally.h"

#include "kernels/kernels.h"

/* The largest of n squared normals is about 2 ln n times their mean. Three times that is a heavy
 * tail, and it matters once that one value is a hundredth of the sum. */
static const double TELLING_SHARE = 0.01, LIGHT_TAIL = 6;

/* Within this factor of 1, the squares of deviations neither overflow nor underflow. */
static const double SAFE_RANGE = 1e120;

static void rescale(Tally *tally, double exponent) {
    const double shift = tally->exponent - exponent;
    tally->mean = times_power_of_two(tally->mean, shift);
    tally->largest = times_power_of_two(tally->largest, shift);
    tally->squared_deviations = times_power_of_two(tally->squared_deviations, 2 * shift);
    tally->exponent = exponent;
}

/* Chan, Golub and LeVeque's update, for tallies in the same units. */
static inline void merge_alike(Tally *total, double count, RowSummary part) {
    const double both = total->count + count, difference = part.mean - total->mean,
                 share = count / both;
    total->squared_deviations +=
        part.squared_deviations + difference * difference * total->count * share;
    total->mean += difference * share;
    total->largest = part.largest > total->largest ? part.largest : total->largest;
    total->count = both;
}

void tally_merge(Tally *total, Tally part) {
    total->lost += part.lost;
    if (part.count == 0)
        return;
    if (part.exponent != total->exponent) {
        const bool follow =
            total->largest == 0 || (part.largest > 0 && part.exponent > total->exponent);
        rescale(follow ? total : &part, follow ? part.exponent : total->exponent);
    }
    merge_alike(total, part.count, (RowSummary){part.mean, part.squared_deviations, part.largest});
}

void tally_add(Tally *tally, Wide value) {
    const double shift = isfinite(value.mantissa) ? binary_exponent(value.mantissa) : 0,
                 mean = times_power_of_two(value.mantissa, -shift);
    tally_merge(tally, isfinite(mean) ? (Tally){.count = 1,
                                                .mean = mean,
                                                .largest = fabs(mean),
                                                .exponent = value.exponent + shift}
                                      : (Tally){.lost = 1});
}

void tally_squares(Tally *tally, const double *row, size_t used, double exponent) {
    if (used == LANES) {
        const RowSummary summary = kernels()->summarise_squares(row);
        if ((summary.mean > 1 / SAFE_RANGE && summary.mean < SAFE_RANGE) ||
            kernels()->largest(row, 1) == 0) {
            if (exponent == tally->exponent)
                merge_alike(tally, LANES, summary);
            else
                tally_merge(tally, (Tally){.count = LANES,
                                           .mean = summary.mean,
                                           .squared_deviations = summary.squared_deviations,
                                           .largest = summary.largest,
                                           .exponent = exponent});
            return;
        }
    }
    for (size_t i = 0; i < used; i++) {
        int power = 0;
        const double fraction = frexp(row[i], &power);
        tally_add(tally, (Wide){.mantissa = fraction * fraction, .exponent = exponent + 2 * power});
    }
}

Wide tally_mean(const Tally *tally) {
    return tally->lost > 0 ? (Wide){.mantissa = INFINITY}
                           : (Wide){.mantissa = tally->mean, .exponent = tally->exponent};
}

Wide tally_error(const Tally *tally) {
    if (tally->lost > 0)
        return (Wide){.mantissa = INFINITY};
    return (Wide){.mantissa = sqrt(tally->squared_deviations / (tally->count * (tally->count - 1))),
                  .exponent = tally->exponent};
}

bool few_carry(double largest, double mean, double count) {
    return count > 1 && largest > mean * fmax(TELLING_SHARE * count, LIGHT_TAIL * log(count));
}
