/* Which expressions have the period by their form. Samples cannot tell that of a forcing, which may
 * well set in late, or act only once. */
#ifndef MSS_EQUATION_RECURRENCE_H
#define MSS_EQUATION_RECURRENCE_H

#include "equation/equation.h"

/* By node: what a period adds to it, at fixed states. So 0 means that it has the period. NULL if
 * memory ran out. */
const Complex *gains_in_a_period(Arena *arena, const Equation *equation);

/* Whether a function depends on t, and not with the period, if there is one. */
bool functions_lack_period(const Equation *equation);

#endif
