/* Where a stage's matrix M(x) is singular for real increments x, the step has a pole, and its
 * square has no mean. That holds however far out the pole is. */
#ifndef MSS_OPERATOR_POLES_H
#define MSS_OPERATOR_POLES_H

#include "operator/integrand.h"

/* Searches the plane of each pair of variables, and the diagonal of all. `clip` may be infinite. */
mss_status find_pole(Integrand *integrand, Arena *scratch, const RandomSystem *system, double h,
                     double clip, bool *found, mss_error *error);

#endif
