#include "report/region.h"

#include "verify/judge.h"

const char *axis_label(Figure *figure, const Axis *axis) {
    return axis->label ? axis->label : figure_symbols(figure, axis->name);
}

const char *panel_title(Figure *figure, const Region *region, size_t panel) {
    if (!region->has_panels)
        return NULL;
    return figure_text(figure, "%s = %s",
                       region->panel_label ? region->panel_label
                                           : figure_symbols(figure, region->panel_name),
                       figure_symbols(figure, region->panels[panel].text));
}

static Scale axis_scale(Figure *figure, const Axis *axis) {
    return (Scale){.label = axis_label(figure, axis),
                   .kind = axis->logarithmic ? LOG_10 : LINEAR,
                   .from = axis->from,
                   .to = axis->to};
}

static void add_curve(Figure *figure, Series *series, const Window *window, const Curve *curve) {
    for (const Point *p = curve->vertices; p && p < curve->vertices + curve->count; p++)
        series_add(figure, series, axis_value(&window->x, p->u, 1), axis_value(&window->y, p->v, 1),
                   0, 0);
    series_add_gap(figure, series);
}

static mss_status draw_scheme(const RegionResult *result, size_t index, size_t panel,
                              Figure *figure, Plot *plot, mss_error *error) {
    const Problem *problem = result->problem;
    const Scheme *scheme = &problem->schemes.schemes[index];
    const Contour *contour =
        &result->boundaries[index * problem->region.panel_count + panel].contour;
    const size_t style = scheme_style(&problem->schemes, index);
    Curve polygon;
    TRY(contour_polygon(&figure->arena, contour, &polygon, error));
    add_curve(figure,
              plot_add_series(figure, plot, FILL, style,
                              figure_text(figure, "%s, stable side", scheme->name)),
              &problem->region.window, &polygon);
    Series *line = plot_add_series(figure, plot, LINE, style,
                                   figure_text(figure, "%s, boundary", scheme->name));
    for (size_t k = 0; k < contour->count; k++)
        add_curve(figure, line, &problem->region.window, &contour->curves[k]);
    figure_add_legend(figure, LINE, style, scheme->title);
    return MSS_OK;
}

static void draw_dots(const RegionResult *result, size_t panel, SeriesKind look, size_t style,
                      Figure *figure, Plot *plot) {
    const char *name = look == MARK ? "marks" : outcome_name((Outcome)style);
    Series *series = plot_add_series(figure, plot, look, style, name);
    for (const Dot *dot = result->dots; dot && dot < result->dots + result->dot_count; dot++) {
        if (dot->look == look && dot->style == style && dot->panel == panel)
            series_add(figure, series, dot->x, dot->y, 0, 0);
        if (dot->look == look && dot->style == style && look == VERDICT)
            figure_add_legend(figure, look, style, name);
    }
}

mss_status region_draw(const void *subject, Figure *figure, mss_error *error) {
    const RegionResult *result = subject;
    const Region *region = &result->problem->region;
    figure->title = result->problem->title;
    for (size_t panel = 0; panel < region->panel_count; panel++) {
        Plot *plot = figure_add_plot(figure, panel_title(figure, region, panel),
                                     axis_scale(figure, &region->window.x),
                                     axis_scale(figure, &region->window.y));
        for (size_t k = 0; k < result->problem->schemes.count; k++)
            TRY(draw_scheme(result, k, panel, figure, plot, error));
        figure_add_legend(figure, FILL, 0, "stable side");
        draw_dots(result, panel, MARK, 0, figure, plot);
        for (size_t outcome = CONFIRMED; outcome <= CONTRADICTED; outcome++)
            draw_dots(result, panel, VERDICT, outcome, figure, plot);
    }
    return MSS_OK;
}
