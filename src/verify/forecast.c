#include "verify/forecast.h"

/* The units are set. */
static mss_status set_start(Arena *arena, const ClosedEquation *closed, const Node *initial,
                            size_t n, Forecast *f, mss_error *error) {
    f->n = n;
    f->order = n / closed->linear.dimension * closed->original.dimension;
    const double *own = initial_state(arena, &closed->original, initial, f->order);
    f->mean = NEW(arena, double, n);
    f->covariance = NEW(arena, double, n *n);
    if (!own || !f->mean || !f->covariance)
        return NO_MEMORY(error);
    for (size_t i = 0; i < f->order + closed->homogenised; i++)
        f->mean[i] = times_power_of_two(own[i], -f->units[i]);
    return MSS_OK;
}

static mss_status start_exact(Arena *arena, Arena *scratch, const ClosedEquation *closed,
                              const MomentRequest *request, Forecast *f, mss_error *error) {
    TRY(mesh_equation_create(arena, scratch, &closed->linear, closed->force_complex, &f->meshes,
                             error));
    const size_t n = f->meshes.n;
    if (n == 0)
        return MSS_OK;
    if (!(f->units = NEW(arena, double, n)))
        return NO_MEMORY(error);
    for (size_t i = 0; i < n; i++)
        f->units[i] = binary_exponent(M_SQRT2 * f->meshes.sizes.size[i]);
    TRY(set_start(arena, closed, request->initial, n, f, error));
    const double h = creal(node_value(closed->original.graph, closed->original.step));
    TRY(mesh_flow_create(arena, &f->meshes, f->mean, h * (double)request->every, request->times - 1,
                         &f->flow, error));
    f->n = f->flow ? n : 0;
    return MSS_OK;
}

mss_status forecast_start(Arena *arena, Arena *scratch, const ClosedEquation *closed,
                          const MomentRequest *request, const Scheme *scheme, Forecast *f,
                          mss_error *error) {
    *f = (Forecast){0};
    if (!scheme->definition)
        TRY(start_exact(arena, scratch, closed, request, f, error));
    f->exponent = f->n > 0 ? vector_normalise(f->n, f->mean) : 0;
    return MSS_OK;
}

mss_status forecast_next(Forecast *f, mss_error *error) {
    return mesh_flow_next(f->flow, f->mean, f->covariance, &f->exponent, error);
}
