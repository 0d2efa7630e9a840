#include "search/grid.h"

typedef struct GridJob {
    const Sweep *sweep;
    const Grid *grid;
    size_t chunk;
    bool *gapless; /* by task: this process ran it, and saw that while it was in the cache */
} GridJob;

size_t grid_room(const Grid *grid) {
    return grid->nx * grid->ny + CLOSED_FORMS_PER_TASK; /* the longest of any sweep */
}

static mss_status run_chunk(const void *context, Worker *worker, size_t task, double *result) {
    const GridJob *job = context;
    const Grid *grid = job->grid;
    const size_t first = task * job->chunk,
                 count = smaller(job->chunk, grid->nx * grid->ny - first);
    Sweeper sweeper = {.sweep = job->sweep};
    mss_status status = MSS_OK;
    for (size_t done = 0, i = first % grid->nx, j = first / grid->nx;
         done < count && status == MSS_OK; done += LANES) {
        const size_t used = smaller(LANES, count - done);
        double x[LANES], y[LANES];
        for (size_t k = 0; k < used;) {
            const size_t run = smaller(used - k, grid->nx - i);
            const double height = grid->y[j];
            vector_copy(run, grid->x + i, x + k);
#pragma omp simd
            for (size_t along = 0; along < run; along++)
                y[k + along] = height;
            k += run;
            i += run;
            j += i == grid->nx;
            i = i == grid->nx ? 0 : i;
        }
        status = sweeper_run(&sweeper, used, x, y, false, result + done, &worker->error);
    }
    sweeper_free(&sweeper);
    job->gapless[task] = count % LANES == 0 && !isnan(kernels()->largest(result, count / LANES));
    return status;
}

mss_status grid_fill(const Farm *farm, const Sweep *sweep, const Grid *grid, double *radii,
                     Gaps *gaps, mss_error *error) {
    Arena arena = {0};
    const size_t size = grid->nx * grid->ny, chunk = sweep_chunk(sweep),
                 tasks = divide_up(size, chunk);
    const GridJob job = {
        .sweep = sweep, .grid = grid, .chunk = chunk, .gapless = NEW(&arena, bool, tasks)};
    const Batch batch = {.tasks = tasks,
                         .result_size = chunk,
                         .run = run_chunk,
                         .context = &job,
                         .state = radii,
                         .one_at_a_time = sweep_is_wide(sweep)};
    const mss_status status = job.gapless ? farm_run(farm, &batch, error) : NO_MEMORY(error);
    *gaps = (Gaps){0};
    for (size_t task = 0; status == MSS_OK && task < tasks; task++)
        for (size_t k = task * chunk; !job.gapless[task] && k < smaller(size, (task + 1) * chunk);
             k++)
            if (isnan(radii[k]))
                gaps_add(gaps, grid->x[k % grid->nx], grid->y[k / grid->nx]);
    arena_free(&arena);
    return status;
}

/* A little way from one of an axis's values towards its neighbour. */
static double beside(const double *values, size_t k) {
    static const double way = 1e-3; /* too near to see in a figure, and far enough for rounding */
    return values[k] + way * (values[k > 0 ? k - 1 : 1] - values[k]);
}

static mss_status fill_rates(Sweeper *sweeper, Evaluator *step, const Grid *grid,
                             const double *radii, double *rates, mss_error *error) {
    const Complex *h = &step->scalars[sweeper->sweep->analysis.equation.step];
    for (size_t k = 0; k < grid->nx * grid->ny; k++) {
        double point[] = {grid->x[k % grid->nx], grid->y[k / grid->nx]}, logarithm = log(radii[k]);
        step->variables[VAR_AXIS] = point;
        evaluator_run_scalars(step);
        const bool at_zero = *h == 0;
        /* Along x alone, or y alone, or else both. */
        for (unsigned axes = 1; axes <= 3 && *h == 0; axes++) {
            point[0] = axes & 1 ? beside(grid->x, k % grid->nx) : grid->x[k % grid->nx];
            point[1] = axes & 2 ? beside(grid->y, k / grid->nx) : grid->y[k / grid->nx];
            evaluator_run_scalars(step);
        }
        step->variables[VAR_AXIS] = NULL;
        /* A radius past the range of a double still has its logarithm. */
        if (!isnan(radii[k]) && (at_zero || !isnormal(radii[k])))
            TRY(sweeper_run(sweeper, 1, &point[0], &point[1], true, &logarithm, error));
        rates[k] = logarithm / creal(*h);
    }
    return MSS_OK;
}

mss_status grid_rates(const Sweep *sweep, const Grid *grid, const double *radii, double *rates,
                      mss_error *error) {
    const Equation *equation = &sweep->analysis.equation;
    Arena arena = {0}, scratch = {0};
    Sweeper sweeper = {.sweep = sweep};
    Evaluator step;
    mss_status status = evaluator_create(&step, &arena, &scratch, equation->graph,
                                         equation->dimension, &equation->step, 1, error);
    if (status == MSS_OK)
        status = fill_rates(&sweeper, &step, grid, radii, rates, error);
    sweeper_free(&sweeper);
    arena_free(&scratch);
    arena_free(&arena);
    return status;
}
