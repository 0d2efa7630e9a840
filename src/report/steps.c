#include "report/steps.h"

#include "report/wording.h"

/* Of one curve: narrow resonances still show, and the script stays small. */
enum { MOST_SAMPLES = 20000 };

static void draw_level(Figure *figure, Plot *plot, SeriesKind look, double rate, const char *name) {
    Series *line = plot_add_series(figure, plot, look, 0, name);
    series_add(figure, line, plot->x.from, rate, 0, 0);
    series_add(figure, line, plot->x.to, rate, 0, 0);
}

/* A row for each scheme, with its name above the bars of its intervals. */
static void draw_intervals(const StepsResult *result, Scale x, Figure *figure) {
    static const double row_height = 0.27, indent = 0.012; /* in inches, and of the width */
    const SchemeList *list = &result->problem->schemes;
    size_t rows = 0;
    for (size_t k = 0; k < list->count; k++)
        rows = larger(rows, scheme_style(list, k));
    Plot *plot =
        rows == 0 ? NULL
                  : figure_add_plot(figure, NULL, x,
                                    (Scale){.kind = BARE, .from = -(double)rows - 0.1, .to = 0.1});
    if (!plot)
        return;
    plot->strip_height = row_height * (plot->y.to - plot->y.from);
    const double margin =
        x.kind == LINEAR ? x.from + indent * (x.to - x.from) : x.from * pow(x.to / x.from, indent);
    for (size_t k = 0; k < list->count; k++) {
        const size_t style = scheme_style(list, k);
        if (style == 0)
            continue;
        const StepFindings *found = &result->found[k];
        const double foot = -(double)style;
        Series *bars = plot_add_series(figure, plot, BAR, style,
                                       figure_text(figure, "%s, intervals", list->schemes[k].name));
        for (size_t i = 0; i < found->count; i++)
            series_add_box(figure, bars, fmax(x.from, found->intervals[i].from),
                           found->intervals[i].to, foot + 0.08, foot + 0.32);
        plot_add_caption(
            figure, plot, margin, foot + 0.66,
            figure_text(figure, "%s%s", list->schemes[k].title, found->count > 0 ? "" : ": none"));
    }
    figure_add_legend(figure, BAR, 0,
                      result->range.rate_error > 0 ? "faithful steps" : "stable steps");
}

mss_status draw_steps(const void *subject, Figure *figure, mss_error *error) {
    const StepsResult *result = subject;
    const SchemeList *list = &result->problem->schemes;
    const double rate = result->exact.rate, to = result->range.to,
                 allowed = fabs(rate) * result->range.rate_error;
    const double size = fabs(rate) * to > 1e-6 ? fabs(rate) : 1 / to,
                 floor = fmin(rate, 0) - 2 * size, top = fmax(rate, 0) + 2 * size;
    const bool has_rate = !isnan(result->searches[0].exact_rate);
    figure->title = result->problem->title;
    Plot *plot = figure_add_plot(figure, NULL,
                                 (Scale){.label = "h",
                                         .kind = result->range.given ? LINEAR : LOG_10,
                                         .from = result->searches[0].samples[0],
                                         .to = to},
                                 (Scale){.label = "rate, ln(radius)/h", .from = floor, .to = top});
    if (!plot)
        return NO_MEMORY(error);
    draw_level(figure, plot, THIN_LINE, 0, "the edge of stability");
    if (has_rate) {
        draw_level(figure, plot, LINE, rate, "exact");
        figure_add_legend(
            figure, LINE, 0,
            list->schemes->moment.other
                ? figure_text(figure, "Exact solution, %s", wording_of(list->schemes->moment).label)
                : "Exact solution");
    }
    for (size_t k = 0; k < list->count; k++) {
        const StepSearch *search = &result->searches[k];
        const size_t style = scheme_style(list, k),
                     stride = divide_up(search->sample_count, MOST_SAMPLES);
        Series *line = plot_add_series(figure, plot, LINE, style, list->schemes[k].name);
        for (size_t i = 0; i < search->sample_count; i += stride) {
            const double value = result->found[k].rates[i];
            series_add(figure, line, search->samples[i],
                       value < floor - 100 * size || value > top + 100 * size ? NAN : value, 0, 0);
        }
        figure_add_legend(figure, LINE, style, list->schemes[k].title);
    }
    if (has_rate && allowed > 0) {
        series_add_box(figure, plot_add_series(figure, plot, BAND, 0, "the faithful rates"),
                       plot->x.from, to, rate - allowed, rate + allowed);
        figure_add_legend(
            figure, BAND, 0,
            figure_text(figure, "faithful rates, ± %.3g%%", 100 * result->range.rate_error));
    }
    draw_intervals(result, plot->x, figure);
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
