#include "report/expect.h"

#include "expr/scalar.h"
#include "report/moments.h"

/* More would not fit a page, or a screen. */
enum { MOST_PANELS = 12, MOST_DESCRIBED = 8 };

/* A curve that reaches so many times further than another scheme's does not set the axis. */
static const double RUNAWAY = 100;

/* Of an axis: its margin, and one so small that its numbers could not be told apart. */
static const double MARGIN = 0.05, FLAT = 1e-9;

enum { SERIES_PER_SCHEME = 3 };

static bool is_predicted(const ExpectResult *result, Quantity q) {
    const Expectation *e = &result->expectations[q.scheme];
    return e->predicted && e->is_predicted[q.observable];
}

static const Spread *spread_at(const ExpectResult *result, Quantity q, size_t time) {
    const Spread *spreads = result->expectations[q.scheme].observed.spreads;
    return spreads ? &spreads[time * result->count + q.observable] : NULL;
}

static const char *name_of(const ExpectResult *result, Quantity q) {
    return result->observables[q.observable].names[q.statistic];
}

bool has_readings(const ExpectResult *result, Quantity q) {
    return is_predicted(result, q) || spread_at(result, q, 0);
}

Reading reading_at(const ExpectResult *result, Quantity q, size_t time) {
    const Expectation *e = &result->expectations[q.scheme];
    const Spread *spread = spread_at(result, q, time);
    Reading reading = {.predicted = NAN, .estimate = NAN, .error = NAN};
    if (is_predicted(result, q))
        reading.predicted = e->predicted[time * result->count + q.observable][q.statistic];
    else if (e->infinite && q.statistic == VARIANCE && time > 0)
        reading.predicted = INFINITY;
    if (spread && spread->lost == 0) {
        reading.estimate = spread_estimate(spread, q.statistic);
        reading.error = spread_error(spread, q.statistic);
    } else if (spread && e->observed.lost_paths > 0) {
        reading.estimate = reading.error = INFINITY;
    }
    return reading;
}

static double part_of(Complex value, bool imaginary) {
    return imaginary ? cimag(value) : creal(value);
}

/* Returns whether it has dots. */
static bool draw_quantity(const ExpectResult *result, Quantity q, bool imaginary, Figure *figure,
                          Plot *plot) {
    const SchemeList *list = &result->problem->schemes;
    const size_t count = result->timeline.count, style = scheme_style(list, q.scheme);
    const char *name = list->schemes[q.scheme].name;
    const bool predicted = is_predicted(result, q), simulated = spread_at(result, q, 0) != NULL;
    Series *line = plot_add_series(
               figure, plot, LINE, style,
               figure_text(figure, "%s, %s", name, predicted ? "predicted" : "estimate")),
           *dots = plot_add_series(figure, plot, DOTS, style,
                                   figure_text(figure, "%s, estimate", name)),
           *band = plot_add_series(figure, plot, BAND, style,
                                   figure_text(figure, "%s, two standard errors", name));
    for (size_t time = 0, vertex = 0; time < count;
         time += divide_up(count, MOST_VERTICES), vertex++) {
        const Reading reading = reading_at(result, q, time);
        const double t = time_at(&result->timeline, time),
                     estimate =
                         is_finite(reading.estimate) ? part_of(reading.estimate, imaginary) : NAN;
        series_add(figure, line, t, predicted ? part_of(reading.predicted, imaginary) : estimate, 0,
                   0);
        series_add(figure, band, t, estimate - 2 * reading.error, estimate + 2 * reading.error, 0);
        if (predicted && vertex % divide_up(smaller(count, MOST_VERTICES), MOST_DOTS) == 0)
            series_add(figure, dots, t, estimate, 0, 0);
    }
    const bool lost = result->expectations[q.scheme].observed.lost_paths > 0;
    figure_add_legend(
        figure, simulated && predicted ? ERROR_BARS : LINE, style,
        figure_text(figure, "%s%s", list->schemes[q.scheme].title, lost ? ", loses paths" : ""));
    return simulated && predicted;
}

