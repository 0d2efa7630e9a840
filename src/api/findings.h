/* Results in plain words. */
#ifndef MSS_API_FINDINGS_H
#define MSS_API_FINDINGS_H

#include "api/job.h"
#include "stability/steps.h"

/* `exact` is NULL if the equation's own growth is not known. */
void describe_radii(mss_table *table, const SchemeList *list, const Growth *growths,
                    const Growth *exact);

void describe_empty_exponentials(mss_table *table, const Problem *problem);

void describe_steps(mss_table *table, const SchemeList *list, const StepFindings *found,
                    const Growth *exact, const StepRange *range);

#endif
