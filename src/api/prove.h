/* `radius --prove`: the study is read again, with its numbers as they were typed. */
#ifndef MSS_API_PROVE_H
#define MSS_API_PROVE_H

#include "api/job.h"
#include "exact/exact.h"

/* `exact_end` follows if this succeeds. */
mss_status begin_proofs(JobContext *job, Problem *exact);

/* Brings the stability into line with the enclosure, or warns that there is none; its ends are then
 * NaN. */
mss_status prove_radius(JobContext *job, const Problem *exact, size_t scheme, Stability *stability,
                        Enclosure *enclosure);

#endif
