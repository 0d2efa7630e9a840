/* A period without a delay, as one matrix. */
#ifndef MSS_OPERATOR_PERIOD_H
#define MSS_OPERATOR_PERIOD_H

#include "operator/route.h"

/* A scheme's steps multiplied out, or the solution of the equation's own moment equation. Without
 * noise it is a single factor, whose eigenvalues are far better conditioned. The operator's step is
 * the period. */
mss_status period_operator(Arena *arena, Route *route, bool closely, Operator **op,
                           mss_error *error);

/* The same as a stability matrix, for an analysis without axes. */
mss_status period_kronecker(Arena *arena, const Analysis *analysis, DataMatrix *matrix,
                            mss_error *error);

#endif
