#ifndef MSS_OPERATOR_BALANCE_H
#define MSS_OPERATOR_BALANCE_H

#include "operator/operator.h"

/* Changes the states' units and the operator's, so that its eigenvalues are better conditioned. */
mss_status operator_balance(Arena *arena, Operator *op, mss_error *error);

#endif
