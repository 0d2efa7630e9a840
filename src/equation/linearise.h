/* From an equation with functions to a linear one. Both work on a copy made by equation_at. */
#ifndef MSS_EQUATION_LINEARISE_H
#define MSS_EQUATION_LINEARISE_H

#include "equation/equation.h"
#include "expr/derive.h"

typedef struct Derivatives {
    Jacobian *jacobians; /* of the functions, by term */
    unsigned uses;       /* all that they depend on */
} Derivatives;

mss_status equation_differentiate(const Equation *equation, Derivatives *derivatives,
                                  mss_error *error);

/* `*map` gives every node as it is at the state, at time 0. A C function without a Jacobian has
 * the derivative 0. */
mss_status equation_substitute(const Equation *equation, const Node *state, const Node **map,
                               mss_error *error);

/* Drops the functions; their Jacobians at the equilibrium join `rest`. */
mss_status equation_linearise(Equation *equation, mss_error *error);

typedef struct Linearity {
    bool affine; /* or linear: the linearisation loses nothing but a constant or a forcing */
    bool noise_left_out; /* a noise does not vanish at the equilibrium */
} Linearity;

/* At a point without axes: fails unless the linearisation exists and tells of stability. */
mss_status check_equilibrium(const Equation *equation, Linearity *linearity, mss_error *error);

/* Whether the functions are affine in the state, and do not depend on the time. */
mss_status equation_is_affine(const Equation *equation, bool *affine, mss_error *error);

/* Turns such an equation into a real linear one for the state and one more component that stays 1.
 * `*order` is as in evaluate_matrices. */
mss_status equation_homogenise(Equation *equation, size_t *order, mss_error *error);

#endif
