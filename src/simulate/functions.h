/* The nonlinear parts of a plan. */
#ifndef MSS_SIMULATE_FUNCTIONS_H
#define MSS_SIMULATE_FUNCTIONS_H

#include "simulate/plan.h"

/* Sets the terms' functions. For each noise with one, `feedbacks` and `wholes` give the method's
 * feedback and the noise's whole matrix in numbers. */
mss_status plan_functions(const Equation *equation, double *const *feedbacks, double *const *wholes,
                          StepPlan *plan, mss_error *error);

/* Then adds to them the matrices that depend on t or are delayed. */
mss_status plan_supplied_functions(StepPlan *plan, mss_error *error);

/* Those of the functions that derivatives and implicit stages need. */
mss_status plan_jacobians(StepPlan *plan, mss_error *error);

#endif
