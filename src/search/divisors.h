/* The steps that a period or a delay leaves to choose from: its whole fractions. */
#ifndef MSS_SEARCH_DIVISORS_H
#define MSS_SEARCH_DIVISORS_H

#include "search/timescales.h"

/* What the step must divide, from an analysis with the step as its axis. It is 0 if there is
 * nothing, or if that moves with the step. */
double span_of(const Analysis *along_the_step);

/* The shortest step that a scan takes unasked, from the analysis of `exact` without axes. */
double finest_divisor(const Analysis *exact, const Timescales *scales);

/* Rising fractions that stand for the steps from `from` to `to`: all of the large ones, and then a
 * geometric row. A `resolution` of 0 asks for the default. */
mss_status sample_divisors(Arena *arena, double span, double from, double to, size_t resolution,
                           double **samples, size_t *count, mss_error *error);

#endif
