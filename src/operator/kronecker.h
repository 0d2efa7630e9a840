#ifndef MSS_OPERATOR_KRONECKER_H
#define MSS_OPERATOR_KRONECKER_H

#include "operator/factors.h"

/* Of a whole equation, in the user's units: the d^2 x d^2 matrix that acts on the stacked columns
 * of E[Y Y*], which is the sum of conj(K) (x) K. */
mss_status kronecker_matrix(Arena *arena, const FactorList *list, DataMatrix *matrix,
                            mss_error *error);

#endif
