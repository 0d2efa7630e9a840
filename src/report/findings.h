/* Results in plain words. */
#ifndef MSS_REPORT_FINDINGS_H
#define MSS_REPORT_FINDINGS_H

#include "report/caveats.h"
#include "search/steps.h"

/* What the schemes are compared with. */
typedef struct Baseline {
    const Stability *stability; /* of `exact`; NULL if it is not known */
    size_t neutral_modes;       /* that were set aside for it */
    Linearity linearity;
    MomentOrder moment;
} Baseline;

void describe_radii(mss_table *table, const SchemeList *list, const Stability *stabilities,
                    const Baseline *baseline);

void describe_empty_exponentials(mss_table *table, const Problem *problem);

void describe_steps(mss_table *table, const SchemeList *list, const StepFindings *found,
                    const Baseline *baseline, const StepRange *range);

#endif
