/* Large operators, which are only ever applied to matrices of order n. */
#ifndef MSS_SPECTRUM_KRYLOV_H
#define MSS_SPECTRUM_KRYLOV_H

#include "spectrum/spectrum.h"

/* If the factors of a large scheme have a common range of low dimension, as the exponential of a
 * stiff drift gives them, restricts them to it. No eigenvalue but zero is lost. */
mss_status project_onto_range(Arena *arena, Operator *op, mss_error *error);

/* By plain ARPACK and, where that stalls or with `split`, by splitting off the mean part. The
 * operator may be left in another basis. */
mss_status krylov_eigenvalue(Arena *arena, Operator *op, bool split, Eigenvalue *found,
                             mss_error *error);

#endif
