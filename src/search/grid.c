#include "search/grid.h"

typedef struct GridJob {
    const Sweep *sweep;
    const Grid *grid;
    size_t chunk;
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
        for (size_t k = 0; k < used; k++) {
            x[k] = grid->x[i];
            y[k] = grid->y[j];
            if (++i == grid->nx) {
                i = 0;
                j++;
            }
        }
        status = sweeper_run(&sweeper, used, x, y, false, result + done, &worker->error);
    }
    sweeper_free(&sweeper);
    return status;
}

mss_status grid_fill(const Farm *farm, const Sweep *sweep, const Grid *grid, double *radii,
                     Gaps *gaps, mss_error *error) {
    const GridJob job = {.sweep = sweep, .grid = grid, .chunk = sweep_chunk(sweep)};
    const Batch batch = {.tasks = divide_up(grid->nx * grid->ny, job.chunk),
                         .result_size = job.chunk,
                         .run = run_chunk,
                         .context = &job,
                         .state = radii,
                         .one_at_a_time = sweep_is_wide(sweep)};
    TRY(farm_run(farm, &batch, error));
    *gaps = (Gaps){0};
    for (size_t k = 0; k < grid->nx * grid->ny; k++)
        if (isnan(radii[k]))
            gaps_add(gaps, grid->x[k % grid->nx], grid->y[k / grid->nx]);
    return MSS_OK;
}
