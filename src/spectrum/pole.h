/* The dominant eigenvalue as the first pole of an operator's response. No crowd of eigenvalues
 * misleads this search, as the response itself tells on which side a shift is. */
#ifndef MSS_SPECTRUM_POLE_H
#define MSS_SPECTRUM_POLE_H

#include "spectrum/spectrum.h"

/* It starts at 1, and gives the eigenvalue's logarithm, which can be far beyond the range of exp.
 */
mss_status pole_logarithm(Arena *arena, const Operator *op, bool bounded, Eigenvalue *found,
                          mss_error *error);

#endif
