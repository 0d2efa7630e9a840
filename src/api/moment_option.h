/* The options' `moments`. */
#ifndef MSS_API_MOMENT_OPTION_H
#define MSS_API_MOMENT_OPTION_H

#include "api/job.h"

/* Gives the moment to each of the problem's schemes. With several, each scheme is there once for
 * each. It fails if the job takes fewer. */
mss_status job_take_moments(JobContext *job, MomentsTaken taken);

/* Refuses an equation whose other moments msstab neither computes nor simulates. The job's
 * `linearity` is known. */
mss_status job_check_moments(const JobContext *job);

/* Fails if the options ask for any moment but the second. */
mss_status refuse_moments(const mss_options *options, mss_error *error);

/* The equation itself, for the job's first moment. */
Scheme job_exact(const JobContext *job);

#endif
