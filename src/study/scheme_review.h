/* Whether a user's scheme converges, in words. */
#ifndef MSS_STUDY_SCHEME_REVIEW_H
#define MSS_STUDY_SCHEME_REVIEW_H

#include "scheme/scheme.h"

/* Fails if, with these values of its options, it is no scheme for the equation at all. `*table` is
 * then the table at fault, or TABLES; the message has its line already if `*located`. */
mss_status check_convergence(const Definition *definition, const double *options, size_t *table,
                             bool *located, mss_error *error);

/* Why its results may mislead on this equation, a copy without axes; NULL if they do not. */
mss_status scheme_warning(Arena *arena, const Definition *definition, const double *options,
                          const Equation *equation, const char **warning, mss_error *error);

#endif
