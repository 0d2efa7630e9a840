#include "api/region.h"

#include "verify/judge.h"

/* Points that are nothing special, and stand for the window. */
static const Point PROBES[] = {
    {0.37, 0.61}, {0.83, 0.13}, {0.07, 0.93}, {0.03, 0.04}, {0.96, 0.97}};

static Place probe_place(const Region *region, size_t panel, Point probe, Setting settings[3]) {
    settings[0] = (Setting){region->window.x.parameter, axis_value(&region->window.x, probe.u, 1)};
    settings[1] = (Setting){region->window.y.parameter, axis_value(&region->window.y, probe.v, 1)};
    if (region->has_panels)
        settings[2] = region->panels[panel].setting;
    return (Place){.settings = settings, .setting_count = region->has_panels ? 3 : 2};
}

/* A nonlinear equation must have its equilibrium all over the window. */
static mss_status check_panel(Job *job, size_t panel) {
    enum { CHECKED = 3 };
    for (size_t k = 0; k < CHECKED; k++) {
        Setting settings[3];
        const Place place = probe_place(&job->problem.region, panel, PROBES[k], settings);
        TRY(job_check_linearisation(job, &place));
    }
    return MSS_OK;
}

/* A marginal block shows wherever no other block grows. A probe without a radius tells nothing. */
static Neutrality panel_neutrality(Job *job, size_t panel) {
    Neutrality neutrality = {0};
    Stability stability = {.verdict = UNSTABLE};
    for (size_t k = 0; k < COUNT(PROBES) && stability.verdict == UNSTABLE; k++) {
        const ArenaBlock *mark = job->arena->used;
        Setting settings[3];
        const Place place = probe_place(&job->problem.region, panel, PROBES[k], settings);
        Analysis exact;
        if (analysis_at(job->arena, &job->problem.equation, &place, &(Scheme){.name = "exact"},
                        &exact, NULL) != MSS_OK ||
            find_neutrality(&exact, &neutrality, &stability, NULL) != MSS_OK)
            stability.verdict = UNSTABLE;
        arena_release(job->arena, mark);
    }
    return neutrality;
}

mss_status region_check(Job *job) {
    const Region *region = &job->problem.region;
    if (!region->given)
        return BAD_INPUT(job->error,
                         "%s: the study has no 'region'; add one, as in  region: {x: {parameter: "
                         "a, range: [-3, 0]}, y: {parameter: b, range: [0, 4]}}",
                         job->problem.file);
    for (size_t panel = 0; panel < region->panel_count; panel++)
        TRY(check_panel(job, panel));
    return MSS_OK;
}

mss_status region_sweep(Job *job, size_t index, Neutrality neutrality, Sweep *sweep) {
    const Problem *problem = &job->problem;
    const Scheme *scheme = &problem->schemes.schemes[index / problem->region.panel_count];
    const Place place = panel_place(&problem->region, index % problem->region.panel_count);
    TRY_AT(sweep_prepare(job->arena, &problem->equation, &place, scheme, neutrality, sweep,
                         job->error),
           job->error, "%s", scheme->name);
    return MSS_OK;
}

mss_status region_report_sweep(Job *job, const Sweep *sweep, const Gaps *gaps, size_t total,
                               const char *consequence) {
    const Window *window = &job->problem.region.window;
    char where[512];
    format_into(where, sizeof where, "%s = %g, %s = %g", window->x.name, gaps->x, window->y.name,
                gaps->y);
    return job_report_sweep(job, sweep, gaps, total, consequence, where);
}

mss_status region_add_dot(Job *job, RegionResult *result, const Place *place, Look look,
                          size_t style) {
    const Region *region = &job->problem.region;
    Dot dot = {.look = look, .style = style};
    double value = 0;
    TRY(parameter_at(job->arena, &job->problem, place, region->window.x.parameter, &dot.x,
                     job->error));
    TRY(parameter_at(job->arena, &job->problem, place, region->window.y.parameter, &dot.y,
                     job->error));
    if (region->has_panels)
        TRY(parameter_at(job->arena, &job->problem, place, region->panels[0].setting.parameter,
                         &value, job->error));
    for (; dot.panel < region->panel_count; dot.panel++) {
        if (region->has_panels &&
            fabs(region->panels[dot.panel].setting.value - value) > 1e-9 * fabs(value))
            continue;
        if (!GROW(job->arena, Dot, result->dots, result->dot_count))
            return NO_MEMORY(job->error);
        result->dots[result->dot_count++] = dot;
    }
    return MSS_OK;
}

mss_status region_find(Job *job, const Farm *farm, RegionResult *result) {
    const Problem *problem = &job->problem;
    const size_t count = problem->schemes.count * problem->region.panel_count;
    const size_t cells = job->options.resolution > 0 ? larger(2, job->options.resolution)
                                                     : default_resolution(&problem->equation);
    TRY(region_check(job));
    *result = (RegionResult){.problem = problem, .boundaries = NEW(job->arena, Boundary, count)};
    if (!result->boundaries)
        return NO_MEMORY(job->error);
    for (size_t panel = 0; panel < problem->region.panel_count; panel++) {
        const Neutrality neutrality = panel_neutrality(job, panel);
        job_report_neutrality(job, neutrality);
        for (size_t k = panel; k < count; k += problem->region.panel_count)
            TRY(region_sweep(job, k, neutrality, &result->boundaries[k].sweep));
    }
    const mss_status status = boundaries_find(farm, &problem->region.window, cells,
                                              result->boundaries, count, job->error);
    for (size_t k = 0; k < count; k++)
        arena_adopt(job->arena, &result->boundaries[k].arena);
    TRY(status);
    for (const Boundary *b = result->boundaries; b < result->boundaries + count; b++) {
        TRY(region_report_sweep(job, &b->sweep, &b->gaps, (cells + 1) * (cells + 1),
                                "count as not stable"));
        if (b->unsure)
            table_note(job->table, MSS_WARNING,
                       "the boundary of %s is unsure: it has fingers or tongues narrower than the "
                       "scan, and "
                       "some may be missed or broken; raise --resolution from %zu, or take a "
                       "smaller window",
                       b->sweep.analysis.scheme->name, cells);
    }
    for (size_t k = 0; k < problem->region.mark_count; k++)
        TRY(region_add_dot(job, result, &problem->region.marks[k], MARK, 0));
    table_note(job->table, MSS_FINDING,
               "Islands, holes and tongues narrower than 1/%zu of the window can be missed; "
               "--resolution looks closer.",
               cells);
    return MSS_OK;
}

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

static void draw_dots(const RegionResult *result, size_t panel, Look look, size_t style,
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
