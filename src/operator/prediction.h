/* A scheme's second moments E[Y Y'], exactly, from its operator. */
#ifndef MSS_OPERATOR_PREDICTION_H
#define MSS_OPERATOR_PREDICTION_H

#include "base/wide.h"
#include "operator/factors.h"

/* The diagonal at step 0 and after every `every` steps, `times` of them in all: times x n values.
 * The first step is by `first`, which may be `list`.
 */
mss_status predict_moments(Arena *arena, const FactorList *first, const FactorList *list,
                           const double *initial, uint64_t every, size_t times, Wide *diagonals,
                           mss_error *error);

#endif
