#ifndef MSS_LINALG_EXPONENTIAL_H
#define MSS_LINALG_EXPONENTIAL_H

#include "linalg/matrix.h"

/* out = exp(time * a), into the entries that `out` has. It takes no memory from the arena for good.
 */
mss_status matrix_exponential(Arena *arena, size_t n, const double *a, double time,
                              ScaledMatrix *out, mss_error *error);

/* The same for phi_order, where phi_0 is exp and phi_(k+1)(z) = (phi_k(z) - 1/k!)/z. */
mss_status matrix_phi(Arena *arena, size_t n, const double *a, double time, size_t order,
                      ScaledMatrix *out, mss_error *error);

#endif
