#ifndef MSS_SIMULATE_RANDOM_EXPONENTIAL_H
#define MSS_SIMULATE_RANDOM_EXPONENTIAL_H

#include "simulate/recorder.h"

/* vector = exp(span * matrix) vector, with a span for each lane. */
void record_random_exponential(Recorder *r, const double *matrix, const double *span,
                               double *vector);

#endif
