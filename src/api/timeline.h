/* The times at which `moments`, `expect` and `simulate` look at their paths. */
#ifndef MSS_API_TIMELINE_H
#define MSS_API_TIMELINE_H

#include "api/job.h"
#include "report/timeline.h"

/* How long paths run. */
double job_time(const JobContext *job);

/* `cells` is what the table takes for each time. */
mss_status timeline_of(JobContext *job, double cells, Timeline *timeline);

#endif
