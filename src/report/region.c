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

/* Shades would blend, so there is one: the equation's, or that of the only scheme. */
static bool is_shaded(const SchemeList *list, size_t index) {
    size_t rivals = 0;
    for (size_t k = 0; k < list->count; k++)
        rivals += k != index && (list->schemes[index].definition || !list->schemes[k].definition);
    return rivals == 0;
}

static const Contour *contour_of(const RegionResult *result, size_t index, size_t panel) {
    return &result->boundaries[index * result->problem->region.panel_count + panel].contour;
}

/* A scheme that is stable throughout has its ticks along the frame. */
static mss_status draw_scheme(const RegionResult *result, size_t index, size_t panel,
                              Figure *figure, Plot *plot, mss_error *error) {
    const Problem *problem = result->problem;
    const Window *window = &problem->region.window;
    const Scheme *scheme = &problem->schemes.schemes[index];
    const Contour *contour = contour_of(result, index, panel);
    const size_t style = scheme_style(&problem->schemes, index);
    Curve polygon;
    TRY(contour_polygon(&figure->arena, contour, &polygon, error));
    if (is_shaded(&problem->schemes, index))
        add_curve(figure,
                  plot_add_series(figure, plot, FILL, style,
                                  figure_text(figure, "%s, stable side", scheme->name)),
                  window, &polygon);
    Series *line = plot_add_series(figure, plot, TICKED_LINE, style,
                                   figure_text(figure, "%s, boundary", scheme->name));
    for (size_t k = 0; k < contour->count; k++)
        add_curve(figure, line, window, &contour->curves[k]);
    if (line && contour->count == 0 && contour->edge_inside) {
        line->unlined = true;
        add_curve(figure, line, window, &polygon);
    }
    return MSS_OK;
}

/* Says where the scheme has no curve, being stable throughout or else nowhere. */
static const char *without_curve(const RegionResult *result, size_t index, bool stable,
                                 Figure *figure) {
    enum { MOST_NAMED = 4 };
    const size_t panels = result->problem->region.panel_count;
    const char *letters = "", *verdict = stable ? "stable throughout" : "nowhere stable";
    size_t count = 0;
    for (size_t panel = 0; panel < panels; panel++) {
        const Contour *contour = contour_of(result, index, panel);
        if (contour->count == 0 && contour->edge_inside == stable && count++ < MOST_NAMED)
            letters = figure_text(figure, "%s %s", letters, plot_letter(figure, panel));
    }
    if (count == 0 || count == panels)
        return count == 0 ? "" : figure_text(figure, ", %s", verdict);
    return count > MOST_NAMED ? figure_text(figure, ", %s in %zu panels", verdict, count)
                              : figure_text(figure, ", %s in%s", verdict, letters);
}

static void add_legends(const RegionResult *result, Figure *figure) {
    const SchemeList *list = &result->problem->schemes;
    for (size_t k = 0; k < list->count; k++)
        figure_add_legend(figure, TICKED_LINE, scheme_style(list, k),
                          figure_text(figure, "%s%s%s", list->schemes[k].title,
                                      without_curve(result, k, true, figure),
                                      without_curve(result, k, false, figure)));
    for (size_t k = 0; k < list->count; k++)
        if (is_shaded(list, k))
            figure_add_legend(figure, FILL, scheme_style(list, k),
                              list->schemes[k].definition ? "stable" : "equation stable");
}

static void draw_dots(const RegionResult *result, size_t panel, SeriesKind look, size_t style,
                      Figure *figure, Plot *plot) {
    const char *name = look == MARK ? "marked point" : outcome_name((Outcome)style);
    Series *series = plot_add_series(figure, plot, look, style, name);
    for (const Dot *dot = result->dots; dot && dot < result->dots + result->dot_count; dot++) {
        if (dot->look == look && dot->style == style && dot->panel == panel)
            series_add(figure, series, dot->x, dot->y, 0, 0);
        if (dot->look == look && dot->style == style)
            figure_add_legend(figure, look, style, name);
    }
}

mss_status region_draw(const void *subject, Figure *figure, mss_error *error) {
    const RegionResult *result = subject;
    const Region *region = &result->problem->region;
    figure->title = result->problem->title;
    add_legends(result, figure);
    for (size_t panel = 0; panel < region->panel_count; panel++) {
        Plot *plot = figure_add_plot(figure, panel_title(figure, region, panel),
                                     axis_scale(figure, &region->window.x),
                                     axis_scale(figure, &region->window.y));
        for (size_t k = 0; k < result->problem->schemes.count; k++)
            TRY(draw_scheme(result, k, panel, figure, plot, error));
        draw_dots(result, panel, MARK, 0, figure, plot);
        for (size_t outcome = CONFIRMED; outcome <= CONTRADICTED; outcome++)
            draw_dots(result, panel, VERDICT, outcome, figure, plot);
    }
    figure_add_legend(figure, CAPTION, 0, TICKS_LEGEND);
    return MSS_OK;
}
