/* What the jobs over a region share. Results go by scheme and then by panel. */
#ifndef MSS_API_REGION_H
#define MSS_API_REGION_H

#include "api/job.h"
#include "report/region.h"

/* Requires a region, on which stability means something. */
mss_status region_check(JobContext *job);

mss_status region_sweep(JobContext *job, size_t index, Neutrality neutrality, Sweep *sweep);
mss_status region_report_sweep(JobContext *job, const Sweep *sweep, const Gaps *gaps, size_t total,
                               const char *consequence);

/* Finds the boundaries, and puts dots at the marks. */
mss_status region_find(JobContext *job, const Farm *farm, RegionResult *result);

/* Puts a dot at a place without axes, in each panel that it lies in. */
mss_status region_add_dot(JobContext *job, RegionResult *result, const Place *place,
                          SeriesKind look, size_t style);

#endif
