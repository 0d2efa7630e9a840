/* The one place where an equation's states get their natural units; see linalg/units.h. */
#ifndef MSS_EQUATION_UNITS_H
#define MSS_EQUATION_UNITS_H

#include "equation/equation.h"

/* The log2 of the units of a copy without axes, `dimension` of them. A change of the user's units
 * changes them alike, to rounding. `state` (d values, complex ones by their moduli, or NULL) is
 * where paths start: functions count by their values and Jacobians there. Without it or a function,
 * only the ratios of states that are coupled have a meaning.
 *
 * These are the units in which the couplings are balanced, as suits rounding and long-run growth.
 * Along a chain with a drift to one side they rise exponentially, though the states may not. */
mss_status equation_units(Arena *arena, const Equation *equation, const double *state,
                          double **units, mss_error *error);

#endif