typedef struct Extent {
    double low, high;
} Extent;

/* Of one scheme's line, dots and band. */
static Extent extent_of(Series *const *series) {
    Extent extent = {INFINITY, -INFINITY};
    for (size_t i = 0; i < SERIES_PER_SCHEME; i++) {
        for (size_t k = 0; k < series[i]->count; k++) {
            const double low = series[i]->points[k][1],
                         high = series[i]->points[k][series[i]->look == BAND ? 2 : 1];
            if (isfinite(high - low))
                extent = (Extent){fmin(extent.low, low), fmax(extent.high, high)};
        }
    }
    return extent;
}

/* To the bands too, but not to a scheme that runs away from the others. A curve that stays within
 * the first step's error of 0, as a mean that vanishes does, sets no standard. */
static void fit_axis(Plot *plot) {
    double least = INFINITY, error = INFINITY;
    for (size_t k = 0; k < plot->count; k += SERIES_PER_SCHEME) {
        const Extent extent = extent_of(plot->series + k);
        const double *first = plot->series[k + SERIES_PER_SCHEME - 1]->points[1];
        least = fmin(least, fmax(fabs(extent.low), fabs(extent.high)));
        error = fmin(error, first[2] - first[1]);
    }
    least = isfinite(error) ? fmax(least, error) : least;
    Extent all = {INFINITY, -INFINITY};
    for (size_t k = 0; k < plot->count; k += SERIES_PER_SCHEME) {
        const Extent extent = extent_of(plot->series + k);
        if (least == 0 || fmax(-extent.low, extent.high) <= RUNAWAY * least)
            all = (Extent){fmin(all.low, extent.low), fmax(all.high, extent.high)};
    }
    const double margin = MARGIN * (all.high - all.low);
    if (isfinite(margin) && margin > FLAT * fabs(all.high)) {
        plot->y.from = all.low - margin;
        plot->y.to = all.high + margin;
    }
}

static bool draw_panel(const ExpectResult *result, Quantity q, const char *part, Figure *figure) {
    Plot *plot = figure_add_plot(
        figure, NULL,
        (Scale){.label = "t", .to = time_at(&result->timeline, result->timeline.count - 1)},
        (Scale){.label = figure_text(figure, "%s%s", part, name_of(result, q))});
    bool dotted = false;
    for (q.scheme = 0; q.scheme < result->problem->schemes.count; q.scheme++)
        if (has_readings(result, q))
            dotted |= draw_quantity(result, q, *part == 'I', figure, plot);
    if (!figure->failed)
        fit_axis(plot);
    return dotted;
}

static bool is_complex(const ExpectResult *result, Quantity q) {
    bool found = false;
    for (size_t k = 0; q.statistic == MEAN && k < result->problem->schemes.count; k++)
        found |=
            result->expectations[k].is_complex && result->expectations[k].is_complex[q.observable];
    return found;
}

mss_status draw_expectations(const void *subject, Figure *figure, mss_error *error) {
    (void)error;
    const ExpectResult *result = subject;
    const size_t statistics = statistics_of(result->observables);
    size_t states[4];
    const size_t count = statistics > 1 ? drawn_components(result->count, states)
                                        : smaller(result->count, MOST_PANELS);
    bool dotted = false;
    figure->title = result->problem->title;
    for (size_t k = 0; k < count * statistics; k++) {
        const Quantity q = {.observable = statistics > 1 ? states[k / 2] : k,
                            .statistic = (Statistic)(k % statistics)};
        dotted |= draw_panel(result, q, is_complex(result, q) ? "Re " : "", figure);
        if (is_complex(result, q))
            draw_panel(result, q, "Im ", figure);
    }
    figure->columns = statistics > 1 ? figure->count / count : 0;
    if (dotted)
        figure_add_legend(figure, DOTS, 0, "simulated");
    figure_add_legend(figure, BAND, 0, "± 2 s.e.");
    return MSS_OK;
}

