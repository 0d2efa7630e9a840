#include "search/boundary.h"

#include "equation/timing.h"
#include "operator/moment.h"
#include "search/plateau.h"
#include "search/witnesses.h"

enum {
    MOST_RETRACES = 3,
    /* Up to this degree, the scan of the window resolves a polynomial's fingers by itself. */
    LOW_DEGREE = 4,
    /* Chebyshev's extrema crowd to 2.5/s^2 of their interval at its ends. */
    POINTS_PER_SQUARED_DEGREE = 1,
    MOST_FAST_POINTS = 1 << 19
};

size_t default_resolution(const Sweep *sweep) {
    const Analysis *analysis = &sweep->analysis;
    const Equation *equation = &analysis->equation;
    const bool costly = equation_is_delayed(equation) ||
                        (sweep->effort > QUICK_SURVEY && sweep->lanes.method == NO_LANES) ||
                        (equation->period != ZERO && equation->dimension > LARGEST_CLOSED_FORM);
    return smaller(default_boundary_cells(moment_like_states(analysis)),
                   costly ? MOST_CYCLE_CELLS : SIZE_MAX);
}

typedef struct Tracer {
    const Window *window;
    const Farm *farm;
    Sweeper sweeper;
    Boundary *boundary;
    size_t nodes, evaluated; /* the scan's nodes come first, and are most of the work */
    double level;            /* of a plateau, which counts as inside */
    Arena scratch, lines;    /* for one evaluation, and for the lattice and its witnesses */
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
    for (size_t k = 0; tracer->level > 0 && k < count; k++)
        values[k] -= tracer->level;
    tracer->evaluated += count;
    return MSS_OK;
}

/* The edges are left out, as a step of zero has the radius 1 in any scheme. */
static bool has_plateau(const Lattice *l) {
    Plateau plateau = {.level = ERROR_THAT_MATTERS};
    for (size_t j = 1; j + 2 < l->rows; j++) {
        for (size_t i = 1; i + 2 < l->columns; i++) {
            const double *node = l->values + j * l->columns + i;
            plateau_see(&plateau, node[0], node[1]);
            plateau_see(&plateau, node[0], node[l->columns]);
        }
    }
    return plateau_found(&plateau);
}

/* A tongue that slants across the lines, and is narrower than a cell, falls into beads. */
static bool has_beads(const Contour *contour, size_t cells) {
    size_t beads = 0;
    for (const Curve *curve = contour->curves; curve && curve < contour->curves + contour->count;
         curve++) {
        double extent = 0;
        for (size_t k = 0; k < curve->count; k++)
            extent = fmax(extent, point_distance(curve->vertices[0], curve->vertices[k]));
        beads += curve->closed && extent * (double)cells < 2;
    }
    return beads > 2;
}

static mss_status gather_witnesses(DipSearch *search, const Lattice *lattice, size_t cells,
                                   Boundary *boundary, mss_error *error) {
    const size_t degree = boundary->sweep.analysis.drift_degree;
    bool settled = true;
    TRY(witnesses_from_dips(search, lattice, error));
    if (degree > LOW_DEGREE)
        TRY(witnesses_from_fine_lines(
            search, lattice, larger(cells, POINTS_PER_SQUARED_DEGREE * degree * degree),
            sweep_is_light(&boundary->sweep) ? MOST_FAST_POINTS : cells * cells, &settled, error));
    boundary->unsure = !settled;
    return MSS_OK;
}

/* Traces again, with more lines, while a point between the nodes contradicts the curves. */
static mss_status find_curves(Tracer *tracer, size_t cells, mss_error *error) {
    Boundary *boundary = tracer->boundary;
    const double negligible = boundary->sweep.negligible;
    const Field field = {.evaluate = evaluate, .context = tracer};
    DipSearch all = {.arena = &tracer->lines, .field = &field, .negligible = negligible};
    Lattice lattice;
    TRY(lattice_create(&tracer->lines, cells, &lattice, error));
    TRY(lattice_scan(&tracer->lines, &field, negligible, &lattice, error));
    if (boundary->sweep.marginal && has_plateau(&lattice)) {
        tracer->level = fmax(ERROR_THAT_MATTERS, 2 * negligible);
        TRY(lattice_create(&tracer->lines, cells, &lattice, error));
        TRY(lattice_scan(&tracer->lines, &field, negligible, &lattice, error));
    }
    TRY(gather_witnesses(&all, &lattice, cells, boundary, error));
    for (int retrace = 0;; retrace++) {
        TRY(contour_on_lattice(&boundary->arena, &field, &lattice, &boundary->contour, error));
        TRY(contour_refine(
            &boundary->arena, &field, cells,
            retrace > 0 || boundary->sweep.analysis.drift_degree > LOW_DEGREE ? &lattice : NULL,
            &boundary->contour, error));
        DipSearch missed = all;
        if (!(missed.witnesses =
                  arena_copy(all.arena, all.witnesses, all.witness_count, sizeof(Witness))))
            return NO_MEMORY(error);
        TRY(keep_contradicting(&missed, &boundary->contour, error));
        if (missed.witness_count == 0 || retrace == MOST_RETRACES) {
            boundary->unsure |= missed.witness_count > 0 || has_beads(&boundary->contour, cells);
            return MSS_OK;
        }
        TRY(add_lines_through(&missed, &lattice, error));
        TRY(lattice_scan(&tracer->lines, &field, negligible, &lattice, error));
    }
}

static mss_status trace(const Farm *farm, const Window *window, size_t cells, Boundary *boundary,
                        mss_error *error) {
    Tracer tracer = {.window = window,
                     .farm = farm,
                     .sweeper = {.sweep = &boundary->sweep},
                     .boundary = boundary,
                     .nodes = (cells + 1) * (cells + 1)};
    const mss_status status = find_curves(&tracer, cells, error);
    if (status != MSS_OK)
        error_prefix(error, "%s", boundary->sweep.analysis.scheme->name);
    sweeper_free(&tracer.sweeper);
    arena_free(&tracer.scratch);
    arena_free(&tracer.lines);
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
    return sweep_is_light(&boundary->sweep)
               ? trace(NULL, job->window, job->cells, boundary, &worker->error)
               : MSS_OK;
}

/* Where points are cheap a whole boundary is one task. Elsewhere the threads share its points. */
mss_status boundaries_find(const Farm *farm, const Window *window, size_t cells,
                           Boundary *boundaries, size_t count, mss_error *error) {
    const FastJob job = {.window = window, .cells = cells, .boundaries = boundaries};
    TRY(farm_run(
        NULL,
        &(Batch){.tasks = count, .run = trace_if_fast, .context = &job, .state = &(double){0}},
        error));
    for (size_t k = 0; k < count; k++) {
        const Farm part = farm_part(farm, k, count);
        if (!sweep_is_light(&boundaries[k].sweep))
            TRY(trace(&part, window, cells, &boundaries[k], error));
    }
    return MSS_OK;
}
