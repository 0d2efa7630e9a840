/* The factors of a step that is no polynomial in the increments: FSL schemes, stages that are
 * implicit in the noise, and clipped increments. */
#ifndef MSS_OPERATOR_QUADRATURE_H
#define MSS_OPERATOR_QUADRATURE_H

#include "noise/rules.h"
#include "operator/integrand.h"
#include "operator/tensor_power.h"

/* Rules that agree to this are taken for converged: a little above the rounding of their sums. */
#define RULES_AGREE 1e-12

/* From min, max, abs or the like of an increment. */
typedef enum Kinks { NO_KINKS, KINKS_AT_ZERO, KINKS_ANYWHERE } Kinks;

Kinks kinks_of(const Evaluator *evaluator);

/* After a whole run of the evaluator, completes the list, or finds its second moment infinite. With
 * a `power`, the factors are those of that power of the step. */
mss_status quadrature_run(Integrand *integrand, RuleCache *rules, Arena *scratch,
                          const TensorPower *power, FactorList *list, mss_error *error);

#endif
