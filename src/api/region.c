#include "api/region.h"

#include "report/wording.h"

/* A mark lies in a panel whose value it has, up to rounding in expressions. */
static const double PANEL_TOLERANCE = 1e-9;

/* Points that are nothing special, and stand for the window. */
static const Point PROBES[] = {
    {0.37, 0.61}, {0.83, 0.13}, {0.07, 0.93}, {0.03, 0.04}, {0.96, 0.97}};

/* Where a period is surveyed. A pulse is narrowest at an edge, or just inside if it ends there. */
static const Point SURVEYED[] = {{0, 0},         {0, 1},         {1, 0},      {1, 1},
                                 {0.002, 0.998}, {0.998, 0.002}, {0.37, 0.61}};

/* A nonlinear equation must have its equilibrium all over the window, unless that is followed. If
 * all probes miss it, the study's own point stands for the rest. */
static mss_status check_panel(JobContext *job, size_t panel) {
    enum { CHECKED = 3 };
    size_t checked = 0;
    for (size_t k = 0; k < COUNT(PROBES) && checked < CHECKED; k++) {
        Setting settings[3];
        const Place place = point_place(&job->problem.region, panel, PROBES[k], settings);
        const mss_status status = job_check_linearisation(job, &place);
        if (status != MSS_OK && !job->linearity.absent)
            return status;
        checked += status == MSS_OK;
    }
    return checked > 0 ? MSS_OK : job_check_linearisation(job, &HERE);
}

/* A marginal block shows wherever no other block grows. A probe without a radius tells nothing. */
static Neutrality panel_neutrality(JobContext *job, size_t panel, MomentOrder moment) {
    const Scheme equation_itself = {.name = "exact", .moment = moment};
    Neutrality neutrality = {0};
    Stability stability = {.verdict = UNSTABLE};
    for (size_t k = 0; k < COUNT(PROBES) && stability.verdict == UNSTABLE; k++) {
        const ArenaBlock *mark = job->arena->used;
        Setting settings[3];
        const Place place = point_place(&job->problem.region, panel, PROBES[k], settings);
        Analysis exact;
        if (analysis_at(job->arena, &job->problem.equation, &place, &equation_itself, &exact,
                        NULL) != MSS_OK ||
            find_neutrality(&exact, &neutrality, &stability, NULL) != MSS_OK)
            stability.verdict = UNSTABLE;
        arena_release(job->arena, mark);
    }
    return neutrality;
}

mss_status region_check(JobContext *job) {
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

mss_status region_sweep(JobContext *job, size_t index, Neutrality neutrality, Sweep *sweep) {
    const Problem *problem = &job->problem;
    const Scheme *scheme = &problem->schemes.schemes[index / problem->region.panel_count];
    const Place place = panel_place(&problem->region, index % problem->region.panel_count);
    TRY_AT(sweep_prepare(job->arena, &problem->equation, &place, scheme, neutrality, sweep,
                         job->error),
           job->error, "%s", scheme->name);
    const Window *window = &problem->region.window;
    for (const Point *p = SURVEYED; p < SURVEYED + COUNT(SURVEYED); p++)
        sweep_survey(sweep, axis_value(&window->x, p->u, 1), axis_value(&window->y, p->v, 1));
    return MSS_OK;
}

mss_status region_report_sweep(JobContext *job, const Sweep *sweep, const Gaps *gaps, size_t total,
                               const char *consequence) {
    const Window *window = &job->problem.region.window;
    char where[512];
    format_into(where, sizeof where, "%s = %g, %s = %g", window->x.name, gaps->x, window->y.name,
                gaps->y);
    return report_sweep(job->table, sweep, gaps, total, consequence, where, job->error);
}

mss_status region_add_dot(JobContext *job, RegionResult *result, const Place *place,
                          SeriesKind look, size_t style) {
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
            fabs(region->panels[dot.panel].setting.value - value) > PANEL_TOLERANCE * fabs(value))
            continue;
        if (!GROW(job->arena, Dot, result->dots, result->dot_count))
            return NO_MEMORY(job->error);
        result->dots[result->dot_count++] = dot;
    }
    return MSS_OK;
}

mss_status region_find(JobContext *job, const Farm *farm, RegionResult *result) {
    const Problem *problem = &job->problem;
    const size_t count = problem->schemes.count * problem->region.panel_count;
    TRY(region_check(job));
    *result = (RegionResult){.problem = problem, .boundaries = NEW(job->arena, Boundary, count)};
    if (!result->boundaries)
        return NO_MEMORY(job->error);
    /* The schemes go by name and then by moment. */
    const size_t panels = problem->region.panel_count,
                 kinds = panels * larger(1, job->options.moment_count);
    for (size_t first = 0; first < kinds; first++) {
        const Neutrality neutrality =
            panel_neutrality(job, first % panels, problem->schemes.schemes[first / panels].moment);
        report_neutrality(job->table, neutrality);
        for (size_t k = first; k < count; k += kinds) {
            TRY(region_sweep(job, k, neutrality, &result->boundaries[k].sweep));
            result->boundaries[k].sweep.for_sign = true;
        }
    }
    size_t cells = SIZE_MAX;
    for (size_t k = 0; k < count; k++)
        cells = smaller(cells, default_resolution(&result->boundaries[k].sweep));
    cells = job->options.resolution > 0 ? larger(2, job->options.resolution) : cells;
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
                       scheme_in_words(b->sweep.analysis.scheme).text, cells);
    }
    for (size_t k = 0; k < problem->region.mark_count; k++)
        TRY(region_add_dot(job, result, &problem->region.marks[k], MARK, 0));
    table_note(job->table, MSS_FINDING,
               "Islands, holes and tongues narrower than 1/%zu of the window can be missed; "
               "--resolution looks closer.",
               cells);
    return MSS_OK;
}
