/* A singular mass M. The rows E with E M = 0 give the constraints 0 = E drift. They are solved for
 * some states, so that X = T y + offset(t, y) in the other states y, and then M dX = ... is an
 * equation for y. */
#ifndef MSS_EQUATION_CONSTRAINTS_H
#define MSS_EQUATION_CONSTRAINTS_H

#include "equation/entries.h"
#include "equation/mass.h"

extern const char RANK_CHANGES[];

mss_status solve_constraints(Equation *equation, Entries mass, const Echelon *echelon,
                             States *states, mss_error *error);

#endif
