/* The figure of a StepsResult, and its warnings. */
#ifndef MSS_REPORT_STEPS_H
#define MSS_REPORT_STEPS_H

#include "report/caveats.h"
#include "search/steps.h"

typedef struct StepsResult {
    const Problem *problem;
    StepRange range;
    Stability exact;
    StepSearch *searches; /* by scheme */
    StepFindings *found;
} StepsResult;

/* Each scheme's intervals are a strip at the bottom. */
mss_status draw_steps(const void *subject, Figure *figure, mss_error *error);

void warn_of_misses(mss_table *table, const char *name, const StepFindings *found,
                    const StepsResult *result);

#endif
