#ifndef MSS_EQUATION_BORDER_H
#define MSS_EQUATION_BORDER_H

#include "equation/equation.h"

/* As equation_homogenise, for matrices that may depend on t or be delayed. The states stay complex
 * if they are, the last one too. `*done` is false, and the copy of no further use, unless it is
 * affine and all that depends on t has its period. */
mss_status equation_border(Equation *equation, bool *done, mss_error *error);

#endif
