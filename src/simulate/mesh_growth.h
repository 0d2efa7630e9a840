#ifndef MSS_SIMULATE_MESH_GROWTH_H
#define MSS_SIMULATE_MESH_GROWTH_H

#include "simulate/growth.h"
#include "simulate/moment_mesh.h"

/* How much the second moments grow in a time h, in the long run. It follows them for as long as
 * `work` allows, in the units of meshes_cost. The value is NaN if the equation is past the limits.
 */
mss_status mesh_growth(Arena *arena, MeshEquation *equation, double h, double work,
                       GrowthEstimate *estimate, mss_error *error);

#endif
