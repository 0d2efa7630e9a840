#include "search/grid.h"
#include "api/region.h"

#include <string.h>

/* A heat map shows at most this many points along an axis, and radii within this many decades of 1.
 */
enum { MOST_PIXELS = 201 };
static const double MOST_DECADES = 2;

typedef struct GridResult {
    const Problem *problem;
    Grid grid;
    double *radii;
} GridResult;

/* One scheme in one panel. */
typedef struct Sheet {
    const Grid *grid;
    const double *radii;
} Sheet;

static double decades(const Sheet *sheet, size_t i, size_t j) {
    const double value = log10(sheet->radii[j * sheet->grid->nx + i]);
    return isnan(value) ? value : fmax(-300, fmin(300, value));
}

static mss_status interpolate(void *context, size_t count, const Point *points, double *values,
                              mss_error *error) {
    (void)error;
    const Sheet *sheet = context;
    for (size_t k = 0; k < count; k++) {
        const double u = points[k].u * (double)(sheet->grid->nx - 1),
                     v = points[k].v * (double)(sheet->grid->ny - 1);
        const size_t i = smaller((size_t)u, sheet->grid->nx - 2),
                     j = smaller((size_t)v, sheet->grid->ny - 2);
        const double a = u - (double)i, b = v - (double)j;
        values[k] = (1 - b) * ((1 - a) * decades(sheet, i, j) + a * decades(sheet, i + 1, j)) +
                    b * ((1 - a) * decades(sheet, i, j + 1) + a * decades(sheet, i + 1, j + 1));
    }
    return MSS_OK;
}

/* gnuplot's images need even spacing, so a log axis is drawn in its exponents. */
static Scale even_scale(Figure *figure, const Axis *axis) {
    return (Scale){.label = axis_label(figure, axis),
                   .kind = axis->logarithmic ? EXPONENTS : LINEAR,
                   .from = axis->logarithmic ? log10(axis->from) : axis->from,
                   .to = axis->logarithmic ? log10(axis->to) : axis->to};
}

static void add_at(Figure *figure, const Plot *plot, Series *series, Point p, double value) {
    series_add(figure, series, plot->x.from + p.u * (plot->x.to - plot->x.from),
               plot->y.from + p.v * (plot->y.to - plot->y.from), value, 0);
}

static mss_status draw_sheet(Sheet *sheet, Figure *figure, Plot *plot, mss_error *error) {
    const size_t nx = smaller(sheet->grid->nx, MOST_PIXELS),
                 ny = smaller(sheet->grid->ny, MOST_PIXELS);
    Series *heat = plot_add_series(figure, plot, HEAT, 0, "log10 of the radius"),
           *line = plot_add_series(figure, plot, LINE, 0, "radius 1, interpolated");
    if (!line)
        return NO_MEMORY(error);
    for (size_t j = 0; j < ny; j++) {
        for (size_t i = 0; i < nx; i++) {
            const Point p = {.u = (double)i / (double)(nx - 1), .v = (double)j / (double)(ny - 1)};
            add_at(figure, plot, heat, p,
                   decades(sheet, (size_t)lround(p.u * (double)(sheet->grid->nx - 1)),
                           (size_t)lround(p.v * (double)(sheet->grid->ny - 1))));
        }
        series_add_gap(figure, heat);
    }
    Contour contour;
    TRY(contour_trace(&figure->arena, &(Field){.evaluate = interpolate, .context = sheet},
                      larger(nx, ny) - 1, MARGINAL_LOG, &contour, error));
    for (size_t k = 0; k < contour.count; k++) {
        for (size_t i = 0; i < contour.curves[k].count; i++)
            add_at(figure, plot, line, contour.curves[k].vertices[i], 0);
        series_add_gap(figure, line);
    }
    return MSS_OK;
}

static mss_status draw_grid(const void *subject, Figure *figure, mss_error *error) {
    const GridResult *result = subject;
    const Region *region = &result->problem->region;
    const size_t size = result->grid.nx * result->grid.ny,
                 count = result->problem->schemes.count * region->panel_count;
    double reach = 0.1;
    for (size_t k = 0; k < count * size && reach < MOST_DECADES; k++)
        reach = fmin(MOST_DECADES, fmax(reach, fabs(log10(result->radii[k]))));
    figure->title = result->problem->title;
    figure->colour = (Scale){.label = "radius", .kind = EXPONENTS, .from = -reach, .to = reach};
    figure->columns = region->panel_count > 1 ? smaller(region->panel_count, 4) : 0;
    for (size_t k = 0; k < count; k++) {
        const char *title = result->problem->schemes.schemes[k / region->panel_count].title;
        if (region->has_panels)
            title = figure_text(figure, "%s, %s", title,
                                panel_title(figure, region, k % region->panel_count));
        Plot *plot = figure_add_plot(figure, title, even_scale(figure, &region->window.x),
                                     even_scale(figure, &region->window.y));
        TRY(draw_sheet(&(Sheet){.grid = &result->grid, .radii = result->radii + k * size}, figure,
                       plot, error));
    }
    figure_add_legend(figure, LINE, 0, "radius 1");
    return MSS_OK;
}

static double *axis_values(Arena *arena, const Axis *axis, size_t count) {
    double *values = NEW(arena, double, count);
    for (size_t k = 0; values && k < count; k++)
        values[k] = axis_value(axis, (double)k, (double)(count - 1));
    return values;
}

static mss_status add_columns(Job *job, const GridResult *result) {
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

static mss_status fill_sheet(Job *job, const Grid *grid, size_t index, size_t count,
                             double *radii) {
    const Farm part = farm_part(&job->farm, index, count);
    const size_t size = grid->nx * grid->ny;
    Sweep sweep;
    Gaps gaps;
    TRY(region_sweep(job, index, (Neutrality){0}, &sweep));
    TRY_AT(grid_fill(&part, &sweep, grid, radii, &gaps, job->error), job->error, "%s",
           sweep.analysis.scheme->name);

    return region_report_sweep(job, &sweep, &gaps, size, "are left empty");
}

static mss_status run_grid(Job *job) {
    const Problem *problem = &job->problem;
    TRY(region_check(job));
    const size_t fallback = problem->equation.dimension <= 10 ? 101 : 11,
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
    if (!result.grid.x || !result.grid.y || !result.radii)
        return NO_MEMORY(job->error);
    for (size_t k = 0; k < count; k++)
        TRY(fill_sheet(job, &result.grid, k, count, result.radii + k * nx * ny));
    TRY(add_columns(job, &result));
    return job_set_figure(job, draw_grid, &result, sizeof result);
}

mss_status mss_grid(const mss_study *study, const mss_options *options, mss_table **table,
                    mss_error *error) {
    return job_run(run_grid, study, options, table, error);
}
