#include "report/grid.h"
#include "api/region.h"
#include "spectrum/chooser.h"

#include <string.h>

static double *axis_values(Arena *arena, const Axis *axis, size_t count) {
    double *values = NEW(arena, double, count);
    for (size_t k = 0; values && k < count; k++)
        values[k] = axis_value(axis, (double)k, (double)(count - 1));
    return values;
}

static mss_status add_columns(JobContext *job, const GridResult *result) {
    const Region *region = &job->problem.region;
    const SchemeList *list = &job->problem.schemes;
    const Grid *grid = &result->grid;
    const size_t size = grid->nx * grid->ny;
    const char **names = NEW(job->arena, const char *, list->count);
    double *panels = NEW(job->arena, double, region->panel_count);
    if (!names || !panels)
        return NO_MEMORY(job->error);
    for (size_t k = 0; k < list->count; k++)
        names[k] = list->schemes[k].name;
    for (size_t k = 0; region->has_panels && k < region->panel_count; k++)
        panels[k] = region->panels[k].setting.value;
    mss_table *table = job->table;
    table->rows = list->count * region->panel_count * size;
    table_add_column(table, (Column){.heading = "scheme",
                                     .kind = TEXTS,
                                     .texts = names,
                                     .count = list->count,
                                     .repeat = region->panel_count * size});
    if (region->has_panels)
        table_add_column(table, (Column){.heading = region->panel_name,
                                         .numbers = panels,
                                         .count = region->panel_count,
                                         .repeat = size});
    table_add_column(
        table, (Column){.heading = region->window.x.name, .numbers = grid->x, .count = grid->nx});
    table_add_column(table, (Column){.heading = region->window.y.name,
                                     .numbers = grid->y,
                                     .count = grid->ny,
                                     .repeat = grid->nx});
    table_add_column(table,
                     (Column){.heading = "radius", .numbers = result->radii, .count = table->rows});
    memcpy(table->shape, (size_t[]){list->count, region->panel_count, grid->ny, grid->nx},
           sizeof table->shape);
    return MSS_OK;
}

static mss_status fill_map(JobContext *job, const Grid *grid, size_t index, size_t count,
                           double *radii, double *rates) {
    const Farm part = farm_part(&job->farm, index, count);
    const size_t size = grid->nx * grid->ny;
    Sweep sweep;
    Gaps gaps;
    TRY(region_sweep(job, index, (Neutrality){0}, &sweep));
    TRY_AT(grid_fill(&part, &sweep, grid, radii, &gaps, job->error), job->error, "%s",
           sweep.analysis.scheme->name);
    if (rates)
        TRY(grid_rates(&sweep, grid, radii, rates, job->error));
    return region_report_sweep(job, &sweep, &gaps, size, "are left empty");
}

/* Default points along an axis. A radius costs up to d^6, so a large system gets few. */

static mss_status run_grid(JobContext *job) {
    const Problem *problem = &job->problem;
    TRY(region_check(job));
    const size_t fallback = default_grid_points(problem->equation.dimension),
                 count = problem->schemes.count * problem->region.panel_count;
    const size_t nx = job->options.grid_x ? job->options.grid_x : fallback,
                 ny = job->options.grid_y ? job->options.grid_y : fallback;
    if (nx < 2 || ny < 2)
        return BAD_INPUT(
            job->error, "a grid includes both ends, so it needs at least 2 points along each axis");
    if ((double)nx * (double)ny * (double)count > MAX_GRID_VALUES)
        return BAD_INPUT(
            job->error,
            "%zu grids of %zu x %zu points pass the limit of %d values; take a smaller size", count,
            nx, ny, MAX_GRID_VALUES);
    GridResult result = {.problem = problem,
                         .grid = {.nx = nx,
                                  .ny = ny,
                                  .x = axis_values(job->arena, &problem->region.window.x, nx),
                                  .y = axis_values(job->arena, &problem->region.window.y, ny)}};
    result.radii = NEW(job->arena, double, (count - 1) * nx * ny + grid_room(&result.grid));
    result.rates = job->options.plot_rate ? NEW(job->arena, double, count *nx *ny) : NULL;
    if (!result.grid.x || !result.grid.y || !result.radii ||
        (job->options.plot_rate && !result.rates))
        return NO_MEMORY(job->error);
    for (size_t k = 0; k < count; k++)
        TRY(fill_map(job, &result.grid, k, count, result.radii + k * nx * ny,
                     result.rates ? result.rates + k * nx * ny : NULL));
    TRY(add_columns(job, &result));
    return job_set_figure(job, draw_grid, &result, sizeof result);
}

mss_status mss_grid(const mss_study *study, const mss_options *options, mss_table **table,
                    mss_error *error) {
    return job_run_for_moments(run_grid, ONE_MOMENT, study, options, table, error);
}
