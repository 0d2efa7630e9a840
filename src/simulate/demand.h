/* Which components of each stage the step's result depends on. With diagonal noise, the stage of
 * noise k is read in component k alone, and no iterated integral of two noises is left. */
#ifndef MSS_SIMULATE_DEMAND_H
#define MSS_SIMULATE_DEMAND_H

#include "simulate/plan.h"

/* Sets the stages' `wanted` and the terms' `drives`, and drops the parts that nothing reads. */
mss_status plan_demand(StepPlan *plan, mss_error *error);

#endif
