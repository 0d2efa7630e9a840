#include "stability/boundary.h"

size_t default_resolution(const Equation *equation) {
    return equation->dimension <= 4 ? 128 : equation->dimension <= 10 ? 48 : 16;
}

typedef struct Tracer {
    const Window *window;
    const Farm *farm; /* for the scan, which comes first and is most of the work */
    Sweeper sweeper;
    Boundary *boundary;
    bool scanned;
    Arena scratch;
} Tracer;

static mss_status evaluate(void *context, size_t count, const Point *points, double *values,
                           mss_error *error) {
    Tracer *tracer = context;
    /* Short pieces stay in the cache; long ones are worth sharing. */
    const size_t piece = tracer->sweeper.sweep->lanes.possible ? 8 * LANES : count;
    arena_release(&tracer->scratch, NULL);
    double *x = NEW(&tracer->scratch, double, piece), *y = NEW(&tracer->scratch, double, piece);
    if (!x || !y)
        return NO_MEMORY(error);
    for (size_t first = 0; first < count; first += piece) {
        const size_t used = smaller(piece, count - first);
        for (size_t k = 0; k < used; k++) {
            x[k] = axis_value(&tracer->window->x, points[first + k].u, 1);
            y[k] = axis_value(&tracer->window->y, points[first + k].v, 1);
        }
        TRY(sweeper_share(&tracer->sweeper, tracer->scanned ? NULL : tracer->farm, used, x, y, true,
                          values + first, error));
        for (size_t k = 0; !tracer->scanned && k < used; k++)
            if (isnan(values[first + k]))
                gaps_add(&tracer->boundary->gaps, x[k], y[k]);
    }
    tracer->scanned = true;
    return MSS_OK;
}

static mss_status trace(const Farm *farm, const Window *window, size_t cells, Boundary *boundary,
                        mss_error *error) {
    Tracer tracer = {.window = window,
                     .farm = farm,
                     .sweeper = {.sweep = &boundary->sweep},
                     .boundary = boundary};
    const Field field = {.evaluate = evaluate, .context = &tracer};
    mss_status status =
        contour_trace(&boundary->arena, &field, cells, MARGINAL_LOG, &boundary->contour, error);
    if (status == MSS_OK)
        status = contour_refine(&boundary->arena, &field, cells, &boundary->contour, error);
    if (status != MSS_OK)
        error_prefix(error, "%s", boundary->sweep.analysis.scheme->name);
    sweeper_free(&tracer.sweeper);
    arena_free(&tracer.scratch);
    return status;
}

typedef struct FastJob {
    const Window *window;
    size_t cells;
    Boundary *boundaries;
} FastJob;

static mss_status trace_if_fast(const void *context, Worker *worker, size_t task, double *result) {
    (void)result;
    const FastJob *job = context;
    Boundary *boundary = &job->boundaries[task];
    return boundary->sweep.lanes.possible
               ? trace(NULL, job->window, job->cells, boundary, &worker->error)
               : MSS_OK;
}

/* On the fast path a whole boundary is one task. Elsewhere the threads share its points. */
mss_status boundaries_find(const Farm *farm, const Window *window, size_t cells,
                           Boundary *boundaries, size_t count, mss_error *error) {
    const FastJob job = {.window = window, .cells = cells, .boundaries = boundaries};
    TRY(farm_run(
        NULL,
        &(Batch){.tasks = count, .run = trace_if_fast, .context = &job, .state = &(double){0}},
        error));
    for (size_t k = 0; k < count; k++) {
        const Farm part = farm_part(farm, k, count);
        if (!boundaries[k].sweep.lanes.possible)
            TRY(trace(&part, window, cells, &boundaries[k], error));
    }
    return MSS_OK;
}
