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

/* `*map` gives every node as it is at that time and state. A C function without a Jacobian has the
 * derivative 0. */
mss_status equation_substitute_at(const Equation *equation, double time, const Node *state,
                                  const Node **map, mss_error *error);

static inline mss_status equation_substitute(const Equation *equation, const Node *state,
                                             const Node **map, mss_error *error) {
    return equation_substitute_at(equation, 0, state, map, error);
}

/* The same, but with a period t stays as it is. */
mss_status equation_substitute_along(const Equation *equation, const Node *state, const Node **map,
                                     mss_error *error);

mss_status require_jacobians(const Equation *equation, mss_error *error);

/* Drops the functions; their Jacobians at the equilibrium join `rest`. Where the moment equations
 * close, the linear part of the equation that they close to takes their place. With axes, the
 * requirements are left for the caller to check at each point. */
mss_status equation_linearise(Equation *equation, mss_error *error);

/* Whether a function takes abs, real or imag of the state, which have no complex derivative. */
mss_status functions_fold(const Equation *equation, bool *folding, mss_error *error);

/* Whether the functions are affine in the state, with a Jacobian that is constant in time
 * unless there is a period. */
mss_status equation_is_affine(const Equation *equation, const Derivatives *derivatives,
                              bool *affine, mss_error *error);

/* Turns an affine equation without t into a real linear one for the state and one more component
 * that stays 1.
 * `*order` is as in evaluate_matrices. */
mss_status equation_homogenise(Equation *equation, size_t *order, mss_error *error);

#endif
