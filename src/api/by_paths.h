/* The job `steps` with the option `by_paths`. */
#ifndef MSS_API_BY_PATHS_H
#define MSS_API_BY_PATHS_H

#include "api/job.h"

/* `range` is the one asked for, if any. */
mss_status run_steps_by_paths(JobContext *job, const StepRange *range);

#endif
