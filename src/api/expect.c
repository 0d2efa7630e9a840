#include "report/expect.h"
#include "api/timeline.h"

static mss_status observe_states(JobContext *job, ExpectResult *result) {
    const States *states = &job->problem.states;
    TRY(require_dense_size(states->count, "'expect' without 'observe'", job->error));
    Observable *observables = NEW(job->arena, Observable, states->count);
    if (!observables)
        return NO_MEMORY(job->error);
    for (size_t k = 0; k < states->count; k++) {
        const Word name = name_of_state(states, k);
        observables[k] = (Observable){.names = {arena_format(job->arena, "mean(%s)", name.text),
                                                arena_format(job->arena, "var(%s)", name.text)},
                                      .node = states->values[k]};
        if (!observables[k].names[MEAN] || !observables[k].names[VARIANCE])
            return NO_MEMORY(job->error);
    }
    result->observables = observables;
    result->count = states->count;
    return MSS_OK;
}

static void put_rows(mss_table *table, const ExpectResult *result, size_t scheme) {
    const size_t statistics = statistics_of(result->observables);
    for (size_t time = 0; time < result->timeline.count; time++) {
        const double t = time_at(&result->timeline, time);
        for (size_t k = 0; k < result->count * statistics; k++) {
            const Quantity quantity = {scheme, k / statistics, (Statistic)(k % statistics)};
            if (!has_readings(result, quantity))
                continue;
            const Reading reading = reading_at(result, quantity, time);
            table_put_text(table, result->problem->schemes.schemes[scheme].name);
            table_put_number(table, t);
            table_put_text(table,
                           result->observables[quantity.observable].names[quantity.statistic]);
            table_put_complex(table, reading.predicted);
            table_put_complex(table, reading.estimate);
            table_put_number(table, reading.error);
        }
    }
}

static mss_status run_expect(JobContext *job) {
    const Problem *problem = &job->problem;
    const Simulation *simulation = &problem->simulation;
    const SchemeList *list = &problem->schemes;
    ExpectResult result = {.problem = problem,
                           .observables = simulation->observables,
                           .count = simulation->observable_count,
                           .expectations = NEW(job->arena, Expectation, list->count)};
    if (!result.expectations)
        return NO_MEMORY(job->error);
    if (!result.observables)
        TRY(observe_states(job, &result));
    TRY(timeline_of(job,
                    6 * (double)(list->count * result.count * statistics_of(result.observables)),
                    &result.timeline));
    TRY(job_resume(job, "expect"));
    const ExpectRequest request = {
        .paths = {.equation = &problem->equation,
                  .initial = simulation->initial,
                  .paths = job->options.paths ? job->options.paths : simulation->paths,
                  .seed = job_seed(job),
                  .every = result.timeline.every,
                  .times = result.timeline.count},
        .observables = result.observables,
        .count = result.count};
    table_add_headings(job->table, "scheme t name predicted estimate stderr");
    for (size_t k = 0; k < list->count; k++) {
        const Farm part = farm_part(&job->farm, k, list->count);
        TRY_AT(compute_expectation(job->arena, &part, &request, &list->schemes[k],
                                   &result.expectations[k], job->error),
               job->error, "%s", list->schemes[k].name);
        put_rows(job->table, &result, k);
    }
    describe_expectations(job->table, &result);
    return job_set_figure(job, draw_expectations, &result, sizeof result);
}

mss_status mss_expect(const mss_study *study, const mss_options *options, mss_table **table,
                      mss_error *error) {
    return job_run(run_expect, study, options, table, error);
}
