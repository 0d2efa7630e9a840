/* Checks of schemes at points, by analysis and by simulation. */
#ifndef MSS_VERIFY_CHECK_H
#define MSS_VERIFY_CHECK_H

#include "scheme/scheme.h"
#include "verify/judge.h"

typedef struct Check {
    const Scheme *scheme;
    Place place;
} Check;

typedef struct CheckResult {
    Stability stability;
    GrowthEstimate estimate;
    Judgement judgement;
    double time; /* of the simulation */
} CheckResult;

typedef struct Checklist {
    const Equation *equation; /* the study's */
    const Check *checks;
    size_t count;
    bool many; /* each gets a smaller simulation, and one thread */
    uint64_t seed;
    uint64_t paths; /* these two are 0 unless the user fixes them */
    double time;
    bool as_released; /* the runs are those of release 1.0, whose checkpoint is being resumed */
} Checklist;

mss_status run_checks(Arena *arena, const Farm *farm, const Checklist *list, CheckResult **results,
                      mss_error *error);

#endif
