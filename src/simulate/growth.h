/* The growth of a moment per step, from simulation alone. */
#ifndef MSS_SIMULATE_GROWTH_H
#define MSS_SIMULATE_GROWTH_H

#include "base/farm.h"
#include "simulate/plan.h"

typedef struct GrowthRun {
    uint64_t paths, steps, seed;
    uint64_t serial; /* runs with different ones are independent */
    bool guided;
    MomentOrder moment;
} GrowthRun;

/* All in logarithms of the growth factor. */
typedef struct GrowthEstimate {
    double value, error; /* the standard error */
    double paths;        /* as rounded up to whole blocks */
    double steps;        /* as rounded up to whole segments */
    double freedom;      /* its degrees of freedom */
    double transient;    /* what the start still visibly adds */
    double hidden;       /* what it could add unseen, from a mode that has yet to take over */
    double steps_needed; /* before a fading start can show; 0 if the run had that many */
    bool heavy_tailed;   /* rare increments carry the mean, and the error cannot be trusted */
    bool overrun; /* one path outweighed a whole population, so the value may be far too low */
} GrowthEstimate;

/* The steps in which the equation's fastest rate acts often enough for a start to fade visibly. */
double steps_to_forget(const StepPlan *plan);

/* One state without a history has none to forget. */
static inline bool has_direction(const StepPlan *plan) {
    return plan->dimension > 1 || plan->history > 0;
}

/* Rounded up, so that each part of a run that is compared with another takes whole periods. */
double steps_in_whole_periods(const StepPlan *plan, double steps);

/* For a linear equation. The first half of the steps is burn-in. */
mss_status estimate_growth(const Farm *farm, const StepPlan *plan, const GrowthRun *run,
                           GrowthEstimate *estimate, mss_error *error);

#endif
