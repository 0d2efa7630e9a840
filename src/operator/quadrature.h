/* The factors of a step that is no polynomial in the increments: FSL schemes, stages that are
 * implicit in the noise, and clipped increments. */
#ifndef MSS_OPERATOR_QUADRATURE_H
#define MSS_OPERATOR_QUADRATURE_H

#include "noise/rules.h"
#include "operator/factors.h"
#include "operator/integrand.h"

/* After a whole run of the evaluator, completes the list, or finds its second moment infinite. */
mss_status quadrature_run(Integrand *integrand, RuleCache *rules, Arena *scratch, FactorList *list,
                          mss_error *error);

#endif
