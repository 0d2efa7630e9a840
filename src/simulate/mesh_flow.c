#include "simulate/mesh_flow.h"

#include "base/wide.h"

#include <string.h>

/* The meshes are refined until their doubt, which is far above their error, is below the first, or
 * that would cost more than the second. */
static const double TOLERANCE = 1e-8, WORK_TO_REFINE = 1e9;

/* Of the largest mean square: one that passes through 0 is held against this. */
static const double LEAST_SHARE = 1e-3;

/* By the cubic through four nodes of the time's own cell. */
static mss_status read_mesh(MomentMesh *mesh, double time, double *out, mss_error *error) {
    const size_t n = mesh->law.n;
    const double division = (double)mesh->division, at = time / mesh->spacing,
                 start = floor(at / division) * division,
                 last = fmin(fmax(floor(at) + 2, start + 3), start + division);
    while ((double)mesh->steps < last) {
        TRY(moment_mesh_step(mesh, error));
        lagged_rescale(&mesh->law);
    }
    memset(out, 0, (n + 1) * n * sizeof *out);
    for (size_t lag = 0; lag < 4; lag++) {
        double weight = 1;
        for (size_t other = 0; other < 4; other++)
            if (other != lag)
                weight *= (at - (double)(mesh->steps - other)) / ((double)other - (double)lag);
        vector_add(n, weight, lagged_mean(&mesh->law, lag), out);
        for (size_t i = 0; i < n; i++)
            vector_add(n, weight, lagged_covariance(&mesh->law, lag, lag) + i * n * mesh->law.slots,
                       out + (i + 1) * n);
    }
    return MSS_OK;
}

mss_status mesh_flow_next(MeshFlow *flow, double *mean, double *covariance, double *exponent,
                          mss_error *error) {
    const size_t n = flow->meshes->law.n, size = (n + 1) * n;
    const double time = flow->interval * (double)++flow->looks;
    for (size_t k = 0; k < MESHES; k++)
        TRY(read_mesh(&flow->meshes[k], time, flow->values + k * size, error));
    *exponent = flow->meshes[MESHES - 1].law.exponent;
    double *changes = flow->values + MESHES * size, largest = 0;
    for (size_t i = 0; i < size; i++) {
        double values[MESHES];
        for (size_t k = 0; k < MESHES; k++)
            values[k] =
                times_power_of_two(flow->values[k * size + i],
                                   (i < n ? 1 : 2) * (flow->meshes[k].law.exponent - *exponent));
        *(i < n ? mean + i : covariance + i - n) = extrapolate(values, &changes[i]);
    }
    for (size_t i = 0; i < n; i++)
        largest = fmax(largest, covariance[i * (n + 1)] + mean[i] * mean[i]);
    for (size_t i = 0; i < n; i++) {
        const double change = changes[n + i * (n + 1)] + 2 * fabs(mean[i]) * changes[i],
                     square =
                         fmax(covariance[i * (n + 1)] + mean[i] * mean[i], LEAST_SHARE * largest);
        flow->doubt = change <= flow->doubt * square ? flow->doubt
                      : isfinite(change / square)    ? change / square
                                                     : INFINITY;
    }
    return MSS_OK;
}

static mss_status start_flow(Arena *arena, MeshEquation *e, size_t division, const double *initial,
                             double interval, MeshFlow **created, mss_error *error) {
    MeshFlow *flow = *created = NEW(arena, MeshFlow, 1);
    if (!flow || !(flow->values = NEW(arena, double, (MESHES + 1) * (e->n + 1) * e->n)))
        return NO_MEMORY(error);
    flow->interval = interval;
    for (size_t k = 0; k < MESHES; k++)
        TRY(moment_mesh_create(arena, e, division << k, initial, &flow->meshes[k], error));
    return MSS_OK;
}

mss_status mesh_flow_create(Arena *arena, MeshEquation *e, const double *initial, double interval,
                            size_t looks, MeshFlow **flow, mss_error *error) {
    const double time = interval * (double)looks;
    size_t division = e->least_division;
    *flow = NULL;
    if (!(meshes_cost(e, division, time) <= MOST_MESH_WORK))
        return MSS_OK;
    double *unused = NEW(arena, double, (e->n + 1) * e->n);
    if (!unused)
        return NO_MEMORY(error);
    for (; meshes_cost(e, 2 * division, time) <= WORK_TO_REFINE; division *= 2) {
        const ArenaBlock *mark = arena->used;
        TRY(start_flow(arena, e, division, initial, interval, flow, error));
        while ((*flow)->looks < looks && (*flow)->doubt <= TOLERANCE)
            TRY(mesh_flow_next(*flow, unused, unused + e->n, &(double){0}, error));
        const bool good = (*flow)->doubt <= TOLERANCE;
        arena_release(arena, mark);
        if (good)
            break;
    }
    return start_flow(arena, e, division, initial, interval, flow, error);
}
