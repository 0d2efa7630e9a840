#include "api/findings.h"

typedef struct StepsResult {
    const Problem *problem;
    StepRange range;
    Stability exact;
    StepSearch *searches; /* by scheme */
    StepFindings *found;
} StepsResult;

static void draw_level(Figure *figure, Plot *plot, Look look, double rate, const char *name) {
    Series *line = plot_add_series(figure, plot, look, 0, name);
    series_add(figure, line, plot->x.from, rate, 0, 0);
    series_add(figure, line, plot->x.to, rate, 0, 0);
}

/* Each scheme's intervals are a strip at the bottom. */
static mss_status draw_steps(const void *subject, Figure *figure, mss_error *error) {
    const StepsResult *result = subject;
    const SchemeList *list = &result->problem->schemes;
    const double rate = result->exact.rate, to = result->range.to,
                 from = result->searches[0].samples[0];
    const double size = fabs(rate) * to > 1e-6 ? fabs(rate) : 1 / to,
                 floor = fmin(rate, 0) - 2 * size, top = fmax(rate, 0) + 2 * size,
                 strip = (top - floor) / 30;
    size_t strips = 0;
    for (size_t k = 0; k < list->count; k++)
        strips = larger(strips, scheme_style(list, k));
    figure->title = result->problem->title;
    Plot *plot = figure_add_plot(
        figure, NULL,
        (Scale){
            .label = "h", .kind = result->range.given ? LINEAR : LOG_10, .from = from, .to = to},
        (Scale){.label = "rate, ln(radius)/h", .from = floor - strip * (double)strips, .to = top});
    if (!plot)
        return NO_MEMORY(error);
    draw_level(figure, plot, THIN_LINE, 0, "the edge of stability");
    if (!isnan(result->searches[0].exact_rate))
        draw_level(figure, plot, LINE, rate, "exact");
    figure_add_legend(figure, LINE, 0, "Exact solution");
    if (result->range.rate_error > 0 && !isnan(result->searches[0].exact_rate))
        for (int side = -1; side <= 1; side += 2)
            draw_level(figure, plot, THIN_LINE, rate * (1 + side * result->range.rate_error),
                       "a limit of the faithful rates");
    for (size_t k = 0; k < list->count; k++) {
        const StepSearch *search = &result->searches[k];
        const size_t style = scheme_style(list, k), stride = divide_up(search->sample_count, 20000);
        Series *line = plot_add_series(figure, plot, LINE, style, list->schemes[k].name),
               *band = plot_add_series(figure, plot, BAND, style, "its intervals");
        for (size_t i = 0; i < search->sample_count; i += stride) {
            const double value = result->found[k].rates[i];
            series_add(figure, line, search->samples[i],
                       value < floor || value > top + 100 * size ? NAN : value, 0, 0);
        }
        for (size_t i = 0; style > 0 && i < result->found[k].count; i++) {
            const double low = floor - strip * (double)style;
            series_add(figure, band, fmax(from, result->found[k].intervals[i].from), low,
                       low + 0.8 * strip, 0);
            series_add(figure, band, result->found[k].intervals[i].to, low, low + 0.8 * strip, 0);
            series_add_gap(figure, band);
        }
        figure_add_legend(figure, LINE, style, list->schemes[k].title);
    }
    figure_add_legend(figure, BAND, 0,
                      result->range.rate_error > 0 ? "faithful steps" : "stable steps");
    return MSS_OK;
}

/* What the searches of all schemes share. */
typedef struct StepsPlan {
    Timescales scales;
    Neutrality neutrality;
    Sweep exact, *sweeps;
    double first; /* sample, which stands for all steps from the start of the range */
} StepsPlan;

static mss_status choose_range(Job *job, StepsPlan *plan, StepRange *range) {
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
    double from = 0, to = 0;
    size_t degree = 0;
    for (size_t k = 0; k < job->problem.schemes.count; k++)
        degree = larger(degree, plan->sweeps[k].analysis.drift_degree);
    default_step_range(&plan->scales, degree, &from, &to);
    if (!range->given)
        *range = (StepRange){.from = from, .to = to, .rate_error = range->rate_error};
    plan->first = range->from > 0 ? range->from : fmin(from, range->to / 1000);
    return MSS_OK;
}

static void warn_of_misses(Job *job, const char *name, const StepFindings *found,
                           const StepsResult *result) {
    const bool starts_well = found->count > 0 && found->intervals[0].from == result->range.from;
    if (found->unsure)
        table_note(job->table, MSS_WARNING,
                   "the intervals of %s are unsure: some are as narrow as the scan, so others may "
                   "be missed; raise --resolution",
                   name);
    if (!starts_well && !result->range.given && result->exact.verdict == STABLE &&
        result->range.rate_error == 0)
        table_note(job->table, MSS_WARNING,
                   "%s is not stable at the start of the range, though the equation is; smaller "
                   "steps may be, and --range can reach them",
                   name);
}

