/* The fast path for small blocks: the radius at a row of points at a time, one in each lane. */
#ifndef MSS_SPECTRUM_LANES_H
#define MSS_SPECTRUM_LANES_H

#include "spectrum/means.h"
#include "spectrum/period_lanes.h"
#include "spectrum/programs.h"

typedef enum LaneMethod { NO_LANES, BY_CLOSED_FORM, BY_MEANS, BY_PROGRAMS, BY_PERIOD } LaneMethod;

typedef struct LanePlan {
    LaneMethod method;
    ClosedForm form;
    MeanPlan means;
    Programs programs;
} LanePlan;

/* `fixed` are the blocks of that cut, if they are the same at all points. */
mss_status lane_plan(const Analysis *analysis, Cut cut, const Blocks *fixed, LanePlan *plan,
                     mss_error *error);

/* One thread's. */
typedef struct LaneRunner {
    const Analysis *analysis;
    const LanePlan *plan;
    Tape tape;
    double *axes; /* a row for each, for the caller to fill */
    double *outputs, *room;
    MeanRunner means;
    Tape requirements; /* the equation's, into a row each of `met`, unless that is NULL */
    double *met;
    PeriodRunner period;
} LaneRunner;

mss_status lane_runner_create(LaneRunner *runner, Arena *arena, const Analysis *analysis,
                              const LanePlan *plan, mss_error *error);

/* A row that starts with `count` radii or their logarithms, with NaN wherever twelve digits are not
 * assured. It sets `absent` where the plain code would find none either. */
void lanes_run(LaneRunner *runner, size_t count, bool logarithm, double *out, bool *absent);

#endif
