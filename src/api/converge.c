#include "api/job.h"
#include "report/convergence.h"
#include "verify/moments.h"

#include <string.h>

/* Lets a step such as 1/3, typed to ten digits, divide the time. */
static const double DIVISION_TOLERANCE = 1e-9;

enum { DEFAULT_STRONG_PATHS = 1000, DEFAULT_WEAK_PATHS = 100000 };

static mss_status count_steps(const JobContext *job, const ConvergenceSpec *trial, double time,
                              double h, uint64_t *count) {
    const double ratio = round(time / h);
    if (ratio > MAX_STEPS)
        return BAD_VALUE(job->error, trial->source,
                         "the step %g takes more steps than the limit of %g", h, MAX_STEPS);
    if (ratio < 1 || fabs(ratio * h - time) > DIVISION_TOLERANCE * time)
        return BAD_VALUE(job->error, trial->source,
                         "the step %g does not divide the time %g; choose steps that do", h, time);
    *count = (uint64_t)ratio;
    return MSS_OK;
}

static mss_status copy_at_step(JobContext *job, double h, Equation *copy) {
    const Place place = {.settings = &(Setting){.parameter = STEP_PARAMETER, .value = h},
                         .setting_count = 1};
    TRY(equation_at(job->arena, &job->problem.equation, &place, copy, job->error));
    const double taken = creal(node_value(copy->graph, copy->step));
    return fabs(taken - h) <= DIVISION_TOLERANCE * h
               ? MSS_OK
               : BAD_INPUT(job->error,
                           "%s: the step %g does not divide the %s; choose steps that divide both "
                           "it and the time",
                           job->problem.file, h, copy->period != ZERO ? "period" : "delay");
}

/* The greatest, and at least 1. */
static uint64_t common_divisor(uint64_t a, uint64_t b) {
    return b == 0 ? larger(a, 1) : common_divisor(b, a % b);
}

/* The fewest steps of the Brownian path that every step of the trial is a multiple of. */
static mss_status common_steps(const JobContext *job, const ConvergenceSpec *trial, double time,
                               uint64_t *common) {
    *common = 1;
    for (size_t k = 0; k < trial->step_count; k++) {
        uint64_t count = 0;
        TRY(count_steps(job, trial, time, trial->steps[k], &count));
        count /= common_divisor(count, *common);
        if ((double)*common * (double)count > MAX_STEPS)
            return BAD_VALUE(
                job->error, trial->source,
                "the steps have no common divisor within the limit of %g steps; take powers of 2",
                MAX_STEPS);
        *common *= count;
    }
    return MSS_OK;
}

static mss_status prepare_reference(JobContext *job, double time, ExperimentResult *result) {
    const ConvergenceSpec *trial = result->trial;
    const Node *initial = job->problem.simulation.initial;
    Experiment *experiment = &result->experiment;
    SchemeRun *reference = &result->runs[0];
    Equation copy;
    bool exact = false;
    TRY(common_steps(job, trial, time, &experiment->steps));
    TRY(copy_at_step(job, trial->has_reference ? trial->reference_step : trial->steps[0], &copy));
    TRY(plan_exact_solution(&copy, time, initial_is_complex(&copy, initial), &reference->plan,
                            &exact, job->error));
    reference->stride = exact ? experiment->steps : 1;
    if (exact) {
        table_note(job->table, MSS_FINDING,
                   "The equation is linear and its matrices commute, so the reference is its exact "
                   "solution.");
    } else if (trial->has_reference) {
        const uint64_t common = experiment->steps;
        TRY(count_steps(job, trial, time, trial->reference_step, &experiment->steps));
        if (common_divisor(experiment->steps, common) != common)
            return BAD_VALUE(job->error, trial->source,
                             "every step must be a multiple of the reference step %g; take a finer "
                             "reference, and powers of 2",
                             trial->reference_step);
        TRY(copy_at_step(job, time / (double)experiment->steps, &copy));
        TRY_AT(plan_create(&copy, &trial->reference, initial_is_complex(&copy, initial),
                           &reference->plan, job->error),
               job->error, "%s", trial->reference.name);
    } else {
        const bool plain = copy.jump_count == 0 && !equation_spans_steps(&copy);
        return BAD_VALUE(job->error, trial->source,
                         "only a linear equation with commuting matrices%s has an exact solution; "
                         "add a reference, as in  reference: {scheme: %s, step: 2^-14}",
                         plain ? "" : " and no jumps, period or delay",
                         plain ? "platen15-dsl" : "em-dsl");
    }
    experiment->h = time / (double)experiment->steps;
    experiment->initial = initial_state(job->arena, &copy, initial, reference->plan.order);
    if (!experiment->initial)
        return NO_MEMORY(job->error);
    return plan_real_part(&reference->plan, copy.map[trial->functional], &experiment->functional,
                          job->error);
}

