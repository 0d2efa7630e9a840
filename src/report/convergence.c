#include "report/convergence.h"

#include <string.h>

/* Orders come in halves, so a fit this far below is nearer to the next lower one. */
static const double ORDER_SLACK = 0.3;

const char *kind_name(const ExperimentResult *result) {
    return result->experiment.weak ? "weak" : "strong";
}

size_t first_run(const ExperimentResult *result, size_t scheme) {
    return 1 + (scheme_style(&result->trial->schemes, scheme) - 1) * result->trial->step_count;
}

double fitted_order(const ExperimentResult *result, size_t scheme) {
    const size_t first = first_run(result, scheme);
    return fit_order(result->runs + first, result->samples + first, result->trial->step_count);
}

/* A scheme keeps its style from the first experiment to the second, whose new ones come after. */
static size_t style_of(const ConvergeResult *all, const Scheme *scheme, size_t *newcomers) {
    const SchemeList *first = &all->trials[0].trial->schemes;
    size_t styles = 0;
    for (size_t k = 0; k < first->count; k++) {
        if (strcmp(first->schemes[k].name, scheme->name) == 0)
            return scheme_style(first, k);
        styles += first->schemes[k].definition != NULL;
    }
    return styles + ++*newcomers;
}

/* A line in the scheme's dashes, and error bars with its symbol. */
static void draw_errors(const ExperimentResult *result, size_t index, size_t style, bool by_cost,
                        Figure *figure, Plot *plot) {
    const char *name = result->trial->schemes.schemes[index].name;
    Series *bars = plot_add_series(figure, plot, ERROR_BARS, style, name),
           *line = plot_add_series(figure, plot, LINE, style, name);
    const size_t first = first_run(result, index);
    for (size_t i = first; i < first + result->trial->step_count; i++) {
        const ErrorSample *sample = &result->samples[i];
        const double error = fabs(wide_value(tally_mean(&sample->errors))),
                     spread = 2 * wide_value(tally_error(&sample->errors)),
                     x = by_cost ? sample->seconds : result->runs[i].plan.h,
                     shown = error > 0 ? error : NAN;
        series_add(figure, bars, x, shown, fmax(error - spread, error / 100), error + spread);
        series_add(figure, line, x, shown, 0, 0);
    }
}

static void draw_trial(const ConvergeResult *all, const ExperimentResult *result, Figure *figure) {
    const SchemeList *list = &result->trial->schemes;
    const Scale errors = {.label = result->experiment.weak ? "weak error" : "strong error",
                          .kind = LOG_10};
    Plot *orders = figure_add_plot(figure, NULL, (Scale){.label = "h", .kind = LOG_2}, errors);
    Plot *costs =
        figure_add_plot(figure, NULL, (Scale){.label = "seconds", .kind = LOG_10}, errors);
    for (size_t k = 0, newcomers = 0; k < list->count; k++) {
        const Scheme *scheme = &list->schemes[k];
        if (!scheme->definition)
            continue;
        const size_t style = style_of(all, scheme, &newcomers);
        const double order = fitted_order(result, k);
        draw_errors(result, k, style, false, figure, orders);
        draw_errors(result, k, style, true, figure, costs);
        figure_add_legend(figure, ERROR_BARS, style,
                          isnan(order)
                              ? scheme->title
                              : figure_text(figure, "%s: order %.2f", scheme->title, order));
    }
}

mss_status draw_convergence(const void *subject, Figure *figure, mss_error *error) {
    (void)error;
    const ConvergeResult *result = subject;
    figure->title = result->title;
    figure->legend_by_row = true;
    for (size_t k = 0; k < result->count; k++)
        draw_trial(result, &result->trials[k], figure);
    return MSS_OK;
}

void describe_order(mss_table *table, const Equation *equation, const ExperimentResult *result,
                    const Scheme *scheme, size_t first, double order) {
    const size_t count = result->trial->step_count;
    const double declared =
        result->experiment.weak ? scheme->definition->weak_order : scheme->definition->strong_order;
    size_t hidden = 0, rounded = 0, skewed = 0;
    for (size_t i = first; i < first + count; i++) {
        const ErrorSample *sample = &result->samples[i];
        if (sample->errors.lost > 0)
            table_note(table, MSS_WARNING,
                       "%s at step %g: %.0f of %llu paths blew up%s, so the error is infinite%s",
                       scheme->name, result->runs[i].plan.h, sample->errors.lost,
                       (unsigned long long)result->experiment.paths,
                       result->samples[0].errors.lost > 0 ? ", some in the reference" : "",
                       loss_hint(equation));
        else if (!clears_rounding(sample))
            rounded++;
        else if (rare_paths_carry(sample, &result->samples[0]))
            skewed++;
        else
            hidden += !clears_noise(sample);
    }
    if (skewed > 0)
        table_note(
            table, MSS_WARNING,
            "%s: a few paths carry the %s error at %zu of %zu steps, so its standard error%s "
            "cannot be trusted; take far more paths%s or a shorter time",
            scheme->name, kind_name(result), skewed, count,
            isnan(order) ? "" : " and the fitted order",
            result->experiment.weak ? ", a bounded functional" : "");
    if (hidden > 0)
        table_note(table, MSS_WARNING,
                   "%s: sampling noise hides the %s error at %zu of %zu steps, %s; take more paths "
                   "or larger steps",
                   scheme->name, kind_name(result), hidden, count,
                   isnan(order) ? "so no order is fitted"
                                : "and the order is fitted to the others");
    if (rounded > 0 && isnan(order))
        table_note(table, MSS_WARNING, "%s: the %s error is only rounding, so no order is fitted",
                   scheme->name, kind_name(result));
    if (!isnan(order) && declared > 0)
        table_note(table, MSS_FINDING, "%s: %s order %.2f, declared %g%s.", scheme->name,
                   kind_name(result), order, declared,
                   order < declared - ORDER_SLACK && skewed == 0
                       ? ", so it falls short at these steps"
                       : "");
}
