#include "api/job.h"
#include "simulate/convergence.h"
#include "verify/moments.h"

#include <string.h>

enum { DEFAULT_STRONG_PATHS = 1000, DEFAULT_WEAK_PATHS = 100000 };

/* After the reference, the contenders go by scheme and then by step. */
typedef struct TrialResult {
    const Trial *trial;
    Experiment experiment;
    SchemeRun *runs;
    ErrorSample *scores;
} TrialResult;

typedef struct ConvergeResult {
    const char *title;
    TrialResult trials[2];
    size_t count;
} ConvergeResult;

static const char *kind_name(const TrialResult *result) {
    return result->experiment.weak ? "weak" : "strong";
}

static size_t first_contender(const TrialResult *result, size_t scheme) {
    return 1 + (scheme_style(&result->trial->schemes, scheme) - 1) * result->trial->step_count;
}

static double fitted_order(const TrialResult *result, size_t scheme) {
    const size_t first = first_contender(result, scheme);
    return fit_order(result->runs + first, result->scores + first, result->trial->step_count);
}

/* The scheme's title, with its order in each experiment. */
static const char *legend_text(const ConvergeResult *all, const Scheme *scheme, Figure *figure) {
    const char *text = scheme->title;
    for (const TrialResult *result = all->trials; result < all->trials + all->count; result++) {
        const SchemeList *list = &result->trial->schemes;
        for (size_t k = 0; k < list->count; k++)
            if (strcmp(list->schemes[k].name, scheme->name) == 0 && !isnan(fitted_order(result, k)))
                text = figure_text(figure, "%s%s %s %.2f", text, text == scheme->title ? ":" : ",",
                                   all->count > 1 ? kind_name(result) : "order",
                                   fitted_order(result, k));
    }
    return text;
}

static void draw_trial(const ConvergeResult *all, const TrialResult *result, Figure *figure) {
    const SchemeList *list = &result->trial->schemes;
    const Scale errors = {.label = result->experiment.weak ? "weak error" : "strong error",
                          .kind = LOG_10};
    Plot *orders = figure_add_plot(figure, NULL, (Scale){.label = "h", .kind = LOG_2}, errors);
    Plot *costs =
        figure_add_plot(figure, NULL, (Scale){.label = "seconds", .kind = LOG_10}, errors);
    for (size_t k = 0; k < list->count; k++) {
        if (!list->schemes[k].tableau)
            continue;
        /* A scheme keeps its style from one experiment to the next. */
        const char *text = legend_text(all, &list->schemes[k], figure);
        size_t style = 1;
        while (style <= figure->legend_count && strcmp(figure->legend[style - 1].text, text) != 0)
            style++;
        figure_add_legend(figure, ERROR_BARS, style, text);
        Series *by_step = plot_add_series(figure, orders, ERROR_BARS, style, list->schemes[k].name),
               *by_cost = plot_add_series(figure, costs, ERROR_BARS, style, list->schemes[k].name);
        for (size_t i = first_contender(result, k);
             i < first_contender(result, k) + result->trial->step_count; i++) {
            const ErrorSample *score = &result->scores[i];
            const double error = fabs(wide_value(tally_mean(&score->errors))),
                         spread = 2 * wide_value(tally_error(&score->errors)),
                         shown = error > 0 ? error : NAN;
            series_add(figure, by_step, result->runs[i].plan.h, shown,
                       fmax(error - spread, error / 100), error + spread);
            series_add(figure, by_cost, score->seconds, shown, fmax(error - spread, error / 100),
                       error + spread);
        }
    }
}

static mss_status draw_convergence(const void *subject, Figure *figure, mss_error *error) {
    (void)error;
    const ConvergeResult *result = subject;
    figure->title = result->title;
    for (size_t k = 0; k < result->count; k++)
        draw_trial(result, &result->trials[k], figure);
    return MSS_OK;
}

static mss_status count_steps(const Job *job, const Trial *trial, double time, double h,
                              uint64_t *count) {
    const double ratio = round(time / h);
    if (ratio > MAX_STEPS)
        return BAD_VALUE(job->error, trial->source,
                         "the step %g takes more steps than the limit of %g", h, MAX_STEPS);
    if (ratio < 1 || fabs(ratio * h - time) > 1e-9 * time)
        return BAD_VALUE(job->error, trial->source,
                         "the step %g does not divide the time %g; choose steps that do", h, time);
    *count = (uint64_t)ratio;
    return MSS_OK;
}

static mss_status copy_at_step(Job *job, double h, Equation *copy) {
    return equation_at(job->arena, &job->problem.equation,
                       &(Place){.settings = &(Setting){.parameter = STEP_PARAMETER, .value = h},
                                .setting_count = 1},
                       copy, job->error);
}

/* The greatest, and at least 1. */
static uint64_t common_divisor(uint64_t a, uint64_t b) {
    return b == 0 ? larger(a, 1) : common_divisor(b, a % b);
}

/* The fewest steps of the Brownian path that every step of the trial is a multiple of. */
static mss_status common_steps(const Job *job, const Trial *trial, double time, uint64_t *common) {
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

static mss_status prepare_reference(Job *job, double time, TrialResult *result) {
    const Trial *trial = result->trial;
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
        return BAD_VALUE(job->error, trial->source,
                         "only a linear equation with commuting matrices has an exact solution; "
                         "add a reference, as in  reference: {scheme: platen15-dsl, step: 2^-14}");
    }
    experiment->h = time / (double)experiment->steps;
    experiment->initial = initial_state(job->arena, &copy, initial, reference->plan.order);
    if (!experiment->initial)
        return NO_MEMORY(job->error);
    return plan_real_part(&reference->plan, copy.map[trial->functional], &experiment->functional,
                          job->error);
}

