#ifndef MSS_SPECTRUM_DENSE_H
#define MSS_SPECTRUM_DENSE_H

#include "spectrum/spectrum.h"

/* By LAPACK on the packed matrix. With `bounded`, the bounds allow for the errors of the factors
 * and for rounding; without, they are the value. Spoils the operator. */
mss_status dense_eigenvalue(Arena *arena, Operator *op, bool bounded, Eigenvalue *found,
                            mss_error *error);

/* Of a generator with cross terms, which has no semidefinite eigenvector to test. A mean that does
 * not decay counts too, as nothing else then vouches for it. */
mss_status indefinite_eigenvalue(Arena *arena, Operator *op, Eigenvalue *found, mss_error *error);

#endif
