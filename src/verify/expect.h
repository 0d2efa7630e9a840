/* The means of observables over time: predicted beside estimated. */
#ifndef MSS_VERIFY_EXPECT_H
#define MSS_VERIFY_EXPECT_H

#include "simulate/observe.h"
#include "verify/moments.h"

typedef struct ExpectRequest {
    MomentRequest paths;
    const Observable *observables; /* one with a variance is the state of its own number */
    size_t count;
} ExpectRequest;

/* Arrays are NULL where there is nothing. */
typedef struct Expectation {
    Complex (*predicted)[2];         /* times x observables, by Statistic */
    bool *is_predicted, *is_complex; /* by observable */
    Observation observed;
    uint64_t paths;
    bool too_large;          /* for the moment ODE */
    bool infinite;           /* the scheme's second moments are */
    Confinement confinement; /* of `exact`, where the noise has roots */
    double doubt;            /* as in Moments */
} Expectation;

mss_status compute_expectation(Arena *arena, const Farm *farm, const ExpectRequest *request,
                               const Scheme *scheme, Expectation *expectation, mss_error *error);

#endif
