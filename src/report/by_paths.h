/* The figure of a PathStepsResult, its warnings and its findings. */
#ifndef MSS_REPORT_BY_PATHS_H
#define MSS_REPORT_BY_PATHS_H

#include "report/caveats.h"
#include "verify/by_paths.h"

typedef struct PathStepsResult {
    const Problem *problem;
    PathSearch search;
    PathLimit *limits; /* by scheme */
} PathStepsResult;

mss_status draw_path_steps(const void *subject, Figure *figure, mss_error *error);

void describe_path_steps(mss_table *table, const PathStepsResult *result);

#endif
