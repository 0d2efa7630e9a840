#include "api/verify.h"

#include "api/region.h"
#include "report/checks.h"
#include "simulate/population.h"
#include "verify/samples.h"

#include <string.h>

/* The checks of a run, and the parameters that get a column. */
typedef struct Verification {
    JobContext *job;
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
    JobContext *job = v->job;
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
            Setting settings[3];
            const Place place =
                point_place(region, k % region->panel_count, points.vertices[i], settings);
            TRY(add_check(v, &job->problem.schemes.schemes[k / region->panel_count], settings,
                          place.setting_count));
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

static mss_status run_and_report(Verification *v, bool many) {
    JobContext *job = v->job;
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
    describe_checks(job->table, &job->problem.schemes, &list, results);
    return v->region.boundaries ? job_set_figure(job, region_draw, &v->region, sizeof v->region)
                                : MSS_OK;
}

static mss_status find_region(Verification *v) {
    mss_error *error = v->job->error;
    const mss_status status = region_find(v->job, &(Farm){0}, &v->region);
    if (status != MSS_OK && error && strstr(error->message, "'verify' estimates"))
        format_append(error->message, sizeof error->message,
                      " at the study's point, without --sample or --plot");
    return status;
}

static mss_status run_verify(JobContext *job) {
    Verification v = {.job = job};
    if (job->options.sample > 0 || job->options.with_region)
        TRY(find_region(&v));
    TRY(job->options.sample > 0 ? plan_sample(&v) : plan_places(&v, &HERE, 1));
    return run_and_report(&v, job->options.sample > 0);
}

static mss_status run_at_marks(JobContext *job) {
    Verification v = {.job = job};
    TRY(plan_places(&v, job->problem.region.marks, job->problem.region.mark_count));
    return run_and_report(&v, false);
}

mss_status mss_verify(const mss_study *study, const mss_options *options, mss_table **table,
                      mss_error *error) {
    return job_run_for_moments(run_verify, ONE_MOMENT, study, options, table, error);
}

mss_status verify_marks(const mss_study *study, const mss_options *options, mss_table **table,
                        mss_error *error) {
    return job_run(run_at_marks, study, options, table, error);
}
