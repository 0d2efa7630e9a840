/* The figure of a MomentsResult, and its warnings. */
#ifndef MSS_REPORT_MOMENTS_H
#define MSS_REPORT_MOMENTS_H

#include "report/caveats.h"
#include "report/timeline.h"
#include "verify/moments.h"

typedef struct MomentsResult {
    const Problem *problem;
    Timeline timeline;
    Moments *moments; /* by scheme */
} MomentsResult;

mss_status draw_moments(const void *subject, Figure *figure, mss_error *error);

void warn_of_exact(mss_table *table, const Equation *equation, bool predicted, bool too_large,
                   double doubt, Confinement confinement);

void warn_of_moments(mss_table *table, const Equation *equation, const Timeline *timeline,
                     const Scheme *scheme, const Moments *moments, bool resampled, bool linear);

#endif
