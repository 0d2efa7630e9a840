#include "simulate/spread.h"

#include <float.h>
#include <math.h>

/* second^2/fourth values carry the variance: a third of all, if they are normal. With fewer than
 * `least`, and a kurtosis that is clearly above the normal's, `make coverage` finds that error bars
 * miss too often. */
static const struct {
    double least, light_kurtosis;
} CARRIERS[] = {[MEAN] = {50, 6}, [VARIANCE] = {1000, 4}};

static double squared_modulus(Complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* Takes the sums in a larger unit, and about a point that lies `shift` below the mean. */
static void recentre(Spread *s, double unit, Complex shift) {
    const double ratio = s->unit / unit, second = s->second * ratio * ratio;
    const Complex e = shift / unit, square = s->square * (ratio * ratio),
                  third = s->third * (ratio * ratio * ratio);
    const double size = squared_modulus(e);
    s->fourth = s->fourth * (ratio * ratio) * (ratio * ratio) + 4 * creal(third * conj(e)) +
                4 * size * second + 2 * creal(square * conj(e * e)) + s->count * size * size;
    s->third = third + (2 * second + s->count * size) * e + conj(e) * square;
    s->square = square + s->count * e * e;
    s->second = second + s->count * size;
    s->unit = unit;
}

void spread_merge(Spread *total, Spread part) {
    total->lost += part.lost;
    if (part.count == 0)
        return;
    if (total->count == 0) {
        part.lost = total->lost;
        *total = part;
        return;
    }
    const Complex gap = part.mean - total->mean;
    const double count = total->count + part.count, share = part.count / count,
                 unit = fmax(fmax(total->unit, part.unit), fabs(creal(gap)) + fabs(cimag(gap)));
    if (unit > 0) {
        recentre(total, unit, -share * gap);
        recentre(&part, unit, (1 - share) * gap);
    }
    total->count = count;
    total->mean += share * gap;
    total->second += part.second;
    total->square += part.square;
    total->third += part.third;
    total->fourth += part.fourth;
}

/* By the distances from the first value, so that equal values have exactly that mean. `*reach`
 * rises to the largest. */
static double row_mean(const double *row, size_t used, double *reach) {
    double sum = 0, largest = *reach;
#pragma omp simd reduction(+ : sum) reduction(max : largest)
    for (size_t i = 0; i < used; i++) {
        const double distance = row[i] - row[0];
        sum += distance;
        largest = fabs(distance) > largest ? fabs(distance) : largest;
    }
    *reach = largest;
    return row[0] + sum / (double)used;
}

static void sum_real_powers(Spread *s, const double *row, size_t used) {
    const double mean = creal(s->mean), scale = 1 / s->unit;
    double second = 0, third = 0, fourth = 0;
#pragma omp simd reduction(+ : second, third, fourth)
    for (size_t i = 0; i < used; i++) {
        const double d = (row[i] - mean) * scale, size = d * d;
        second += size;
        third += size * d;
        fourth += size * size;
    }
    s->square = s->second = second;
    s->third = third;
    s->fourth = fourth;
}

static void sum_complex_powers(Spread *s, const double *real, const double *imaginary,
                               size_t used) {
    const double scale = 1 / s->unit;
    for (size_t i = 0; i < used; i++) {
        const Complex d = (complex_from(real[i], imaginary[i]) - s->mean) * scale;
        const double size = squared_modulus(d);
        s->second += size;
        s->square += d * d;
        s->third += size * d;
        s->fourth += size * size;
    }
}

void spread_add(Spread *spread, const double *real, const double *imaginary, size_t used) {
    Spread part = {.count = (double)used};
    const double x = row_mean(real, used, &part.unit),
                 y = imaginary ? row_mean(imaginary, used, &part.unit) : 0;
    if (!isfinite(x) || !isfinite(y)) {
        double lost = 0;
        for (size_t i = 0; i < used; i++)
            lost += !isfinite(real[i]) || (imaginary && !isfinite(imaginary[i]));
        spread->lost += fmax(1, lost);
        return;
    }
    part.mean = complex_from(x, y);
    if (part.unit > 0) {
        part.unit = fmax(part.unit, DBL_MIN);
        if (imaginary)
            sum_complex_powers(&part, real, imaginary, used);
        else
            sum_real_powers(&part, real, used);
    }
    spread_merge(spread, part);
}

Complex spread_estimate(const Spread *s, Statistic statistic) {
    return statistic == MEAN ? s->mean : s->second / (s->count - 1) * s->unit * s->unit;
}

double spread_error(const Spread *s, Statistic statistic) {
    const double n = s->count, variance = s->second / (n - 1);
    return statistic == MEAN ? sqrt(variance / n) * s->unit
                             : sqrt((s->fourth / n - variance * variance * (n - 3) / (n - 1)) / n) *
                                   s->unit * s->unit;
}

bool spread_is_heavy(const Spread *s, Statistic statistic) {
    /* Values that differ only by rounding have no tail to speak of. */
    static const double rounding = 1e3 * DBL_EPSILON;
    return s->lost == 0 && s->unit > rounding * cabs(s->mean) &&
           s->second * s->second < s->fourth * fmin(CARRIERS[statistic].least,
                                                    s->count / CARRIERS[statistic].light_kurtosis);
}