static mss_status prepare_trial(JobContext *job, ExperimentResult *result) {
    const ConvergenceSpec *trial = result->trial;
    const Simulation *simulation = &job->problem.simulation;
    const double time = job->options.time > 0  ? job->options.time
                        : simulation->time > 0 ? simulation->time
                                               : 1;
    const size_t most = 1 + trial->schemes.count * trial->step_count;
    Experiment *e = &result->experiment;
    e->runs = result->runs = NEW(job->arena, SchemeRun, most);
    result->samples = NEW(job->arena, ErrorSample, most);
    if (!result->runs || !result->samples)
        return NO_MEMORY(job->error);
    e->paths = job->options.paths  ? job->options.paths
               : trial->paths      ? trial->paths
               : simulation->paths ? simulation->paths
               : e->weak           ? DEFAULT_WEAK_PATHS
                                   : DEFAULT_STRONG_PATHS;
    e->seed = job_seed(job);
    e->count = 1;
    TRY(prepare_reference(job, time, result));
    for (size_t k = 0; k + 1 < most; k++) {
        const Scheme *scheme = &trial->schemes.schemes[k / trial->step_count];
        if (!scheme->definition)
            continue;
        SchemeRun *run = &result->runs[e->count++];
        Equation copy;
        run->stride = (uint64_t)round(trial->steps[k % trial->step_count] / e->h);
        TRY(copy_at_step(job, trial->steps[k % trial->step_count], &copy));
        TRY_AT(plan_create(&copy, scheme, result->runs[0].plan.order > copy.dimension, &run->plan,
                           job->error),
               job->error, "%s", scheme->name);
    }
    for (SchemeRun *c = result->runs; c < result->runs + e->count; c++)
        if (!c->plan.linear)
            TRY(state_sizes(job->arena, &c->plan.equation, c->plan.order, e->initial,
                            &c->plan.sizes, job->error));
    return e->count > 1 ? MSS_OK
                        : BAD_INPUT(job->error, "'exact' has no error to measure; name a scheme");
}

static void put_trial(JobContext *job, const ExperimentResult *result) {
    const SchemeList *list = &result->trial->schemes;
    for (size_t k = 0; k < list->count; k++) {
        if (!list->schemes[k].definition)
            continue;
        const size_t first = first_run(result, k);
        const double order = fitted_order(result, k);
        for (size_t i = first; i < first + result->trial->step_count; i++) {
            table_put_text(job->table, list->schemes[k].name);
            table_put_text(job->table, kind_name(result));
            table_put_number(job->table, result->runs[i].plan.h);
            table_put_number(job->table, fabs(wide_value(tally_mean(&result->samples[i].errors))));
            table_put_number(job->table, wide_value(tally_error(&result->samples[i].errors)));
            table_put_number(job->table, result->samples[i].seconds);
            table_put_number(job->table, order);
        }
        describe_order(job->table, &job->problem.equation, result, &list->schemes[k], first, order);
    }
}

static mss_status run_converge(JobContext *job) {
    const Problem *problem = &job->problem;
    ConvergeResult result = {.title = problem->title};
    if (problem->strong.source && job->options.kind != MSS_WEAK)
        result.trials[result.count++] = (ExperimentResult){.trial = &problem->strong};
    if (problem->weak.source && job->options.kind != MSS_STRONG)
        result.trials[result.count++] =
            (ExperimentResult){.trial = &problem->weak, .experiment = {.weak = true}};
    const char *missing = job->options.kind == MSS_WEAK ? "weak" : "strong";
    if (result.count == 0)
        return BAD_INPUT(
            job->error,
            "%s: the study has no %s experiment; add one, as in  convergence: {%s: {steps: [2^-4, "
            "2^-5, 2^-6], reference: {scheme: platen15-dsl, step: 2^-10}}}",
            problem->file, missing, missing);
    for (size_t k = 0; k < result.count; k++)
        TRY(prepare_trial(job, &result.trials[k]));
    TRY(job_resume(job, "converge"));
    table_add_headings(job->table, "scheme kind step error stderr seconds order");
    for (size_t k = 0; k < result.count; k++) {
        const Farm part = farm_part(&job->farm, k, result.count);
        TRY(run_experiment(&part, &result.trials[k].experiment, result.trials[k].samples,
                           job->error));
        put_trial(job, &result.trials[k]);
    }
    return job_set_figure(job, draw_convergence, &result, sizeof result);
}

mss_status mss_converge(const mss_study *study, const mss_options *options, mss_table **table,
                        mss_error *error) {
    return job_run(run_converge, study, options, table, error);
}
