/* Whether an equation's paths keep to the set on which its moment equations close. */
#ifndef MSS_EQUATION_DOMAIN_H
#define MSS_EQUATION_DOMAIN_H

#include "equation/closure.h"

typedef enum Confinement { CONFINED, MAY_LEAVE, LEAVES } Confinement;

/* Of a closed and then homogenised equation, from a real state. It can tell CONFINED only where
 * each condition bounds a single state. */
mss_status check_confinement(Arena *arena, const Equation *equation, const Closure *closure,
                             const double *initial, Confinement *confinement, mss_error *error);

#endif
