/* A matrix that depends on t, or is delayed, joins its term's function. What that needs besides the
 * state is supplied to each stage in the rows VAR_SUPPLIED: the delayed state, and then the real
 * and imaginary parts of the entries that depend on t, which are the same for all paths. */
#ifndef MSS_SIMULATE_SUPPLY_H
#define MSS_SIMULATE_SUPPLY_H

#include "expr/evaluate.h"
#include "simulate/plan.h"

/* The values that a path may remember, over all states. A block of paths then takes 64 MiB. */
enum { LARGEST_HISTORY = 65536 };

static inline bool varies_in_time(const Graph *graph, Node matrix) {
    return node_uses(graph, matrix, USES_TIME);
}

/* sum += the matrix times a vector, in the plan's real states. */
mss_status add_supplied_image(StepPlan *plan, Node matrix, const Node *vector, Node *sum,
                              mss_error *error);

/* sum += what a term's matrices give, but for `now` if that is constant. */
mss_status add_supplied_term(StepPlan *plan, Node now, Node delayed, Node *sum, mss_error *error);

/* Has the parts of a function in real form that have the period supplied, as entries are. They then
 * get the time within the period, and a forcing without it keeps the whole time. */
mss_status supply_periodic_parts(StepPlan *plan, Node *function, mss_error *error);

/* Sets the plan's history, taps and period, and the terms' supplied norms. */
mss_status plan_supply(StepPlan *plan, mss_error *error);

/* One thread's. */
typedef struct Supply {
    const StepPlan *plan;
    double **rows; /* by stage; NULL if it takes no term, or there is nothing to supply */
    Evaluator evaluator;
} Supply;

mss_status supply_create(Arena *arena, const StepPlan *plan, Supply *supply, mss_error *error);

/* Before step `number` of a plan that `whole` starts with or is: fills the rows from the state, and
 * moves Y into its history. False if an entry is not finite, or is complex in a real plan. */
bool supply_step(Supply *supply, const StepPlan *whole, uint64_t number, double *state);

#endif