static mss_status prepare_trial(Job *job, TrialResult *result) {
    const Trial *trial = result->trial;
    const Simulation *simulation = &job->problem.simulation;
    const double time = job->options.time > 0  ? job->options.time
                        : simulation->time > 0 ? simulation->time
                                               : 1;
    const size_t most = 1 + trial->schemes.count * trial->step_count;
    Experiment *e = &result->experiment;
    e->runs = result->runs = NEW(job->arena, SchemeRun, most);
    result->scores = NEW(job->arena, ErrorSample, most);
    if (!result->runs || !result->scores)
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
        if (!scheme->tableau)
            continue;
        SchemeRun *contender = &result->runs[e->count++];
        Equation copy;
        contender->stride = (uint64_t)round(trial->steps[k % trial->step_count] / e->h);
        TRY(copy_at_step(job, trial->steps[k % trial->step_count], &copy));
        TRY_AT(plan_create(&copy, scheme, result->runs[0].plan.order > copy.dimension,
                           &contender->plan, job->error),
               job->error, "%s", scheme->name);
    }
    for (SchemeRun *c = result->runs; c < result->runs + e->count; c++)
        if (!c->plan.linear)
            TRY(state_sizes(job->arena, &c->plan.equation, c->plan.order, e->initial,
                            &c->plan.sizes, job->error));
    return e->count > 1 ? MSS_OK
                        : BAD_INPUT(job->error, "'exact' has no error to measure; name a scheme");
}

static void comment(Job *job, const TrialResult *result, const Scheme *scheme, size_t first,
                    double order) {
    const size_t count = result->trial->step_count;
    const double declared =
        result->experiment.weak ? scheme->tableau->weak_order : scheme->tableau->strong_order;
    size_t hidden = 0, rounded = 0, skewed = 0;
    for (size_t i = first; i < first + count; i++) {
        const ErrorSample *score = &result->scores[i];
        if (score->errors.lost > 0)
            table_note(job->table, MSS_WARNING,
                       "%s at step %g: %.0f of %llu paths blew up%s, so the error is infinite%s",
                       scheme->name, result->runs[i].plan.h, score->errors.lost,
                       (unsigned long long)result->experiment.paths,
                       result->scores[0].errors.lost > 0 ? ", some in the reference" : "",
                       job_loss_hint(job));
        else if (!clears_rounding(score))
            rounded++;
        else if (rare_paths_carry(score, &result->scores[0]))
            skewed++;
        else
            hidden += !clears_noise(score);
    }
    if (skewed > 0)
        table_note(
            job->table, MSS_WARNING,
            "%s: a few paths carry the %s error at %zu of %zu steps, so its standard error%s "
            "cannot be trusted; take far more paths%s or a shorter time",
            scheme->name, kind_name(result), skewed, count,
            isnan(order) ? "" : " and the fitted order",
            result->experiment.weak ? ", a bounded functional" : "");
    if (hidden > 0)
        table_note(job->table, MSS_WARNING,
                   "%s: sampling noise hides the %s error at %zu of %zu steps, %s; take more paths "
                   "or larger steps",
                   scheme->name, kind_name(result), hidden, count,
                   isnan(order) ? "so no order is fitted"
                                : "and the order is fitted to the others");
    if (rounded > 0 && isnan(order))
        table_note(job->table, MSS_WARNING,
                   "%s: the %s error is only rounding, so no order is fitted", scheme->name,
                   kind_name(result));
    if (!isnan(order) && declared > 0)
        table_note(job->table, MSS_FINDING, "%s: %s order %.2f, declared %g%s.", scheme->name,
                   kind_name(result), order, declared,
                   order < declared - 0.3 && skewed == 0 ? ", so it falls short at these steps"
                                                         : "");
}

static void put_trial(Job *job, const TrialResult *result) {
    const SchemeList *list = &result->trial->schemes;
    for (size_t k = 0; k < list->count; k++) {
        if (!list->schemes[k].tableau)
            continue;
        const size_t first = first_contender(result, k);
        const double order = fitted_order(result, k);
        for (size_t i = first; i < first + result->trial->step_count; i++) {
            table_put_text(job->table, list->schemes[k].name);
            table_put_text(job->table, kind_name(result));
            table_put_number(job->table, result->runs[i].plan.h);
            table_put_number(job->table, fabs(wide_value(tally_mean(&result->scores[i].errors))));
            table_put_number(job->table, wide_value(tally_error(&result->scores[i].errors)));
            table_put_number(job->table, result->scores[i].seconds);
            table_put_number(job->table, order);
        }
        comment(job, result, &list->schemes[k], first, order);
    }
}

static mss_status run_converge(Job *job) {
    const Problem *problem = &job->problem;
    ConvergeResult result = {.title = problem->title};
    if (problem->strong.source && job->options.kind != MSS_WEAK)
        result.trials[result.count++] = (TrialResult){.trial = &problem->strong};
    if (problem->weak.source && job->options.kind != MSS_STRONG)
        result.trials[result.count++] =
            (TrialResult){.trial = &problem->weak, .experiment = {.weak = true}};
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
        TRY(run_experiment(&part, &result.trials[k].experiment, result.trials[k].scores,
                           job->error));
        put_trial(job, &result.trials[k]);
    }
    return job_set_figure(job, draw_convergence, &result, sizeof result);
}

mss_status mss_converge(const mss_study *study, const mss_options *options, mss_table **table,
                        mss_error *error) {
    return job_run(run_converge, study, options, table, error);
}
