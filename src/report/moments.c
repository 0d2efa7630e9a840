#include "report/moments.h"

#include "equation/recurrence.h"
#include "report/paths.h"

static double decades(Wide number) {
    return wide_log(number) / M_LN10;
}

static void draw_scheme(const MomentsResult *result, size_t index, size_t component, Figure *figure,
                        Plot *plot) {
    const SchemeList *list = &result->problem->schemes;
    const Moments *moments = &result->moments[index];
    const size_t d = result->problem->equation.dimension, count = result->timeline.count,
                 style = scheme_style(list, index);
    const char *name = list->schemes[index].name;
    Series *line = plot_add_series(
        figure, plot, LINE, style,
        figure_text(figure, "%s, %s", name, moments->predicted ? "predicted" : "estimate"));
    Series *dots =
        plot_add_series(figure, plot, DOTS, style, figure_text(figure, "%s, estimate", name));
    Series *band = plot_add_series(figure, plot, BAND, style,
                                   figure_text(figure, "%s, two standard errors", name));
    const bool lost = moments->estimate.lost_paths > 0 && !moments->predicted;
    if (line)
        line->runs_off = lost;
    for (size_t time = 0, vertex = 0; time < count;
         time += divide_up(count, MOST_VERTICES), vertex++) {
        const double t = time_at(&result->timeline, time);
        if (moments->predicted)
            series_add(figure, line, t, decades(moments->predicted[time * d + component]), 0, 0);
        if (!moments->estimate.tallies)
            continue;
        const Tally *tally = &moments->estimate.tallies[time * d + component];
        const double mean = decades(tally_mean(tally)),
                     spread = 2 * tally_error(tally).mantissa / tally_mean(tally).mantissa;
        if (!moments->predicted)
            series_add(figure, line, t, mean, 0, 0);
        else if (vertex % divide_up(smaller(count, MOST_VERTICES), MOST_DOTS) == 0)
            series_add(figure, dots, t, mean, 0, 0);
        series_add(figure, band, t, mean + log10(fmax(0.01, 1 - spread)), mean + log10(1 + spread),
                   0);
    }
    if (moments->predicted || moments->estimate.tallies)
        figure_add_legend(
            figure, moments->predicted && moments->estimate.tallies ? ERROR_BARS : LINE, style,
            figure_text(figure, "%s%s", list->schemes[index].title, lost ? ", loses paths" : ""));
}

mss_status draw_moments(const void *subject, Figure *figure, mss_error *error) {
    (void)error;
    const MomentsResult *result = subject;
    const SchemeList *list = &result->problem->schemes;
    const States *states = &result->problem->states;
    size_t components[4];
    const size_t count = drawn_components(result->problem->equation.dimension, components);
    figure->title = result->problem->title;
    for (size_t i = 0; i < count; i++) {
        Plot *plot = figure_add_plot(
            figure, NULL,
            (Scale){.label = "t", .to = time_at(&result->timeline, result->timeline.count - 1)},
            (Scale){.label = figure_text(figure, "E |%s|²",
                                         state_label(figure, states, states->kept[components[i]])),
                    .kind = EXPONENTS});
        for (size_t k = 0; k < list->count; k++)
            draw_scheme(result, k, components[i], figure, plot);
    }
    for (size_t k = 0; k < list->count; k++)
        if (result->moments[k].predicted && result->moments[k].estimate.tallies)
            figure_add_legend(figure, DOTS, 0, "simulated");
    figure_add_legend(figure, BAND, 0, "± 2 s.e.");
    return MSS_OK;
}

void warn_of_exact(mss_table *table, const Equation *equation, bool predicted, bool too_large,
                   double doubt, Confinement confinement) {
    const double worth_a_warning = 1e-6;
    if (doubt > worth_a_warning)
        table_note(table, MSS_WARNING,
                   "the mean squares of exact may be off by %.1g of their size: its mesh in time "
                   "reached the limit of work, as with a square wave or over a long time",
                   doubt);
    if (too_large)
        table_note(table, MSS_WARNING,
                   "exact was left out: the moment ODE is solved up to the limit of 64 real "
                   "states, and with a period or a delay up to a limit of work");
    else if (confinement == LEAVES)
        table_note(
            table, MSS_WARNING,
            "exact was left out: the start or the drift takes what is under a root below zero, and "
            "there the moment equations do not close");
    else if (confinement == MAY_LEAVE)
        table_note(table, MSS_WARNING,
                   "the moments of exact hold as far as what is under the roots stays above zero; "
                   "nothing shows that it must, so compare them with a scheme's at a small step");
    else if (!predicted && functions_lack_period(equation))
        table_note(table, MSS_WARNING,
                   "exact was left out: a function depends on t, and a moment ODE needs constant "
                   "coefficients, or a 'period' that they all have, a forcing too");
    else if (!predicted)
        table_note(table, MSS_WARNING,
                   "exact was left out: a moment ODE needs an affine drift and a covariance that "
                   "is at most "
                   "quadratic in the states, with constant coefficients; or affine terms with a "
                   "period or a delay");
}

void warn_of_moments(mss_table *table, const Equation *equation, const Timeline *timeline,
                     const Scheme *scheme, const Moments *moments, bool resampled, bool linear) {
    const MomentEstimate *estimate = &moments->estimate;
    if (!scheme->definition) {
        warn_of_exact(table, equation, moments->predicted != NULL, moments->too_large,
                      moments->doubt, moments->confinement);
        return;
    }
    if (moments->too_large)
        warn_of_long_history(table, scheme->name);
    warn_of_rare_jumps(table, equation, scheme->name, moments->paths,
                       time_at(timeline, timeline->count - 1));
    if (estimate->lost_paths > 0)
        table_note(table, MSS_WARNING,
                   "%s: %.0f of %llu paths blew up, and the estimate is infinite from the first of "
                   "them on%s",
                   scheme->name, estimate->lost_paths, (unsigned long long)moments->paths,
                   loss_hint(equation));
    if (moments->predicted && isinf(moments->predicted[equation->dimension].mantissa))
        table_note(table, MSS_WARNING,
                   "%s has an infinite second moment, which no estimate can show; clip its "
                   "increments, as in '%s:clip=3'",
                   scheme->name, scheme->name);
    else if (estimate->trusted < timeline->count)
        table_note(table, MSS_WARNING,
                   "%s: from t = %g on, a few paths carry the mean, so the %s estimate and its "
                   "standard error cannot be trusted; %s",
                   scheme->name, time_at(timeline, estimate->trusted),
                   resampled ? "resampled" : "plain",
                   linear && !resampled ? "use the resampled estimator"
                                        : "take more paths, a shorter time or a smaller step");
}
