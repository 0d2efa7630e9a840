/* Paths are stepped in the user's units, as sums and products round alike in any. Whatever weighs
 * one state against another does so by these sizes, the equation's natural units. */
#ifndef MSS_SIMULATE_SIZES_H
#define MSS_SIMULATE_SIZES_H

#include "equation/equation.h"

/* By real state. Their common factor is taken out, so that their squares stay in range. */
typedef struct StateSizes {
    size_t order;
    double *size, *reciprocal;
    double log2_common;
} StateSizes;

/* For paths that start at `initial`, which has `order` values or is NULL. A NULL equation gives the
 * user's own units. */
mss_status state_sizes(Arena *arena, const Equation *equation, size_t order, const double *initial,
                       StateSizes *sizes, mss_error *error);

/* matrix_norm in those units; 0 for NULL. */
double natural_norm(const StateSizes *sizes, const double *matrix);

/* Into the nearest powers of two, which rounds nothing, or with a direction of -1 back. */
void balance_matrix(const StateSizes *sizes, double direction, double *matrix);

#endif
