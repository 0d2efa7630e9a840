/* The mean and the covariance of the states from look to look, with a period or a delay. */
#ifndef MSS_VERIFY_FORECAST_H
#define MSS_VERIFY_FORECAST_H

#include "operator/route.h"
#include "simulate/mesh_flow.h"
#include "verify/moments.h"

/* A scheme's first step, or its later ones. */
typedef struct RoutedStep {
    Analysis analysis;
    Assembler assembler;
    Blocks blocks;
    Route route;
    Tap *taps;
    FactorList factors; /* of the last step taken */
} RoutedStep;

/* It must not move. */
typedef struct Forecast {
    size_t n;      /* real states; 0 if the equation is too large */
    size_t order;  /* those that are asked about come first */
    bool infinite; /* the second moment does not exist */
    /* State i is in units of 2^(exponent + units[i]). */
    double *mean, *covariance, *units, exponent;
    MeshEquation meshes; /* of `exact` */
    MeshFlow *flow;
    Arena *arena; /* and of a scheme */
    RoutedStep *first, *later;
    LaggedLaw law;
    uint64_t steps, every;
} Forecast;

/* At time 0. `scratch` is another arena. */
mss_status forecast_start(Arena *arena, Arena *scratch, const ClosedEquation *closed,
                          const MomentRequest *request, const Scheme *scheme, Forecast *forecast,
                          mss_error *error);

mss_status forecast_next(Forecast *forecast, mss_error *error);

/* How far the mean squares may have been off so far, as a fraction. */
static inline double forecast_doubt(const Forecast *forecast) {
    return forecast->flow ? forecast->flow->doubt : 0;
}

#endif
