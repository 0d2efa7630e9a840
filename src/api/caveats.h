/* What limits the meaning of a job's radii, as warnings and findings. */
#ifndef MSS_API_CAVEATS_H
#define MSS_API_CAVEATS_H

#include "api/job.h"

/* Makes sure that stability means something at a place without axes, and says what the
 * linearisation leaves out. It sets the job's `linearity`. */
mss_status job_check_linearisation(Job *job, const Place *place);

/* Warns of ill-conditioned points and of those without a radius, or fails if that is all `total`.
 */
mss_status job_report_sweep(Job *job, const Sweep *sweep, const Gaps *gaps, size_t total,
                            const char *consequence, const char *where);

/* Says what a search does about radii of 1. */
void job_report_neutrality(Job *job, Neutrality neutrality);

#endif
