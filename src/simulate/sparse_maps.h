/* A large sparse linear equation is stepped without dense matrices: its terms, transports and
 * implicit stages become maps that act on a block's vectors. */
#ifndef MSS_SIMULATE_SPARSE_MAPS_H
#define MSS_SIMULATE_SPARSE_MAPS_H

#include "simulate/recorder.h"

/* Sets the plan's order, sizes, stiffness and terms. */
mss_status plan_sparse_terms(StepPlan *plan, mss_error *error);

/* Then its transports and implicit stages, once they are surveyed. */
mss_status plan_sparse_stages(StepPlan *plan, mss_error *error);

/* out = map x; `out` may be `x`. */
void record_map(Recorder *r, const SparseMap *map, const double *x, double *out);

#endif