/* What can be wrong with a quantity at a time. */
typedef bool Flaw(const ExpectResult *result, Quantity q, size_t time);

static bool is_heavy(const ExpectResult *result, Quantity q, size_t time) {
    return spread_at(result, q, time) && spread_is_heavy(spread_at(result, q, time), q.statistic);
}

static bool is_undefined(const ExpectResult *result, Quantity q, size_t time) {
    const Reading reading = reading_at(result, q, time);
    return spread_at(result, q, time) && !is_finite(reading.estimate) &&
           result->expectations[q.scheme].observed.lost_paths == 0 &&
           result->expectations[q.scheme].paths > 1;
}

static bool overflows(const ExpectResult *result, Quantity q, size_t time) {
    return is_predicted(result, q) && !is_finite(reading_at(result, q, time).predicted);
}

/* As an event that no path met. Where there is a prediction, that tells. */
static bool ends_without_spread(const ExpectResult *result, Quantity q, size_t time) {
    const Expectation *e = &result->expectations[q.scheme];
    const Spread *spread = spread_at(result, q, time);
    return time + 1 == result->timeline.count && spread && spread->lost == 0 && spread->unit == 0 &&
           e->paths > 1 && statistics_of(result->observables) == 1 && !is_predicted(result, q) &&
           result->problem->equation.term_count > 1;
}

static bool is_left_out(const ExpectResult *result, Quantity q, size_t time) {
    return time == 0 && !has_readings(result, q);
}

/* The quantities that have a flaw, and the times between which they do. */
typedef struct Flawed {
    char names[320], times[96];
    size_t count;
} Flawed;

static bool find_flawed(const ExpectResult *result, size_t scheme, Flaw *flaw, Flawed *flawed) {
    enum { MOST_NAMED = 4 };
    const size_t statistics = statistics_of(result->observables);
    size_t first = SIZE_MAX, last = 0;
    *flawed = (Flawed){0};
    for (size_t k = 0; k < result->count * statistics; k++) {
        const Quantity q = {scheme, k / statistics, (Statistic)(k % statistics)};
        bool found = false;
        for (size_t time = 0; time < result->timeline.count; time++) {
            if (!flaw(result, q, time))
                continue;
            found = true;
            first = smaller(first, time);
            last = larger(last, time);
        }
        if (found && flawed->count++ < MOST_NAMED)
            format_append(flawed->names, sizeof flawed->names, "%s'%.60s'",
                          flawed->count > 1 ? ", " : "", name_of(result, q));
    }
    if (flawed->count > MOST_NAMED)
        format_append(flawed->names, sizeof flawed->names, " and %zu more",
                      flawed->count - MOST_NAMED);
    if (flawed->count > 0 && first == last)
        format_into(flawed->times, sizeof flawed->times, "at t = %g",
                    time_at(&result->timeline, first));
    else if (flawed->count > 0)
        format_into(flawed->times, sizeof flawed->times, "at times from %g to %g",
                    time_at(&result->timeline, first), time_at(&result->timeline, last));
    return flawed->count > 0;
}

static void warn_of_estimates(mss_table *table, const ExpectResult *result, size_t scheme) {
    const Expectation *e = &result->expectations[scheme];
    const char *name = result->problem->schemes.schemes[scheme].name;
    Flawed flawed;
    warn_of_rare_jumps(table, &result->problem->equation, name, e->paths,
                       time_at(&result->timeline, result->timeline.count - 1));
    if (e->observed.lost_paths > 0)
        table_note(table, MSS_WARNING,
                   "%s: %.0f of %llu paths blew up, and estimates are infinite from the first of "
                   "them on%s; 'msstab steps --by-paths' finds the steps at which none does",
                   name, e->observed.lost_paths, (unsigned long long)e->paths,
                   loss_hint(&result->problem->equation));
    if (e->infinite)
        table_note(table, MSS_WARNING,
                   "%s has an infinite second moment, so its standard errors cannot be trusted; "
                   "clip its increments, as in '%s:clip=3'",
                   name, name);
    if (find_flawed(result, scheme, is_undefined, &flawed))
        table_note(table, MSS_WARNING,
                   "%s: there is no finite estimate of %s %s: some paths take it out of the domain "
                   "of a function, or past the range of a double",
                   name, flawed.names, flawed.times);
    if (find_flawed(result, scheme, is_heavy, &flawed))
        table_note(table, MSS_WARNING,
                   "%s: a few paths carry %s %s, so the estimate and its standard error cannot be "
                   "trusted there; take more paths",
                   name, flawed.names, flawed.times);
    if (find_flawed(result, scheme, ends_without_spread, &flawed))
        table_note(table, MSS_WARNING,
                   "%s: all paths give the same value of %s %s; the standard error of 0 knows "
                   "nothing of events that are rarer than 1 in %llu",
                   name, flawed.names, flawed.times, (unsigned long long)e->paths);
}

