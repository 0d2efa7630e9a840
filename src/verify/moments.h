/* Second moments over time: predicted beside estimated. */
#ifndef MSS_VERIFY_MOMENTS_H
#define MSS_VERIFY_MOMENTS_H

#include "equation/domain.h"
#include "simulate/ensemble.h"

typedef struct MomentRequest {
    const Equation *equation; /* the study's */
    Place place;
    const Node *initial;
    uint64_t paths; /* 0 to choose by the cost */
    uint64_t seed, every;
    size_t times;
    bool resampled;
} MomentRequest;

/* Arrays are times x d, and NULL where there is nothing. */
typedef struct Moments {
    Wide *predicted;
    double *stationary; /* d values */
    MomentEstimate estimate;
    uint64_t paths;
    double doubt;            /* of the predictions, as a fraction; 0 for rounding */
    bool too_large;          /* for the moment ODE */
    Confinement confinement; /* of `exact`, where the noise has roots */
} Moments;

mss_status compute_moments(Arena *arena, const Farm *farm, const MomentRequest *request,
                           const Scheme *scheme, Moments *moments, mss_error *error);

/* The linear equation that has a scheme's first two moments, or for `exact` the equation's. */
typedef struct ClosedEquation {
    bool found;
    Equation original, linear;       /* copies in one graph */
    bool force_complex, homogenised; /* the second: a last state stays 1 */
    bool timed;                      /* it has a period or a delay, and then keeps complex states */
    Confinement confinement;
} ClosedEquation;

mss_status close_moments(Arena *arena, const MomentRequest *request, const Scheme *scheme,
                         ClosedEquation *closed, mss_error *error);

/* The paths that a request asks for; the ensemble points to the plan. */
mss_status plan_ensemble(Arena *arena, const MomentRequest *request, const Scheme *scheme,
                         StepPlan *plan, Ensemble *ensemble, mss_error *error);

/* The initial state of a copy of the equation, in real form of the given order. There is room for a
 * 1 after it. */
bool initial_is_complex(const Equation *copy, const Node *initial);
double *initial_state(Arena *arena, const Equation *copy, const Node *initial, size_t order);

#endif
