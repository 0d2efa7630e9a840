/* The fast path for equations of dimension 1 and 2: the whole way from the axes to the radius on
 * one tape, run on a row of points at a time. */
#ifndef MSS_SPECTRUM_LANES_H
#define MSS_SPECTRUM_LANES_H

#include "expr/tape.h"
#include "operator/analysis.h"

/* The step, a bound on what magnifies rounding, and then the operator's 1 or 9 entries. */
enum { LANE_STEP, LANE_RISK, LANE_ENTRIES, LANE_OUTPUTS = LANE_ENTRIES + 9 };

typedef struct LanePlan {
    bool possible;
    Node outputs[LANE_OUTPUTS];
} LanePlan;

mss_status lane_plan(const Analysis *analysis, LanePlan *plan, mss_error *error);

/* One thread's. */
typedef struct LaneRunner {
    const Analysis *analysis;
    Tape tape;
    double *axes; /* a row for each, for the caller to fill */
    double *outputs;
} LaneRunner;

mss_status lane_runner_create(LaneRunner *runner, Arena *arena, const Analysis *analysis,
                              const LanePlan *plan, mss_error *error);

/* A row of radii or their logarithms, with NaN wherever twelve digits are not assured. */
void lanes_run(const LaneRunner *runner, bool logarithm, double *out);

#endif
