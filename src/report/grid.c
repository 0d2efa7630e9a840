#include "report/grid.h"

#include <stdlib.h>

/* A heat map shows at most this many points along an axis, and radii within this many decades of 1.
 */
enum { MOST_PIXELS = 201 };
static const double MOST_DECADES = 2;

/* One scheme in one panel. */
typedef struct RadiusMap {
    const Grid *grid;
    const double *radii, *rates;
} RadiusMap;

static double decades(const RadiusMap *map, size_t i, size_t j) {
    const double value = log10(map->radii[j * map->grid->nx + i]);
    return isnan(value) ? value : fmax(-300, fmin(300, value));
}

static mss_status interpolate(void *context, size_t count, const Point *points, double *values,
                              mss_error *error) {
    (void)error;
    const RadiusMap *map = context;
    for (size_t k = 0; k < count; k++) {
        const double u = points[k].u * (double)(map->grid->nx - 1),
                     v = points[k].v * (double)(map->grid->ny - 1);
        const size_t i = smaller((size_t)u, map->grid->nx - 2),
                     j = smaller((size_t)v, map->grid->ny - 2);
        const double a = u - (double)i, b = v - (double)j;
        values[k] = (1 - b) * ((1 - a) * decades(map, i, j) + a * decades(map, i + 1, j)) +
                    b * ((1 - a) * decades(map, i, j + 1) + a * decades(map, i + 1, j + 1));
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

static mss_status draw_map(RadiusMap *map, Figure *figure, Plot *plot, mss_error *error) {
    const size_t nx = smaller(map->grid->nx, MOST_PIXELS), ny = smaller(map->grid->ny, MOST_PIXELS);
    Series *heat = plot_add_series(figure, plot, HEAT, 0,
                                   map->rates ? "the rate" : "log10 of the radius"),
           *line = plot_add_series(figure, plot, TICKED_LINE, 0, "radius 1, interpolated");
    if (!line)
        return NO_MEMORY(error);
    for (size_t j = 0; j < ny; j++) {
        for (size_t i = 0; i < nx; i++) {
            const Point p = {.u = (double)i / (double)(nx - 1), .v = (double)j / (double)(ny - 1)};
            const size_t column = (size_t)lround(p.u * (double)(map->grid->nx - 1)),
                         row = (size_t)lround(p.v * (double)(map->grid->ny - 1));
            const double value =
                map->rates ? map->rates[row * map->grid->nx + column] : decades(map, column, row);
            add_at(figure, plot, heat, p, isinf(value) ? copysign(1e300, value) : value);
        }
        series_add_gap(figure, heat);
    }
    Contour contour;
    TRY(contour_trace(&figure->arena, &(Field){.evaluate = interpolate, .context = map},
                      larger(nx, ny) - 1, MARGINAL_LOG, &contour, error));
    Curve frame; /* gets the ticks if all is stable */
    line->unlined = contour.count == 0;
    if (line->unlined) {
        TRY(contour_polygon(&figure->arena, &contour, &frame, error));
        contour = (Contour){.curves = &frame, .count = 1};
    }
    for (size_t k = 0; k < contour.count; k++) {
        for (size_t i = 0; i < contour.curves[k].count; i++)
            add_at(figure, plot, line, contour.curves[k].vertices[i], 0);
        series_add_gap(figure, line);
    }
    return MSS_OK;
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Rates have a unit, and no bound near a small step or a pole. So the colours reach to a multiple
 * of their median size, and the label says if some lie beyond. */
static Scale rate_scale(const double *rates, size_t count) {
    enum { SAMPLES = 997, MEDIANS = 5 }; /* a prime, to fall in step with no row */
    double sizes[SAMPLES], largest = 0;
    size_t used = 0;
    for (size_t k = 0; k < count; k++)
        largest = fmax(largest, fabs(rates[k]));
    for (size_t k = 0; k < SAMPLES; k++) {
        sizes[used] = fabs(rates[(size_t)((double)k * (double)count / SAMPLES)]);
        used += isnormal(sizes[used]) != 0;
    }
    qsort(sizes, used, sizeof *sizes, by_value);
    const double reach = used > 0            ? fmin(largest, MEDIANS * sizes[used / 2])
                         : isnormal(largest) ? largest
                                             : 1;
    return (Scale){.label = largest > reach ? "rate, ln(radius)/h, clipped" : "rate, ln(radius)/h",
                   .from = -reach,
                   .to = reach};
}

mss_status draw_grid(const void *subject, Figure *figure, mss_error *error) {
    const GridResult *result = subject;
    const Region *region = &result->problem->region;
    const size_t size = result->grid.nx * result->grid.ny,
                 count = result->problem->schemes.count * region->panel_count;
    double reach = 0.1;
    for (size_t k = 0; k < count * size && reach < MOST_DECADES; k++)
        reach = fmin(MOST_DECADES, fmax(reach, fabs(log10(result->radii[k]))));
    figure->title = result->problem->title;
    figure->colour = (Scale){.label = "radius", .kind = EXPONENTS, .from = -reach, .to = reach};
    if (result->rates)
        figure->colour = rate_scale(result->rates, count * size);
    figure->columns = region->panel_count > 1 ? smaller(region->panel_count, 4) : 0;
    for (size_t k = 0; k < count; k++) {
        const char *title = result->problem->schemes.schemes[k / region->panel_count].title;
        if (region->has_panels)
            title = figure_text(figure, "%s, %s", title,
                                panel_title(figure, region, k % region->panel_count));
        Plot *plot = figure_add_plot(figure, title, even_scale(figure, &region->window.x),
                                     even_scale(figure, &region->window.y));
        TRY(draw_map(&(RadiusMap){.grid = &result->grid,
                                  .radii = result->radii + k * size,
                                  .rates = result->rates ? result->rates + k * size : NULL},
                     figure, plot, error));
    }
    figure_add_legend(figure, TICKED_LINE, 0, result->rates ? "rate 0" : "radius 1");
    figure_add_legend(figure, CAPTION, 0, TICKS_LEGEND);
    return MSS_OK;
}
