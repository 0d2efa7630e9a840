#include "report/moments.h"
#include "api/timeline.h"
#include "equation/linearise.h"

static void put_row(mss_table *table, const char *name, double t, size_t component, Wide predicted,
                    const Tally *tally) {
    const Wide nothing = {.mantissa = NAN};
    table_put_text(table, name);
    table_put_number(table, t);
    table_put_number(table, (double)(component + 1));
    table_put_wide(table, predicted);
    table_put_wide(table, tally ? tally_mean(tally) : nothing);
    table_put_wide(table, tally ? tally_error(tally) : nothing);
}

static void put_moments(JobContext *job, const Timeline *timeline, const char *name,
                        const Moments *moments) {
    const size_t d = job->problem.equation.dimension, *kept = job->problem.states.kept;
    for (size_t time = 0;
         time < timeline->count && (moments->predicted || moments->estimate.tallies); time++) {
        const double t = time_at(timeline, time);
        for (size_t i = 0; i < d; i++)
            put_row(job->table, name, t, kept[i],
                    moments->predicted ? moments->predicted[time * d + i] : (Wide){.mantissa = NAN},
                    moments->estimate.tallies ? &moments->estimate.tallies[time * d + i] : NULL);
    }
    for (size_t i = 0; moments->stationary && i < d; i++)
        put_row(job->table, name, INFINITY, kept[i], (Wide){.mantissa = moments->stationary[i]},
                NULL);
}

static mss_status run_moments(JobContext *job) {
    const Problem *problem = &job->problem;
    const SchemeList *list = &problem->schemes;
    MomentsResult result = {.problem = problem, .moments = NEW(job->arena, Moments, list->count)};
    if (!result.moments)
        return NO_MEMORY(job->error);
    Equation here;
    TRY(equation_at(job->arena, &problem->equation, &HERE, &here, job->error));
    const bool linear = !equation_has_functions(&here);
    const int estimator =
        job->options.estimator ? job->options.estimator : (int)problem->simulation.estimators[0];
    if (estimator == MSS_RESAMPLED && !linear)
        return BAD_INPUT(job->error, "the resampled estimator is for linear equations, and this "
                                     "one has a 'function'; use the plain one");
    TRY(timeline_of(job, 6 * (double)(list->count * here.dimension), &result.timeline));
    TRY(job_resume(job, "moments"));
    const MomentRequest request = {.equation = &problem->equation,
                                   .initial = problem->simulation.initial,
                                   .paths = job->options.paths ? job->options.paths
                                                               : problem->simulation.paths,
                                   .seed = job_seed(job),
                                   .every = result.timeline.every,
                                   .times = result.timeline.count,
                                   .resampled = linear && estimator != MSS_PLAIN};
    if (here.dimension < problem->states.count)
        table_note(job->table, MSS_WARNING,
                   "the states that the constraints give are left out; 'msstab expect' has them");
    table_add_headings(job->table, "scheme t component predicted estimate stderr");
    for (size_t k = 0; k < list->count; k++) {
        const Farm part = farm_part(&job->farm, k, list->count);
        TRY_AT(compute_moments(job->arena, &part, &request, &list->schemes[k], &result.moments[k],
                               job->error),
               job->error, "%s", list->schemes[k].name);
        put_moments(job, &result.timeline, list->schemes[k].name, &result.moments[k]);
        warn_of_moments(job->table, &problem->equation, &result.timeline, &list->schemes[k],
                        &result.moments[k], request.resampled, linear);
    }
    return job_set_figure(job, draw_moments, &result, sizeof result);
}

mss_status mss_moments(const mss_study *study, const mss_options *options, mss_table **table,
                       mss_error *error) {
    return job_run(run_moments, study, options, table, error);
}
