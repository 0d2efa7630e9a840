/* Natural units for the states of a linear equation. They follow any change of the user's units of
 * the states or of time, so whatever is computed in them does not depend on those.
 *
 * Within a block they make the sum of |A_ij| + |B_ij|^2 off the diagonal least. LAPACK's balancing
 * has that aim too, but gets nowhere on a chain such as advection with diffusion, where each row is
 * as large as its column and yet the eigenvalues' condition grows exponentially with the length. */
#ifndef MSS_LINALG_UNITS_H
#define MSS_LINALG_UNITS_H

#include "linalg/couplings.h"

/* Rounding needs units only to a fraction of a bit. An estimator's weights need them exact.
 * SPARSE_UNITS take time in proportion to the couplings. They are exact where some units make
 * those symmetric, and else only undo units that are far off. */
typedef enum Precision { ROUGH_UNITS, EXACT_UNITS, SPARSE_UNITS } Precision;

/* The log2 of each state's unit. Only differences within a block have a meaning. */
mss_status balance_blocks(Arena *arena, const Couplings *couplings, Precision precision,
                          double *units, mss_error *error);

/* Then, the largest sum of a row of |A_ij| + |B_ij|^2 within each block: a bound on its rates. */
void block_rates(const Couplings *couplings, const double *units, double *rates);

/* Then gives each block the size that its own `sizes` (or NULL) and the blocks that feed it lead
 * to. The `step` is the time scale of states that have no rate of their own. */
mss_status level_blocks(Arena *arena, const Couplings *couplings, const double *sizes, double step,
                        double *units, mss_error *error);

#endif
