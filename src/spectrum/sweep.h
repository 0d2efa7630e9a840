/* The radius at many points. */
#ifndef MSS_SPECTRUM_SWEEP_H
#define MSS_SPECTRUM_SWEEP_H

#include "base/farm.h"
#include "equation/follow.h"
#include "spectrum/lanes.h"
#include "spectrum/point.h"

/* An analysis with axes, ready to be swept by any number of threads. */
typedef struct Sweep {
    Analysis analysis;
    Analysis *undelayed; /* for the points where an axis makes the delay 0, or NULL */
    SurveyEffort effort;
    LanePlan lanes;
    Cut cut;
    Blocks *blocks;              /* if they are the same at all points */
    bool marginal;               /* as in Neutrality */
    double negligible;           /* a logarithm of a radius this small has no reliable sign */
    _Atomic double *uncertainty; /* the largest that mattered at any point, in this process */
    _Atomic double *unresolved;  /* the same */
    bool for_sign;               /* for the caller to set, as in PointQuery */
} Sweep;

/* With neutral modes, the radii are those of the other modes. */
mss_status sweep_prepare(Arena *arena, const Equation *source, const Place *place,
                         const Scheme *scheme, Neutrality neutrality, Sweep *sweep,
                         mss_error *error);

/* Looks closely at the period at one point. All points then look for pulses as narrow as it has. */
void sweep_survey(Sweep *sweep, double x, double y);

/* How many points make a task that is worth handing out. */
size_t sweep_chunk(const Sweep *sweep);

/* Whether the equation or its rest point may be absent at some points. */
bool sweep_is_partial(const Sweep *sweep);

/* Whether its points are so cheap that a whole search makes one task. */
bool sweep_is_light(const Sweep *sweep);

/* Whether one point can employ all threads. */
bool sweep_is_wide(const Sweep *sweep);

/* One thread's. Start from zeros with `sweep` set, and do not move it. */
typedef struct Sweeper {
    const Sweep *sweep;
    Arena arena, scratch;
    bool has_lanes, has_assembler[2];
    LaneRunner lanes;
    Assembler assemblers[2]; /* the second is for `undelayed` */
    double *variables;       /* of the point in hand; see equation_variables */
    Evaluator requirements;  /* and the delay */
    Follower follower;
} Sweeper;

/* A point where the operator cannot be formed gets NaN. Any other failure is returned. */
mss_status sweeper_run(Sweeper *sweeper, size_t count, const double *x, const double *y,
                       bool logarithm, double *out, mss_error *error);

/* The same, shared among threads where that pays. */
mss_status sweeper_share(Sweeper *sweeper, const Farm *farm, size_t count, const double *x,
                         const double *y, bool logarithm, double *out, mss_error *error);

void sweeper_free(Sweeper *sweeper);

/* The points that got NaN. */
typedef struct Gaps {
    size_t count;
    double x, y; /* of the first */
} Gaps;

void gaps_add(Gaps *gaps, double x, double y);

/* Fails as the point did that got NaN. */
mss_status sweep_explain(const Sweep *sweep, double x, double y, mss_error *error);

/* Below this, the logarithm of a radius has no reliable sign. */
#define MARGINAL_LOG 1e-13

#endif
