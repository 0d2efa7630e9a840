#include "api/verify.h"

#include "api/region.h"
#include "simulate/population.h"
#include "verify/samples.h"

/* The checks of a run, and the parameters that get a column. */
typedef struct Verification {
    Job *job;
    Check *checks;
    size_t count;
    size_t *varied;
    const char **headings;
    size_t varied_count;
    RegionResult region;
} Verification;

static mss_status add_check(Verification *v, const Scheme *scheme, const Setting *settings,
                            size_t count) {
    const Setting *kept = arena_copy(v->job->arena, settings, count, sizeof *settings);
    if (!kept || !GROW(v->job->arena, Check, v->checks, v->count))
        return NO_MEMORY(v->job->error);
    v->checks[v->count++] =
        (Check){.scheme = scheme, .place = {.settings = kept, .setting_count = count}};
    return MSS_OK;
}

static mss_status add_varied(Verification *v, size_t parameter, const char *heading) {
    for (size_t k = 0; k < v->varied_count; k++)
        if (v->varied[k] == parameter)
            return MSS_OK;
    if (!GROW(v->job->arena, size_t, v->varied, v->varied_count) ||
        !GROW(v->job->arena, const char *, v->headings, v->varied_count))
        return NO_MEMORY(v->job->error);
    v->headings[v->varied_count] = heading;
    v->varied[v->varied_count++] = parameter;
    return MSS_OK;
}

static mss_status plan_sample(Verification *v) {
    Job *job = v->job;
    const Region *region = &job->problem.region;
    const Window *window = &region->window;
    if (region->has_panels)
        TRY(add_varied(v, region->panels[0].setting.parameter, region->panel_name));
    TRY(add_varied(v, window->x.parameter, window->x.name));
    TRY(add_varied(v, window->y.parameter, window->y.name));
    for (size_t k = 0; k < job->problem.schemes.count * region->panel_count; k++) {
        Curve points;
        TRY(sample_beside_boundary(job->arena, window, &v->region.boundaries[k],
                                   job->options.sample, &points, job->error));
        for (size_t i = 0; i < points.count; i++) {
            const Setting settings[] = {
                {window->x.parameter, axis_value(&window->x, points.vertices[i].u, 1)},
                {window->y.parameter, axis_value(&window->y, points.vertices[i].v, 1)},
                region->has_panels ? region->panels[k % region->panel_count].setting
                                   : (Setting){0}};
            TRY(add_check(v, &job->problem.schemes.schemes[k / region->panel_count], settings,
                          region->has_panels ? 3 : 2));
        }
    }
    return MSS_OK;
}

static mss_status plan_places(Verification *v, const Place *places, size_t count) {
    const Problem *problem = &v->job->problem;
    for (const Place *place = places; place < places + count; place++) {
        TRY(job_check_linearisation(v->job, place));
        for (size_t k = 0; k < place->setting_count; k++)
            TRY(add_varied(v, place->settings[k].parameter,
                           problem->parameters[place->settings[k].parameter].name));
        for (size_t k = 0; k < problem->schemes.count; k++)
            TRY(add_check(v, &problem->schemes.schemes[k], place->settings, place->setting_count));
    }
    return MSS_OK;
}

void put_verdict(mss_table *table, const CheckResult *result) {
    table_put_number(table, result->stability.radius);
    table_put_number(table, exp(result->estimate.value));
    table_put_number(table, exp(result->judgement.low));
    table_put_number(table, exp(result->judgement.high));
    table_put_text(table, outcome_name(result->judgement.outcome));
    table->contradicted |= result->judgement.outcome == CONTRADICTED;
}

static void explain(mss_table *table, const char *name, size_t count, bool many,
                    const CheckResult *hardest) {
    char subject[256], cure[128];
    format_into(subject, sizeof subject,
                many ? "%s is inconclusive at %zu points" : "%s is inconclusive", name, count);
    const Obstacle obstacle = hardest->judgement.obstacle;
    const double effort = hardest->judgement.effort;
    format_into(
        cure, sizeof cure, obstacle == TOO_FEW_PATHS ? "about --paths %.0e" : "about --time %.2g",
        1.5 * effort * (obstacle == TOO_FEW_PATHS ? hardest->estimate.paths : hardest->time));
    switch (obstacle) {
    case TOO_FEW_PATHS:
    case TOO_FEW_STEPS:
        table_note(table, MSS_WARNING,
                   "%s: the interval is not wholly on the radius's side of 1; %s would settle %s",
                   subject, cure, many ? "them all" : "it");
        break;
    case START_LINGERS:
        table_note(table, MSS_WARNING,
                   "%s: the interval misses the radius, as when the simulation has not forgotten "
                   "its start by t = %g or has few paths; more --time or --paths bring it closer",
                   name, hardest->time);
        break;
    case START_UNSEEN:
        table_note(
            table, MSS_WARNING,
            "%s: at so small a step, the simulation ends at t = %g, before it can forget its "
            "start, and the interval is widened to allow for that; %s or a larger step would "
            "narrow it",
            name, hardest->time, cure);
        break;
    case HEAVY_TAILS:
        table_note(table, MSS_WARNING,
                   "%s: rare increments carry the mean of a single step; a smaller step, clipped "
                   "increments or far more paths would settle it",
                   subject);
        break;
    case NO_FINITE_RADIUS:
        table_note(table, MSS_WARNING,
                   "%s: the second moment is infinite, which no simulation can show; clipped "
                   "increments would settle it",
                   subject);
        break;
    case RADIUS_OF_ONE:
        table_note(table, MSS_WARNING,
                   "%s: the radius is too near 1 for any simulation; a point off the boundary "
                   "would settle it",
                   subject);
        break;
    default:
        table_note(table, MSS_WARNING,
                   "%s: the moment ODE is solved up to the limit of 64 real states; a scheme with "
                   "a small step can stand in for it",
                   subject);
    }
}

