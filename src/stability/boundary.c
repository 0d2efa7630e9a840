#include "stability/boundary.h"

size_t default_resolution(const Equation *equation) {
    return equation->dimension <= 4 ? 128 : equation->dimension <= 10 ? 48 : 16;
}

typedef struct Tracer {
    const Window *window;
    const Farm *farm;
    Sweeper sweeper;
    Boundary *boundary;
    size_t nodes, evaluated; /* the scan's nodes come first, and are most of the work */
    Arena scratch;
} Tracer;

static mss_status evaluate(void *context, size_t count, const Point *points, double *values,
                           mss_error *error) {
    Tracer *tracer = context;
    const Window window = *tracer->window;
    const bool scanning = tracer->evaluated < tracer->nodes;
    arena_release(&tracer->scratch, NULL);
    double *x = NEW(&tracer->scratch, double, 2 * count), *y = x + count;
    if (!x)
        return NO_MEMORY(error);
    for (size_t k = 0; k < count; k++) {
        x[k] = axis_value(&window.x, points[k].u, 1);
        y[k] = axis_value(&window.y, points[k].v, 1);
    }
    Farm part = {0};
    if (tracer->farm && scanning) {
        part = farm_part(tracer->farm, tracer->evaluated, tracer->nodes);
        part.to = farm_part(tracer->farm, tracer->evaluated + count, tracer->nodes).from;
    }
    TRY(sweeper_share(&tracer->sweeper, tracer->farm ? &part : NULL, count, x, y, true, values,
                      error));
    for (size_t k = 0; scanning && k < count; k++)
        if (isnan(values[k]))
            gaps_add(&tracer->boundary->gaps, x[k], y[k]);
    tracer->evaluated += count;
    return MSS_OK;
}

static mss_status trace(const Farm *farm, const Window *window, size_t cells, Boundary *boundary,
                        mss_error *error) {
    Tracer tracer = {.window = window,
                     .farm = farm,
                     .sweeper = {.sweep = &boundary->sweep},
                     .boundary = boundary,
                     .nodes = (cells + 1) * (cells + 1)};
    const Field field = {.evaluate = evaluate, .context = &tracer};
    mss_status status = contour_trace(&boundary->arena, &field, cells, boundary->sweep.negligible,
                                      &boundary->contour, error);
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
