/* What limits the meaning of a job's results, as warnings and findings. */
#ifndef MSS_REPORT_CAVEATS_H
#define MSS_REPORT_CAVEATS_H

#include "equation/rest_point.h"
#include "report/table.h"
#include "spectrum/sweep.h"
#include "study/problem.h"

void describe_linearity(mss_table *table, const Linearity *linearity, bool has_equilibrium,
                        MomentOrder moment);

/* Says which states the constraints give, if there are any. */
void describe_constraints(mss_table *table, const Problem *problem);

/* Warns of ill-conditioned points and those without a radius, or fails if that is all `total`,
 * unless the equation may just be absent there. */
mss_status report_sweep(mss_table *table, const Sweep *sweep, const Gaps *gaps, size_t total,
                        const char *consequence, const char *where, mss_error *error);

void report_neutrality(mss_table *table, Neutrality neutrality);

/* Warns of jumps that so many paths hardly meet up to that time. */
void warn_of_rare_jumps(mss_table *table, const Equation *equation, const char *scheme,
                        uint64_t paths, double time);

void warn_of_long_history(mss_table *table, const char *scheme);

/* What to add to a warning that paths blew up; often empty. */
const char *loss_hint(const Equation *equation);

/* For a Stability whose `unresolved` is infinite. */
void warn_of_fast_delay(mss_table *table, const char *scheme, const char *what);

#endif
