#include "api/by_paths.h"

#include "api/timeline.h"
#include "report/by_paths.h"

/* Some sixty runs of them take seconds. */
enum { DEFAULT_PATHS = 1000 };

/* In fewer steps than these, even a wild scheme has no time to blow up. */
enum { FEWEST_STEPS = 10 };

static mss_status plan_search(JobContext *job, const StepRange *range, PathSearch *search) {
    const Problem *problem = &job->problem;
    const uint64_t paths = job->options.paths ? job->options.paths : problem->simulation.paths;
    const double time = job_time(job);
    if (job->options.rate_error > 0)
        return BAD_INPUT(job->error, "a search by paths has no rate; leave out --rate-error");
    if (range->rate_error > 0)
        table_note(job->table, MSS_WARNING,
                   "a search by paths leaves out the study's 'rate-error'");
    if (range->from >= time)
        return BAD_INPUT(job->error,
                         "the steps from %g on do not fit into the time %g; take a longer time",
                         range->from, time);
    *search = (PathSearch){.paths = {.equation = &problem->equation,
                                     .initial = problem->simulation.initial,
                                     .paths = problem->equation.term_count == 1 ? 1
                                              : paths > 0                       ? paths
                                                                                : DEFAULT_PATHS,
                                     .seed = job_seed(job)},
                           .time = time,
                           .from = range->from,
                           .to = range->given ? fmin(range->to, time) : time / FEWEST_STEPS,
                           .resolution = job->options.resolution};
    return MSS_OK;
}

mss_status run_steps_by_paths(JobContext *job, const StepRange *range) {
    const SchemeList *list = &job->problem.schemes;
    PathStepsResult result = {.problem = &job->problem,
                              .limits = NEW(job->arena, PathLimit, list->count)};
    if (!result.limits)
        return NO_MEMORY(job->error);
    size_t runs = 0;
    for (size_t k = 0; k < list->count; k++)
        runs += list->schemes[k].definition != NULL;
    if (runs == 0)
        return BAD_INPUT(job->error, "'exact' has no sample paths; name a scheme");
    TRY(plan_search(job, range, &result.search));
    table_add_headings(job->table, "scheme from to limited_by");
    for (size_t k = 0; k < list->count; k++) {
        const Scheme *scheme = &list->schemes[k];
        PathLimit *limit = &result.limits[k];
        if (!scheme->definition)
            continue;
        const Farm part = farm_part(&job->farm, scheme_style(list, k) - 1, runs);
        TRY_AT(find_path_limit(job->arena, &part, &result.search, scheme, limit, job->error),
               job->error, "%s", scheme->name);
        if (limit->to == 0)
            continue;
        table_put_text(job->table, scheme->name);
        table_put_number(job->table, range->given ? range->from : limit->from);
        table_put_number(job->table, limit->to);
        table_put_text(job->table, limit->next.step > 0 ? "paths" : "range");
    }
    describe_path_steps(job->table, &result);
    return job_set_figure(job, draw_path_steps, &result, sizeof result);
}
