/* Whether a tableau is a scheme for its equation at all. */
#ifndef MSS_SCHEME_CONSISTENCY_H
#define MSS_SCHEME_CONSISTENCY_H

#include "scheme/tableau.h"

/* Checks that the entries are real and that the weights add up to h or dW, with the given values
 * of the options or, for NULL, their defaults. */
mss_status tableau_check(const Tableau *tableau, size_t which, const double *options,
                         mss_error *error);

/* Fails if, with the default options, a stage does not tend to Y as h goes to 0. */
mss_status tableau_check_limit(Arena *arena, const Tableau *tableau, mss_error *error);

/* A warning if, on this equation's noises, the tableau is not the scheme that it claims to be;
 * otherwise NULL. */
mss_status tableau_warning(Arena *arena, const Tableau *tableau, const Equation *equation,
                           const char **warning, mss_error *error);

#endif