/* One note for each scheme and obstacle. */
static void summarise(const Verification *v, const CheckResult *results) {
    const SchemeList *list = &v->job->problem.schemes;
    size_t outcomes[CONTRADICTED + 1] = {0};
    for (size_t k = 0; k < v->count; k++)
        outcomes[results[k].judgement.outcome]++;
    for (const Scheme *scheme = list->schemes; scheme < list->schemes + list->count; scheme++) {
        for (Obstacle obstacle = TOO_FEW_PATHS; obstacle < OBSTACLES; obstacle++) {
            const CheckResult *hardest = NULL;
            size_t count = 0;
            for (size_t k = 0; k < v->count; k++) {
                if (v->checks[k].scheme != scheme || results[k].judgement.obstacle != obstacle)
                    continue;
                count++;
                hardest = !hardest || results[k].judgement.effort > hardest->judgement.effort
                              ? &results[k]
                              : hardest;
            }
            if (hardest)
                explain(v->job->table, scheme->name, count, count > 1, hardest);
        }
    }
    table_note(v->job->table, MSS_FINDING, "%zu confirmed, %zu inconclusive, %zu contradicted.",
               outcomes[CONFIRMED], outcomes[INCONCLUSIVE], outcomes[CONTRADICTED]);
    if (outcomes[CONTRADICTED] > 0)
        table_note(
            v->job->table, MSS_WARNING,
            "simulation contradicts the radius in %zu of %zu checks; do not rely on those radii",
            outcomes[CONTRADICTED], v->count);
}

static mss_status run_and_report(Verification *v, bool many) {
    Job *job = v->job;
    Checklist list = {.equation = &job->problem.equation,
                      .checks = v->checks,
                      .count = v->count,
                      .many = many,
                      .seed = job_seed(job),
                      .paths = job->options.paths,
                      .time = job->options.time};
    CheckResult *results = NULL;
    TRY(job_resume(job, "verify"));
    TRY(resumes_first_release(&job->farm, &list.as_released, job->error));
    TRY(run_checks(job->arena, &job->farm, &list, &results, job->error));
    table_add_headings(job->table, "scheme");
    for (size_t i = 0; i < v->varied_count; i++)
        table_add_headings(job->table, v->headings[i]);
    table_add_headings(job->table, "radius estimate low high verdict");
    for (size_t k = 0; k < v->count; k++) {
        table_put_text(job->table, v->checks[k].scheme->name);
        for (size_t i = 0; i < v->varied_count; i++) {
            double value = 0;
            TRY(parameter_at(job->arena, &job->problem, &v->checks[k].place, v->varied[i], &value,
                             job->error));
            table_put_number(job->table, value);
        }
        put_verdict(job->table, &results[k]);
        if (v->region.boundaries)
            TRY(region_add_dot(job, &v->region, &v->checks[k].place, VERDICT,
                               results[k].judgement.outcome));
    }
    if (equation_has_functions(&job->problem.equation))
        table_note(job->table, MSS_WARNING,
                   "'verify' simulates the linearised equation only; 'moments' simulates the "
                   "functions as they are, from the initial state");
    summarise(v, results);
    return v->region.boundaries ? job_set_figure(job, region_draw, &v->region, sizeof v->region)
                                : MSS_OK;
}

static mss_status run_verify(Job *job) {
    Verification v = {.job = job};
    if (job->options.sample > 0 || job->options.with_region)
        TRY(region_find(job, &(Farm){0}, &v.region));
    TRY(job->options.sample > 0 ? plan_sample(&v) : plan_places(&v, &HERE, 1));
    return run_and_report(&v, job->options.sample > 0);
}

static mss_status run_at_marks(Job *job) {
    Verification v = {.job = job};
    TRY(plan_places(&v, job->problem.region.marks, job->problem.region.mark_count));
    return run_and_report(&v, false);
}

mss_status mss_verify(const mss_study *study, const mss_options *options, mss_table **table,
                      mss_error *error) {
    return job_run(run_verify, study, options, table, error);
}

mss_status verify_marks(const mss_study *study, const mss_options *options, mss_table **table,
                        mss_error *error) {
    return job_run(run_at_marks, study, options, table, error);
}
