/* The intervals of step sizes on which a scheme is stable, or keeps the equation's rate. */
#ifndef MSS_SEARCH_STEPS_H
#define MSS_SEARCH_STEPS_H

#include "search/timescales.h"

typedef enum Limit { BY_STABILITY, BY_ACCURACY, BY_RANGE } Limit;

typedef struct Interval {
    double from, to;
    Limit limit; /* what ends it at `to` */
} Interval;

typedef struct StepSearch {
    const Sweep *scheme, *exact; /* with the step as their one axis */
    double exact_rate;           /* NaN if the equation itself depends on the step */
    double rate_error;           /* 0 to ask for stability alone */
    const double *samples;       /* rising */
    size_t sample_count;
    double span; /* if steps are whole fractions of it; then so are the samples and the ends */
} StepSearch;

typedef struct StepFindings {
    Interval *intervals;
    size_t count;
    double *rates; /* at the samples */
    bool unsure;   /* the scan seems too coarse */
    Gaps gaps;     /* they count as not stable */
} StepFindings;

mss_status find_steps(Arena *arena, const Farm *farm, const StepSearch *search,
                      StepFindings *findings, mss_error *error);

#endif
