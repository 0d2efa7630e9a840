/* A jump j(X) dN of rate R is held as the term sqrt(R) j(X), which multiplies
 *
 *     dN/sqrt(R) = sqrt(R) dt + dM
 *
 * M has the mean and the variance of a Wiener process. So for second moments, units and blocks a
 * jump is one more noise, with a share in the drift. A rate of 0 makes the term zero. */
#ifndef MSS_EQUATION_JUMPS_H
#define MSS_EQUATION_JUMPS_H

#include "equation/equation.h"

/* Appends j(X) to the terms. Fails if the rate is negative or complex, unless an axis moves it. */
mss_status equation_add_jump(Equation *equation, Node rate, Term size, mss_error *error);

static inline const Term *jump_term(const Equation *equation, size_t jump) {
    return &equation->terms[1 + wiener_count(equation) + jump];
}

/* With the parameters as defined. */
static inline double jump_root(const Equation *equation, size_t jump) {
    return creal(node_value(equation->graph, equation->jump_roots[jump]));
}

/* Whether its term is not zero, as a rate or a size of 0 makes it in a copy. */
static inline bool jump_acts(const Equation *equation, size_t jump) {
    const Term *term = jump_term(equation, jump);
    return !is_zero(term->linear) || !is_zero(term->rest) || !is_zero(term->delayed) ||
           term->function;
}

bool equation_jumps(const Equation *equation);

#endif
