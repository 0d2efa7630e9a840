#include "simulate/mesh_growth.h"

#include <math.h>

/* Of a run, in the longest of the period, the delay and the time of the fastest rate. */
static const double SHORTEST_RUN = 32, LONGEST_RUN = 0x1p14;

/* Of the fastest rate: what a million steps may gather. */
static const double ROUNDING = 1e-11;

/* Moments can swing for ever about their trend, with the period or with two modes' frequencies. In
 * a mean with smooth weights, that fades faster than any power of the time. */
static mss_status mean_rate(MomentMesh *mesh, uint64_t steps, double *rate, mss_error *error) {
    double sum = 0, weights = 0, before = 0;
    for (uint64_t k = 0; k <= steps; k++) {
        if (k > 0)
            TRY(moment_mesh_step(mesh, error));
        const double square = lagged_rescale(&mesh->law), s = ((double)k - 0.5) / (double)steps,
                     size = log(square) + 2 * M_LN2 * mesh->law.exponent,
                     weight = k > 0 ? exp(-1 / (s * (1 - s))) : 0;
        sum += weight * (size - before);
        weights += weight;
        before = size;
    }
    *rate = sum / weights / mesh->spacing;
    return isfinite(*rate) ? MSS_OK : FAIL(error, MSS_OVERFLOW, "the moment equation overflows");
}

/* The rate is that of the second half, and the quarter before shows what is left of the start. */
mss_status mesh_growth(Arena *arena, MeshEquation *e, double h, double work,
                       GrowthEstimate *estimate, mss_error *error) {
    const double unit = fmax(fmax(e->period, e->delay), e->stiffness > 0 ? 1 / e->stiffness : 0),
                 cost = meshes_cost(e, e->least_division, unit);
    *estimate = (GrowthEstimate){.value = NAN, .freedom = INFINITY};
    if (!(SHORTEST_RUN * cost <= MOST_MESH_WORK))
        return MSS_OK;
    const double quarter =
        ceil(fmin(LONGEST_RUN, fmax(SHORTEST_RUN, work / cost)) * unit / 4 / e->cell);
    double rates[MESHES], earlier = 0, drift = 0, change = 0, size = 0;
    for (size_t k = 0; k < MESHES; k++) {
        const ArenaBlock *mark = arena->used;
        MomentMesh mesh;
        TRY(moment_mesh_create(arena, e, e->least_division << k, NULL, &mesh, error));
        const uint64_t steps = (uint64_t)quarter * mesh.division;
        TRY(mean_rate(&mesh, steps, &earlier, error));
        TRY(mean_rate(&mesh, steps, &earlier, error));
        TRY(mean_rate(&mesh, 2 * steps, &rates[k], error));
        drift = fabs(rates[k] - earlier);
        size = (double)(mesh.law.n * mesh.law.slots);
        arena_release(arena, mark);
    }
    estimate->value = extrapolate(rates, &change) * h;
    estimate->transient = (2 * (drift + change) + ROUNDING * e->stiffness) * h;
    estimate->hidden = (1 + log(size)) / (2 * quarter * e->cell) * h;
    return MSS_OK;
}
