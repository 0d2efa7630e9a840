#include "report/steps.h"
#include "api/by_paths.h"
#include "api/moment_option.h"
#include "report/findings.h"
#include "search/divisors.h"

/* A range from 0 is sampled over at least three decades. */
enum { LEAST_SPAN = 1000 };

/* A rate with fewer than six good digits gets a warning. */
static const double RATE_TOLERANCE = 1e-6;

/* What the searches of all schemes share. */
typedef struct StepsPlan {
    Timescales scales;
    Neutrality neutrality;
    Scheme equation_itself;
    Sweep exact, *sweeps;
    double first;        /* sample, which stands for all steps from the start of the range */
    double span, finest; /* as in divisors.h */
} StepsPlan;

static mss_status asked_range(JobContext *job, StepRange *range) {
    const mss_options *options = &job->options;
    *range = job->problem.steps;
    if (options->step_to > 0 || options->step_from > 0)
        *range = (StepRange){
            .from = options->step_from, .to = options->step_to, .rate_error = range->rate_error};
    range->rate_error = options->rate_error > 0 ? options->rate_error : range->rate_error;
    if (range->rate_error >= 1)
        table_note(job->table, MSS_WARNING,
                   "the rate error is a fraction, so %g allows %g%%; for a tenth, give 0.1",
                   range->rate_error, 100 * range->rate_error);
    range->given = range->to > 0 || range->from > 0;
    if (range->given && !(range->from < range->to))
        return BAD_INPUT(job->error,
                         "the range of steps from %g to %g is empty; give the lower end first",
                         range->from, range->to);
    return MSS_OK;
}

static void complete_range(const JobContext *job, StepsPlan *plan, StepRange *range) {
    double from = 0, to = 0;
    size_t degree = 0;
    for (size_t k = 0; k < job->problem.schemes.count; k++)
        degree = larger(degree, plan->sweeps[k].analysis.drift_degree);
    default_step_range(&plan->scales, degree, &from, &to);
    if (plan->span > 0) {
        to = plan->span;
        from = fmin(from, to / LEAST_SPAN);
    }
    from = fmin(fmax(from, plan->finest), to / 2);
    if (!range->given)
        *range = (StepRange){.from = from, .to = to, .rate_error = range->rate_error};
    plan->first = range->from > 0
                      ? range->from
                      : fmax(fmin(from, range->to / LEAST_SPAN), fmin(plan->finest, range->to / 2));
}

static mss_status search_scheme(JobContext *job, const StepsPlan *plan, size_t index,
                                StepsResult *result) {
    const SchemeList *list = &job->problem.schemes;
    const Scheme *scheme = &list->schemes[index];
    const Sweep *sweep = &plan->sweeps[index], *exact = &plan->exact;
    const Farm part = farm_part(&job->farm, index, list->count);
    StepSearch *search = &result->searches[index];
    StepFindings *found = &result->found[index];
    double *samples = NULL;
    const Equation *equation = &exact->analysis.equation;
    bool moving =
        exact->analysis.spans_steps && (node_uses(equation->graph, equation->period, USES_AXIS) ||
                                        node_uses(equation->graph, equation->delay, USES_AXIS));
    for (size_t j = 0;
         j < exact->analysis.factor_count * exact->analysis.width * exact->analysis.width; j++)
        moving |= node_uses(equation->graph, exact->analysis.factors[j], USES_AXIS);
    *search = (StepSearch){.scheme = scheme->definition ? sweep : exact,
                           .exact = exact,
                           .exact_rate = moving ? NAN : result->exact.rate,
                           .rate_error = result->range.rate_error,
                           .span = plan->span};
    const double to = scheme->lawson == PLAIN || result->range.given || plan->span > 0
                          ? result->range.to
                          : within_periods(&plan->scales, result->range.to);
    if (plan->span > 0)
        TRY(sample_divisors(job->arena, plan->span, plan->first, to, job->options.resolution,
                            &samples, &search->sample_count, job->error));
    else
        TRY(sample_steps(job->arena, &plan->scales, sweep, plan->first, to, job->options.resolution,
                         &samples, &search->sample_count, job->error));
    search->samples = samples;
    TRY(find_steps(job->arena, &part, search, found, job->error));
    search->scheme = search->exact = NULL;
    if (found->count > 0 && found->intervals[0].from == samples[0])
        found->intervals[0].from = fmin(result->range.from, found->intervals[0].to);
    if (to < result->range.to)
        table_note(job->table, MSS_FINDING,
                   "For %s, which must be followed through each period, the search ended at %.4g.",
                   scheme->name, to);
    warn_of_misses(job->table, scheme->name, found, result);
    char where[64];
    format_into(where, sizeof where, "h = %g", found->gaps.x);
    return report_sweep(job->table, sweep, &found->gaps, search->sample_count,
                        "count as not stable", where, job->error);
}

