/* From M dX = ... to an equation without M. */
#ifndef MSS_EQUATION_MASS_H
#define MSS_EQUATION_MASS_H

#include "equation/states.h"

/* With a singular M, the constraints are solved for some states, and the equation shrinks. */
mss_status equation_divide(Equation *equation, Node mass, States *states, mss_error *error);

#endif