static mss_status search_scheme(Job *job, const StepsPlan *plan, size_t index,
                                StepsResult *result) {
    const SchemeList *list = &job->problem.schemes;
    const Scheme *scheme = &list->schemes[index];
    const Sweep *sweep = &plan->sweeps[index], *exact = &plan->exact;
    const Farm part = farm_part(&job->farm, index, list->count);
    StepSearch *search = &result->searches[index];
    StepFindings *found = &result->found[index];
    double *samples = NULL;
    bool moving = false;
    for (size_t j = 0; j < exact->analysis.factor_count; j++)
        moving |= node_uses(exact->analysis.equation.graph, exact->analysis.factors[j], USES_AXIS);
    *search = (StepSearch){.scheme = scheme->tableau ? sweep : exact,
                           .exact = exact,
                           .exact_rate = moving ? NAN : result->exact.rate,
                           .rate_error = result->range.rate_error};
    const double to = scheme->lawson == PLAIN || result->range.given
                          ? result->range.to
                          : within_periods(&plan->scales, result->range.to);
    TRY(sample_steps(job->arena, &plan->scales, &sweep->analysis, plan->first, to,
                     job->options.resolution, &samples, &search->sample_count, job->error));
    search->samples = samples;
    TRY(find_steps(job->arena, &part, search, found, job->error));
    search->scheme = search->exact = NULL;
    if (found->count > 0 && found->intervals[0].from == plan->first)
        found->intervals[0].from = result->range.from;
    if (to < result->range.to)
        table_note(job->table, MSS_FINDING,
                   "For %s, which must be followed through each period, the search ended at %.4g.",
                   scheme->name, to);
    warn_of_misses(job, scheme->name, found, result);
    char where[64];
    format_into(where, sizeof where, "h = %g", found->gaps.x);
    return job_report_sweep(job, sweep, &found->gaps, search->sample_count, "count as not stable",
                            where);
}

static mss_status plan_searches(Job *job, StepsPlan *plan, StepsResult *result) {
    static const Scheme equation_itself = {.name = "exact"};
    static const Place along_the_step = {.axis_count = 1, .axes = {STEP_PARAMETER}};
    const Equation *equation = &job->problem.equation;
    const SchemeList *list = &job->problem.schemes;
    Stability *exact = &result->exact;
    Analysis here;
    TRY(analysis_at(job->arena, equation, &HERE, &equation_itself, &here, job->error));
    TRY_AT(find_neutrality(&here, &plan->neutrality, exact, job->error), job->error, "exact");
    if (exact->uncertainty > 1e-6 * fabs(exact->log_radius) && exact->verdict != MARGINAL)
        table_note(job->table, MSS_WARNING,
                   "the equation's own rate is ill-conditioned: rounding may have changed it by "
                   "%.0e of itself",
                   exact->uncertainty / fabs(exact->log_radius));
    exact->rate = exact->verdict == MARGINAL ? 0 : exact->rate;
    TRY(timescales_of(job->arena, &here, exact->rate, &plan->scales, job->error));
    TRY(sweep_prepare(job->arena, equation, &along_the_step, &equation_itself, plan->neutrality,
                      &plan->exact, job->error));
    for (size_t k = 0; k < list->count; k++)
        TRY_AT(sweep_prepare(job->arena, equation, &along_the_step, &list->schemes[k],
                             plan->neutrality, &plan->sweeps[k], job->error),
               job->error, "%s", list->schemes[k].name);
    return choose_range(job, plan, &result->range);
}

static mss_status run_steps(Job *job) {
    static const char *const limits[] = {
        [BY_STABILITY] = "stability", [BY_ACCURACY] = "accuracy", [BY_RANGE] = "range"};
    const SchemeList *list = &job->problem.schemes;
    StepsPlan plan = {.sweeps = NEW(job->arena, Sweep, list->count)};
    StepsResult result = {.problem = &job->problem,
                          .searches = NEW(job->arena, StepSearch, list->count),
                          .found = NEW(job->arena, StepFindings, list->count)};
    if (!plan.sweeps || !result.searches || !result.found)
        return NO_MEMORY(job->error);
    TRY(job_check_linearisation(job, &HERE));
    TRY(plan_searches(job, &plan, &result));
    const Baseline baseline = {.stability = &result.exact,
                               .neutral_modes = plan.neutrality.modes,
                               .linearity = job->linearity};
    job_report_neutrality(job, plan.neutrality);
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
    return job_run(run_steps, study, options, table, error);
}
