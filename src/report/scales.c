#include "report/scales.h"

#include "base/text.h"
#include "report/lettering.h"

#include <math.h>
#include <string.h>

/* The least and the greatest value of the main curves. */
static void data_extent(const Plot *plot, size_t column, bool all, double *low, double *high) {
    *low = INFINITY;
    *high = -INFINITY;
    for (size_t i = 0; i < plot->count; i++) {
        const bool counts = plot->series[i]->look != BAND && (all || !plot->series[i]->runs_off);
        for (size_t k = 0; counts && k < plot->series[i]->count; k++) {
            if (is_drawn(plot->series[i], k)) {
                *low = fmin(*low, plot->series[i]->points[k][column]);
                *high = fmax(*high, plot->series[i]->points[k][column]);
            }
        }
    }
}

/* Gives the scale a range if it has none, with a margin for a y axis. */
static Scale fitted(const Plot *plot, size_t column) {
    Scale scale = column == 0 ? plot->x : plot->y;
    const bool logarithmic = is_logarithmic(&scale);
    if (scale.from != scale.to)
        return scale;
    double low = 0, high = 0;
    data_extent(plot, column, false, &low, &high);
    if (low > high)
        data_extent(plot, column, true, &low, &high);
    if (low > high)
        low = high = 1;
    low = logarithmic ? log10(low) : low;
    high = logarithmic ? log10(high) : high;
    double margin = column == 1 || logarithmic ? 0.05 * (high - low) : 0;
    if (scale.kind == EXPONENTS)
        margin = fmax(margin, (1 - (high - low)) / 2);
    if (high - low <= 1e-9 * fabs(high))
        margin = fmax(0.5, 0.1 * fabs(high));
    scale.from = logarithmic ? pow(10, low - margin) : low - margin;
    scale.to = logarithmic ? pow(10, high + margin) : high + margin;
    return scale;
}

void plot_fit(Plot *plot) {
    plot->x = fitted(plot, 0);
    plot->y = fitted(plot, 1);
}

double tic_spacing(double length) {
    const double unit = pow(10, floor(log10(length / 6)));
    return unit * (length / unit <= 6 ? 1 : length / unit <= 12 ? 2 : length / unit <= 30 ? 5 : 10);
}

bool has_dense_tics(const Scale *scale) {
    static const double fewest_decades = 1.9, largest_exponent = 300;
    if (scale->kind == EXPONENTS)
        return scale->to - scale->from < fewest_decades && fabs(scale->from) < largest_exponent;
    return scale->kind == LOG_10 && log10(scale->to) - log10(scale->from) < fewest_decades;
}

double tic_width(const Scale *scale) {
    enum { MOST_TICS = 7 };
    if (scale->kind != LINEAR)
        return scale->kind == BARE ? 0 : label_width(has_dense_tics(scale) ? "0.00005" : "10-00");
    const double spacing = tic_spacing(scale->to - scale->from),
                 first = ceil(scale->from / spacing);
    double width = 0;
    for (int k = 0; k < MOST_TICS && (first + k) * spacing <= scale->to; k++) {
        char digits[32];
        format_into(digits, sizeof digits, "%g", (first + k) * spacing);
        /* A minus sign is wider than a hyphen, and a power of ten than its e. */
        width = fmax(width, label_width(digits) + (*digits == '-' ? label_width("-") : 0) +
                                (strchr(digits, 'e') ? label_width("0") : 0));
    }
    return width;
}
