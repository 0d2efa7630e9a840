/* Along a chain such as advection with diffusion, each row is as large as its column, and LAPACK's
 * balancing changes nothing. Yet the condition of the eigenvalues grows exponentially with the
 * chain, unless the states get units in which their coupling is symmetric. */
#ifndef MSS_LINALG_UNITS_H
#define MSS_LINALG_UNITS_H

#include "linalg/matrix.h"

/* The log2 of such units, or NULL if they would change little. */
mss_status symmetric_units(Arena *arena, size_t n, const double *a, double **units,
                           mss_error *error);

/* Multiplies a[i][j] by 2^(units[j] - units[i]), or with a direction of -1 divides it. */
void change_units(size_t n, const double *units, double direction, double *a);

/* The sum of the squares off the diagonal, in the given units or, for NULL, as they are. */
double off_diagonal_squares(size_t n, const double *units, const double *a);

#endif