static mss_status plan_searches(JobContext *job, StepsPlan *plan, StepsResult *result) {
    static const Place along_the_step = {.axis_count = 1, .axes = {STEP_PARAMETER}};
    const Equation *equation = &job->problem.equation;
    const SchemeList *list = &job->problem.schemes;
    Stability *exact = &result->exact;
    Analysis here;
    TRY(analysis_at(job->arena, equation, &HERE, &plan->equation_itself, &here, job->error));
    TRY_AT(find_neutrality(&here, &plan->neutrality, exact, job->error), job->error, "exact");
    if (exact->uncertainty > RATE_TOLERANCE * fabs(exact->log_radius) && exact->verdict != MARGINAL)
        table_note(job->table, MSS_WARNING,
                   "the equation's own rate is ill-conditioned: rounding may have changed it by "
                   "%.0e of itself",
                   exact->uncertainty / fabs(exact->log_radius));
    if (isinf(exact->unresolved))
        warn_of_fast_delay(job->table, "exact", "the equation's own rate");
    else if (exact->unresolved > 0)
        table_note(job->table, MSS_WARNING,
                   "exact could not refine its mesh far enough: the equation's own rate may be off "
                   "by %.0e of itself",
                   exact->unresolved / fabs(exact->log_radius));
    exact->rate = exact->verdict == MARGINAL ? 0 : exact->rate;
    TRY(timescales_of(job->arena, &here, exact->rate, &plan->scales, job->error));
    TRY(sweep_prepare(job->arena, equation, &along_the_step, &plan->equation_itself,
                      plan->neutrality, &plan->exact, job->error));
    sweep_survey(&plan->exact, creal(node_value(here.equation.graph, here.equation.step)), 0);
    for (size_t k = 0; k < list->count; k++) {
        TRY_AT(sweep_prepare(job->arena, equation, &along_the_step, &list->schemes[k],
                             plan->neutrality, &plan->sweeps[k], job->error),
               job->error, "%s", list->schemes[k].name);
        plan->sweeps[k].effort = plan->exact.effort;
    }
    plan->span = span_of(&plan->exact.analysis);
    plan->finest = plan->span > 0 ? finest_divisor(&here, &plan->scales) : 0;
    complete_range(job, plan, &result->range);
    if (plan->span > 0)
        table_note(
            job->table, MSS_FINDING,
            "A step is cut down to a whole fraction of the %s, %.6g, and the intervals end at "
            "such steps. The scan goes down to %.3g.",
            here.equation.period != ZERO ? "period" : "delay", plan->span, plan->first);
    return MSS_OK;
}

static mss_status run_steps(JobContext *job) {
    static const char *const limits[] = {
        [BY_STABILITY] = "stability", [BY_ACCURACY] = "accuracy", [BY_RANGE] = "range"};
    const SchemeList *list = &job->problem.schemes;
    StepsPlan plan = {.equation_itself = job_exact(job),
                      .sweeps = NEW(job->arena, Sweep, list->count)};
    StepsResult result = {.problem = &job->problem,
                          .searches = NEW(job->arena, StepSearch, list->count),
                          .found = NEW(job->arena, StepFindings, list->count)};
    if (!plan.sweeps || !result.searches || !result.found)
        return NO_MEMORY(job->error);
    TRY(asked_range(job, &result.range));
    if (job->options.by_paths)
        return run_steps_by_paths(job, &result.range);
    const mss_status status = job_check_linearisation(job, &HERE);
    if (status == MSS_BAD_INPUT && job->error)
        format_append(job->error->message, sizeof job->error->message,
                      "; 'steps --by-paths' needs no rest point");
    TRY(status);
    TRY(plan_searches(job, &plan, &result));
    const Baseline baseline = {.stability = &result.exact,
                               .neutral_modes = plan.neutrality.modes,
                               .linearity = job->linearity,
                               .moment = plan.equation_itself.moment};
    report_neutrality(job->table, plan.neutrality);
    table_add_headings(job->table, "scheme from to limited_by");
    for (size_t k = 0; k < list->count; k++) {
        TRY_AT(search_scheme(job, &plan, k, &result), job->error, "%s", list->schemes[k].name);
        for (size_t i = 0; i < result.found[k].count; i++) {
            const Interval *interval = &result.found[k].intervals[i];
            table_put_text(job->table, list->schemes[k].name);
            table_put_number(job->table, interval->from);
            table_put_number(job->table, interval->to);
            table_put_text(job->table, limits[interval->limit]);
        }
    }
    describe_empty_exponentials(job->table, &job->problem);
    describe_steps(job->table, list, result.found, &baseline, &result.range);
    return job_set_figure(job, draw_steps, &result, sizeof result);
}

mss_status mss_steps(const mss_study *study, const mss_options *options, mss_table **table,
                     mss_error *error) {
    return job_run_for_moments(run_steps, ONE_MOMENT, study, options, table, error);
}
