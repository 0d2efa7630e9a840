/* A cycle whose steps are all alike. In units that grow at a given rate, its response to a source
 * in the head is a stationary process, whose moments depend only on the lag between two values.
 * They solve Yule and Walker's equations, which are banded once lag k is put beside depth - k. */
#ifndef MSS_OPERATOR_STEADY_H
#define MSS_OPERATOR_STEADY_H

#include "operator/cycle.h"

/* Of that band. */
size_t steady_reach(const Cycle *cycle);

/* As OperatorKind.respond, for a cycle of one leg that has its `moments`. */
mss_status steady_response(Arena *arena, const Operator *op, double log_shift, Response *response,
                           mss_error *error);

#endif
