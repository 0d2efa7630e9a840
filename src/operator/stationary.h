/* The second moments that a stable scheme or equation settles at. */
#ifndef MSS_OPERATOR_STATIONARY_H
#define MSS_OPERATOR_STATIONARY_H

#include "operator/factors.h"

/* Their diagonal, for the whole operator of a homogenised equation. The last state, which stays 1,
 * is left out. It solves with the `packed` matrix, or sums a series, which cross terms can
 * make diverge. */
mss_status stationary_moments(Arena *arena, const FactorList *list, bool packed, double *diagonal,
                              mss_error *error);

#endif
