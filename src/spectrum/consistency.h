/* Whether a scheme converges, from what it does to dX = lambda X dt + mu X dW at a tiny step. */
#ifndef MSS_SPECTRUM_CONSISTENCY_H
#define MSS_SPECTRUM_CONSISTENCY_H

#include "scheme/scheme.h"

/* In the limit, the scheme solves dX = (drift lambda + correction mu^2) X dt + sqrt(variance) mu X
 * dW in Ito's sense. */
typedef struct Consistency {
    double drift, variance, correction;
    bool drift_is_off, variance_is_off, correction_is_off; /* for the scheme's calculus */
} Consistency;

/* Fails if the scheme cannot be written out with these values of its options. */
mss_status measure_consistency(const Definition *definition, const double *options,
                               Consistency *consistency, mss_error *error);

#endif
