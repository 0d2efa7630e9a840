/* The ranges and tics of axes. */
#ifndef MSS_REPORT_SCALES_H
#define MSS_REPORT_SCALES_H

#include "report/figure.h"

static inline bool is_logarithmic(const Scale *scale) {
    return scale->kind == LOG_10 || scale->kind == LOG_2;
}

/* Gives each axis a range if it has none. */
void plot_fit(Plot *plot);

/* 1, 2 or 5 times a power of ten, for at most six tics. */
double tic_spacing(double length);

/* Whether it is a log axis that is too short for powers of ten alone. */
bool has_dense_tics(const Scale *scale);

/* Of the widest number along an axis with a range: an estimate, in inches. */
double tic_width(const Scale *scale);

#endif
