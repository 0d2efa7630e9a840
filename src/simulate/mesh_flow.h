/* The mean and the covariance of an equation with a period or a delay, from look to look. */
#ifndef MSS_SIMULATE_MESH_FLOW_H
#define MSS_SIMULATE_MESH_FLOW_H

#include "simulate/moment_mesh.h"

typedef struct MeshFlow {
    MomentMesh meshes[MESHES];
    double interval;
    size_t looks;   /* so far */
    double *values; /* on each mesh */
    double doubt;   /* the largest relative error that a mean square may have had so far */
} MeshFlow;

/* From a constant history in the meshes' units, on meshes that suit so many looks. `*flow` is NULL
 * if those are past the limits. */
mss_status mesh_flow_create(Arena *arena, MeshEquation *equation, const double *initial,
                            double interval, size_t looks, MeshFlow **flow, mss_error *error);

/* At the next look. The mean is in units of 2^exponent, and the covariance in their square. */
mss_status mesh_flow_next(MeshFlow *flow, double *mean, double *covariance, double *exponent,
                          mss_error *error);

#endif
