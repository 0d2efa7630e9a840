/* Where a stage's matrix M(x) is singular for real increments x, the step has a pole, and its
 * square has no mean. That holds however far out the pole is. */
#ifndef MSS_OPERATOR_POLES_H
#define MSS_OPERATOR_POLES_H

#include "operator/integrand.h"

/* Searches the plane of each pair of variables, and the diagonal of all. `clip` may be infinite. */
mss_status find_pole(Integrand *integrand, Arena *scratch, const RandomSystem *system, double h,
                     double clip, bool *found, mss_error *error);

typedef enum PoleVerdict { NO_POLE, POLE, POLE_IN_DOUBT } PoleVerdict;

/* The same at once for one increment, from a matrix of order 2 at 0, 1 and -1. Whatever comes near
 * one of the thresholds of find_pole is in doubt. */
PoleVerdict judge_pole(const double *centre, const double *forth, const double *back, double clip);

#endif
