/* The second moments that a stable scheme or equation settles at. */
#ifndef MSS_OPERATOR_STATIONARY_H
#define MSS_OPERATOR_STATIONARY_H

#include "operator/operator.h"

/* Their diagonal, for the whole operator of a homogenised equation. The last state, which stays 1,
 * is left out. */
mss_status stationary_moments(Arena *arena, const Operator *op, double *diagonal, mss_error *error);

#endif