static void warn_of_predictions(mss_table *table, const ExpectResult *result, size_t index) {
    const Expectation *e = &result->expectations[index];
    const Scheme *scheme = &result->problem->schemes.schemes[index];
    Flawed flawed;
    if (!scheme->definition)
        warn_of_exact(table, &result->problem->equation, e->predicted != NULL, e->too_large,
                      e->doubt, e->confinement);
    else if (e->too_large)
        warn_of_long_history(table, scheme->name);
    if (e->predicted && find_flawed(result, index, is_left_out, &flawed))
        table_note(table, MSS_WARNING,
                   "exact has no rows for %s: the moment ODE gives the means of polynomials of "
                   "degree 2 at most in the states",
                   flawed.names);
    if (find_flawed(result, index, overflows, &flawed))
        table_note(table, MSS_WARNING,
                   "%s: there is no finite prediction of %s %s; if it has passed the range of a "
                   "double, 'msstab moments' follows second moments further",
                   scheme->name, flawed.names, flawed.times);
}

static void append_number(char *text, size_t size, Complex value) {
    format_append(text, size, "%.6g", creal(value));
    if (cimag(value) != 0)
        format_append(text, size, "%+.6gi", cimag(value));
}

static void describe_end(mss_table *table, const ExpectResult *result, size_t scheme) {
    const size_t statistics = statistics_of(result->observables), last = result->timeline.count - 1;
    const Expectation *e = &result->expectations[scheme];
    char values[1536] = "", paths[64] = "";
    for (size_t k = 0; k < smaller(result->count * statistics, MOST_DESCRIBED); k++) {
        const Quantity q = {scheme, k / statistics, (Statistic)(k % statistics)};
        const Reading reading = reading_at(result, q, last);
        const Complex value = e->paths > 0 ? reading.estimate : reading.predicted;
        if (!is_finite(value))
            continue;
        format_append(values, sizeof values, "%s%.60s = ", *values ? ", " : "", name_of(result, q));
        append_number(values, sizeof values, value);
        if (isfinite(reading.error))
            format_append(values, sizeof values, " ± %.2g", reading.error);
    }
    if (e->paths > 0)
        format_into(paths, sizeof paths, " from %llu path%s", (unsigned long long)e->paths,
                    e->paths > 1 ? "s" : "");
    if (*values)
        table_note(table, MSS_FINDING, "At t = %g, %s gives%s: %s%s.",
                   time_at(&result->timeline, last), result->problem->schemes.schemes[scheme].name,
                   paths, values, result->count * statistics > MOST_DESCRIBED ? ", and so on" : "");
}

void describe_expectations(mss_table *table, const ExpectResult *result) {
    bool simulated = false;
    for (size_t k = 0; k < result->problem->schemes.count; k++) {
        simulated |= result->expectations[k].paths > 0;
        warn_of_predictions(table, result, k);
        warn_of_estimates(table, result, k);
        describe_end(table, result, k);
    }
    if (simulated)
        table_note(table, MSS_FINDING,
                   "A standard error is that of the sample alone. To see the error of the step "
                   "%g, run again with a smaller one.",
                   result->timeline.h);
}
