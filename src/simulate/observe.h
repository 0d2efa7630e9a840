/* Samples of functions of the time and the states, along the paths of an ensemble. */
#ifndef MSS_SIMULATE_OBSERVE_H
#define MSS_SIMULATE_OBSERVE_H

#include "expr/flatten.h"
#include "simulate/ensemble.h"
#include "simulate/spread.h"

typedef struct Observable {
    const char *names[2]; /* by Statistic; the second is NULL if no variance is asked for */
    Node node;            /* of the study's graph */
} Observable;

static inline size_t statistics_of(const Observable *observable) {
    return observable->names[VARIANCE] ? 2 : 1;
}

/* The real and imaginary part of each, for `order` real states, in a copy of the equation. */
mss_status flatten_observables(const Equation *copy, size_t order, const Observable *observables,
                               size_t count, Flat **flat, mss_error *error);

typedef struct Observation {
    Spread *spreads;   /* times x observables */
    double lost_paths; /* that blew up */
} Observation;

mss_status observe_paths(Arena *arena, const Farm *farm, const Ensemble *ensemble, const Flat *flat,
                         size_t count, Observation *observation, mss_error *error);

#endif
