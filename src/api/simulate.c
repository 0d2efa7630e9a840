#include "api/timeline.h"
#include "report/paths.h"
#include "verify/moments.h"

/* Enough to look at, and a file of some tens of megabytes. */
enum { DEFAULT_PATHS = 10, MOST_UNASKED_ROWS = 1000000 };

/* A study's million paths are meant for its moments. */
static size_t count_paths(JobContext *job, size_t rows_per_path) {
    const uint64_t given = job->problem.simulation.paths;
    if (job->options.paths > 0)
        return job->options.paths;
    if ((double)given * (double)rows_per_path > MOST_UNASKED_ROWS)
        table_note(job->table, MSS_WARNING,
                   "only the first %d of the study's %llu paths are written; --paths asks for more",
                   DEFAULT_PATHS, (unsigned long long)given);
    return given == 0 || (double)given * (double)rows_per_path > MOST_UNASKED_ROWS
               ? smaller(given ? given : DEFAULT_PATHS, DEFAULT_PATHS)
               : given;
}

/* `*states` gets room for all schemes with the first. */
static mss_status run_scheme(JobContext *job, const Timeline *timeline, size_t paths, size_t index,
                             size_t runs, size_t *order, double **states) {
    const Problem *problem = &job->problem;
    const size_t run = scheme_style(&problem->schemes, index) - 1;
    const Farm part = farm_part(&job->farm, run, runs);
    Equation copy;
    StepPlan plan;
    TRY(equation_at(job->arena, &problem->equation, &HERE, &copy, job->error));
    TRY(plan_create(&copy, &problem->schemes.schemes[index],
                    *order > copy.dimension ||
                        initial_is_complex(&copy, problem->simulation.initial),
                    &plan, job->error));
    const size_t size = paths * timeline->count * plan.order;
    const Ensemble ensemble = {
        .plan = &plan,
        .initial = initial_state(job->arena, &copy, problem->simulation.initial, plan.order),
        .paths = paths,
        .seed = job_seed(job),
        .every = timeline->every,
        .times = timeline->count};
    *order = plan.order;
    *states = *states ? *states : NEW(job->arena, double, runs *size);
    if (!ensemble.initial || !*states)
        return NO_MEMORY(job->error);
    const ArenaBlock *mark = job->arena->used;
    double *values = NULL;
    TRY(sample_paths(job->arena, &part, &ensemble, &values, job->error));
    vector_copy(size, values, *states + run * size);
    size_t lost = 0;
    for (size_t path = 1; path <= paths; path++)
        if (!isfinite(
                vector_largest(plan.order, values + (path * timeline->count - 1) * plan.order)))
            lost++;
    arena_release(job->arena, mark);
    if (lost > 0)
        table_note(job->table, MSS_WARNING,
                   "%s: %zu of %zu paths blew up; their cells are infinite or empty from then on%s",
                   plan.name, lost, paths, loss_hint(&job->problem.equation));
    return MSS_OK;
}

static mss_status add_columns(JobContext *job, const Timeline *timeline, size_t paths,
                              const char **names, size_t runs, size_t order, double *states) {
    const size_t d = job->problem.states.count;
    mss_table *table = job->table;
    double *numbers = NEW(job->arena, double, paths),
           *times = NEW(job->arena, double, timeline->count);
    if (!numbers || !times)
        return NO_MEMORY(job->error);
    for (size_t k = 0; k < paths; k++)
        numbers[k] = (double)(k + 1);
    for (size_t k = 0; k < timeline->count; k++)
        times[k] = time_at(timeline, k);
    table->rows = runs * paths * timeline->count;
    Equation copy;
    TRY(equation_at(job->arena, &job->problem.equation, &HERE, &copy, job->error));
    TRY(complete_states(job->arena, &job->problem.states, &copy, times, timeline->count,
                        table->rows, &order, &states, job->error));
    table_add_column(table, (Column){.heading = "scheme",
                                     .kind = TEXTS,
                                     .texts = names,
                                     .count = runs,
                                     .repeat = paths * timeline->count});
    table_add_column(
        table,
        (Column){.heading = "path", .numbers = numbers, .count = paths, .repeat = timeline->count});
    table_add_column(table, (Column){.heading = "t", .numbers = times, .count = timeline->count});
    for (size_t i = 0; i < d; i++) {
        char heading[32];
        format_into(heading, sizeof heading, "x%zu", i + 1);
        double *first = states + i * (order / d);
        table_add_column(table, (Column){.heading = heading,
                                         .kind = order > d ? COMPLEX_NUMBERS : NUMBERS,
                                         .numbers = first,
                                         .second_parts = first + 1,
                                         .count = table->rows,
                                         .stride = order});
    }
    return MSS_OK;
}

static mss_status run_simulate(JobContext *job) {
    const SchemeList *list = &job->problem.schemes;
    const double columns = (double)(FIRST_STATE + job->problem.states.count);
    const char **names = NEW(job->arena, const char *, list->count);
    if (!names)
        return NO_MEMORY(job->error);
    size_t runs = 0, order = 0;
    for (size_t k = 0; k < list->count; k++)
        if (list->schemes[k].definition)
            names[runs++] = list->schemes[k].name;
    if (runs == 0)
        return BAD_INPUT(job->error, "'exact' has no sample paths; name a scheme");
    Timeline timeline;
    TRY(timeline_of(job, columns * (double)runs, &timeline));
    const size_t paths = count_paths(job, runs * timeline.count);
    TRY(job_check_size(job, (double)paths * (double)(runs * timeline.count), columns,
                       "take fewer paths, or thin the times with --every"));
    double *states = NULL;
    for (size_t k = 0; k < list->count; k++)
        if (list->schemes[k].definition)
            TRY_AT(run_scheme(job, &timeline, paths, k, runs, &order, &states), job->error, "%s",
                   list->schemes[k].name);
    TRY(add_columns(job, &timeline, paths, names, runs, order, states));
    return job_set_figure(
        job, draw_paths,
        &(PathsResult){
            .problem = &job->problem, .table = job->table, .paths = paths, .times = timeline.count},
        sizeof(PathsResult));
}

mss_status mss_simulate(const mss_study *study, const mss_options *options, mss_table **table,
                        mss_error *error) {
    return job_run(run_simulate, study, options, table, error);
}
