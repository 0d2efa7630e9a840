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

/* The scheme's title, with its order in each experiment. */
static const char *legend_text(const ConvergeResult *all, const Scheme *scheme, Figure *figure) {
    const char *text = scheme->title;
    for (const ExperimentResult *result = all->trials; result < all->trials + all->count;
         result++) {
        const SchemeList *list = &result->trial->schemes;
        for (size_t k = 0; k < list->count; k++)
            if (strcmp(list->schemes[k].name, scheme->name) == 0 && !isnan(fitted_order(result, k)))
                text = figure_text(figure, "%s%s %s %.2f", text, text == scheme->title ? ":" : ",",
                                   all->count > 1 ? kind_name(result) : "order",
                                   fitted_order(result, k));
    }
    return text;
}

static void draw_trial(const ConvergeResult *all, const ExperimentResult *result, Figure *figure) {
    const SchemeList *list = &result->trial->schemes;
    const Scale errors = {.label = result->experiment.weak ? "weak error" : "strong error",
                          .kind = LOG_10};
    Plot *orders = figure_add_plot(figure, NULL, (Scale){.label = "h", .kind = LOG_2}, errors);
    Plot *costs =
        figure_add_plot(figure, NULL, (Scale){.label = "seconds", .kind = LOG_10}, errors);
    for (size_t k = 0; k < list->count; k++) {
        if (!list->schemes[k].definition)
            continue;
        /* A scheme keeps its style from one experiment to the next. */
        const char *text = legend_text(all, &list->schemes[k], figure);
        size_t style = 1;
        while (style <= figure->legend_count && strcmp(figure->legend[style - 1].text, text) != 0)
            style++;
        figure_add_legend(figure, ERROR_BARS, style, text);
        Series *by_step = plot_add_series(figure, orders, ERROR_BARS, style, list->schemes[k].name),
               *by_cost = plot_add_series(figure, costs, ERROR_BARS, style, list->schemes[k].name);
        for (size_t i = first_run(result, k); i < first_run(result, k) + result->trial->step_count;
             i++) {
            const ErrorSample *sample = &result->samples[i];
            const double error = fabs(wide_value(tally_mean(&sample->errors))),
                         spread = 2 * wide_value(tally_error(&sample->errors)),
                         shown = error > 0 ? error : NAN;
            series_add(figure, by_step, result->runs[i].plan.h, shown,
                       fmax(error - spread, error / 100), error + spread);
            series_add(figure, by_cost, sample->seconds, shown, fmax(error - spread, error / 100),
                       error + spread);
        }
    }
}

mss_status draw_convergence(const void *subject, Figure *figure, mss_error *error) {
    (void)error;
    const ConvergeResult *result = subject;
    figure->title = result->title;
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
