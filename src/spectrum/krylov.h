/* Large operators, which are only ever applied to matrices of order n. */
#ifndef MSS_SPECTRUM_KRYLOV_H
#define MSS_SPECTRUM_KRYLOV_H

#include "spectrum/spectrum.h"

/* By plain ARPACK and, where that stalls or with `split`, by splitting off the mean part. The
 * operator may be left in another basis. */
mss_status krylov_eigenvalue(Arena *arena, Operator *op, bool split, Eigenvalue *found,
                             mss_error *error);

/* By Arnoldi's process on the whole operator. Without the check there are no bounds. */
mss_status arnoldi_eigenvalue(Arena *arena, Operator *op, bool checked, Eigenvalue *found,
                              mss_error *error);

#endif
