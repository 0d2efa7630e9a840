/* Noises as people state them, turned into terms with independent Wiener processes. */
#ifndef MSS_EQUATION_NOISES_H
#define MSS_EQUATION_NOISES_H

#include "equation/equation.h"

/* Fills one term for each state, which drives that state alone: by its entry of the `function`
 * (or NULL) and by its row of the `matrix`. */
mss_status diagonal_terms(const Equation *equation, const Node *function, Node matrix, Term *terms,
                          mss_error *error);

/* With the correlation L L', where L is lower triangular, noise k becomes the sum over m of
 * L[m][k] times noise m. */
mss_status equation_correlate(Equation *equation, Node correlation, mss_error *error);

#endif
