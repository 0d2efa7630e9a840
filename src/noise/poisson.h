/* Poisson counts, as rising functions of normal variates. */
#ifndef MSS_NOISE_POISSON_H
#define MSS_NOISE_POISSON_H

#include "base/arena.h"

typedef struct Poisson {
    double mean;
    /* The count is `least` plus the number of these below the variate. NULL for a large mean. */
    double *thresholds, least;
    size_t threshold_count;
} Poisson;

mss_status poisson_create(Arena *arena, double mean, Poisson *poisson, mss_error *error);

/* Replaces standard normal values by the counts at their quantiles, less the mean. */
void poisson_from_normals(const Poisson *poisson, size_t count, double *values);

#endif
