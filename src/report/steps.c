#include "report/steps.h"

#include "report/wording.h"

/* Of one curve: narrow resonances still show, and the script stays small. */
enum { MOST_SAMPLES = 20000 };

static void draw_level(Figure *figure, Plot *plot, SeriesKind look, double rate, const char *name) {
    Series *line = plot_add_series(figure, plot, look, 0, name);
    series_add(figure, line, plot->x.from, rate, 0, 0);
    series_add(figure, line, plot->x.to, rate, 0, 0);
}

mss_status draw_steps(const void *subject, Figure *figure, mss_error *error) {
    const StepsResult *result = subject;
    const SchemeList *list = &result->problem->schemes;
    const double rate = result->exact.rate, to = result->range.to,
                 from = result->searches[0].samples[0];
    const double size = fabs(rate) * to > 1e-6 ? fabs(rate) : 1 / to,
                 floor = fmin(rate, 0) - 2 * size, top = fmax(rate, 0) + 2 * size,
                 strip = (top - floor) / 30;
    const MomentOrder moment = list->schemes->moment;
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
    figure_add_legend(figure, LINE, 0,
                      moment.other
                          ? figure_text(figure, "Exact solution, %s", wording_of(moment).label)
                          : "Exact solution");
    if (result->range.rate_error > 0 && !isnan(result->searches[0].exact_rate))
        for (int side = -1; side <= 1; side += 2)
            draw_level(figure, plot, THIN_LINE, rate * (1 + side * result->range.rate_error),
                       "a limit of the faithful rates");
    for (size_t k = 0; k < list->count; k++) {
        const StepSearch *search = &result->searches[k];
        const size_t style = scheme_style(list, k),
                     stride = divide_up(search->sample_count, MOST_SAMPLES);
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

void warn_of_misses(mss_table *table, const char *name, const StepFindings *found,
                    const StepsResult *result) {
    const bool starts_well = found->count > 0 && found->intervals[0].from == result->range.from;
    if (found->unsure)
        table_note(table, MSS_WARNING,
                   "the intervals of %s are unsure: some are as narrow as the scan, so others may "
                   "be missed; raise --resolution",
                   name);
    if (!starts_well && !result->range.given && result->exact.verdict == STABLE &&
        result->range.rate_error == 0)
        table_note(table, MSS_WARNING,
                   "%s is not stable at the start of the range, though the equation is; smaller "
                   "steps may be, and --range can reach them",
                   name);
}
