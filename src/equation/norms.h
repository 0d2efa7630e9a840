/* The 2-norms of the terms' Jacobians at the equilibrium, in the user's units. With a period,
 * each is the largest at its PHASES. */
#ifndef MSS_EQUATION_NORMS_H
#define MSS_EQUATION_NORMS_H

#include "equation/equation.h"

/* By term: a constant or, where it depends on the axes, the variable VAR_NORM. */
mss_status equation_norms(const Equation *equation, Calculus calculus, const Node **norms,
                          mss_error *error);

/* Of a term's matrix in a linear equation, at the values of the axes. */
mss_status term_norm(Arena *arena, const Equation *equation, Node matrix, const double *axes,
                     double *norm, mss_error *error);

#endif
