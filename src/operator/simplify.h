#ifndef MSS_OPERATOR_SIMPLIFY_H
#define MSS_OPERATOR_SIMPLIFY_H

#include "operator/factors.h"

/* OperatorKind.simplify for a FactorList. It drops the factors that vanish and balances the others.
 * If those of a step have a common range of low dimension, as the exponential of a stiff drift
 * gives them, it restricts them to that, which loses no eigenvalue but zero. */
mss_status factors_simplify(Arena *arena, Operator *op, size_t sampled_ranks, mss_error *error);

#endif
