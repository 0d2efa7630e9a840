#include "search/steps.h"

#include "equation/timing.h"
#include "operator/moment.h"
#include "search/dips.h"
#include "search/plateau.h"

#include <stdlib.h>

/* A rate is drawn only if the logarithm of its radius is this many times its rounding. */
static const double DRAWN_ABOVE = 1e3;

/* Of the step: how closely an end is found, and the least that is an interval and not two such
 * ends. */
static const double END_TOLERANCE = 1e-13, NARROWEST_INTERVAL = 1e-11;

typedef struct Scanner {
    const StepSearch *search;
    const Farm *farm;
    Sweeper scheme, exact;
    Arena scratch;
    double level;   /* of a plateau, which counts as clear of the limit */
    bool too_small; /* the search is for radii that are too small, not too large */

    /* Of the last evaluation: the logarithms of the radii. */
    double *logs, *exact_logs;
} Scanner;

/* Negative where the radius keeps clear of one limit. A growing equation asks only for its rate. */
static double shortfall(const Scanner *s, double log_radius, double exact_log) {
    const double allowed = s->search->rate_error * fabs(exact_log);
    if (s->search->rate_error == 0)
        return log_radius;
    if (s->too_small)
        return exact_log - allowed - log_radius;
    return log_radius - (exact_log < 0 ? fmin(0, exact_log + allowed) : exact_log + allowed);
}

static mss_status evaluate(void *context, size_t count, const Point *points, double *values,
                           mss_error *error) {
    Scanner *s = context;
    const StepSearch *search = s->search;
    arena_release(&s->scratch, NULL);
    double *h = NEW(&s->scratch, double, count);
    s->logs = NEW(&s->scratch, double, count);
    s->exact_logs = NEW(&s->scratch, double, count);
    if (!h || !s->logs || !s->exact_logs)
        return NO_MEMORY(error);
    for (size_t k = 0; k < count; k++) {
        h[k] = step_within(search->span, points[k].u);
        s->logs[k] = s->exact_logs[k] = search->exact_rate * h[k];
    }
    if (search->scheme != search->exact || isnan(search->exact_rate))
        TRY(sweeper_share(&s->scheme, s->farm, count, h, h, true, s->logs, error));
    if (search->rate_error > 0 && isnan(search->exact_rate))
        TRY(sweeper_share(&s->exact, NULL, count, h, h, true, s->exact_logs, error));
    for (size_t k = 0; k < count; k++)
        values[k] = shortfall(s, s->logs[k], s->exact_logs[k]) - s->level;
    s->farm = NULL;
    return MSS_OK;
}

static int by_step(const void *a, const void *b) {
    const double first = ((const Sample *)a)->at, second = ((const Sample *)b)->at;
    return (first > second) - (first < second);
}

/* Adds a sample in each gap or island that is narrower than the scan. */
static mss_status search_dips(Scanner *s, Arena *arena, Sample *samples, size_t *count,
                              mss_error *error) {
    const Sweep *sweep = s->search->scheme;
    DipSearch search = {.arena = arena,
                        .field = &(Field){.evaluate = evaluate, .context = s},
                        .negligible = sweep->negligible,
                        .thorough = step_effort(moment_like_states(&sweep->analysis)).thorough};
    double *at = NEW(arena, double, 2 * *count), *values = at + *count;
    if (!at)
        return NO_MEMORY(error);
    for (size_t k = 0; k < *count; k++) {
        at[k] = samples[k].at;
        values[k] = samples[k].value;
    }
    TRY(dips_note(&search, (Line){0}, at, values, 1, *count, error));
    TRY(dips_follow(&search, error));
    for (size_t k = 0; k < search.witness_count; k++)
        samples[(*count)++] = search.witnesses[k].sample;
    qsort(samples, *count, sizeof *samples, by_step);
    return MSS_OK;
}

/* A radius that is 1 to rounding counts as stable where the scheme keeps it so, or where the
 * equation decays too slowly to show at steps below an abrupt limit. */
static double plateau_level(const Scanner *s, const Sample *samples, size_t count) {
    const Sweep *sweep = s->search->scheme;
    Plateau plateau = {.level =
                           fmax(sweep->marginal ? ERROR_THAT_MATTERS : 0, 2 * sweep->negligible)};
    bool only_flat = true;
    for (size_t k = 1; k < count; k++) {
        plateau_see(&plateau, samples[k - 1].value, samples[k].value);
        only_flat &= fabs(samples[k].value) <= plateau.level;
    }
    const bool may_count =
        sweep->marginal || (s->search->exact_rate < 0 && s->search->rate_error == 0);
    /* Beside a decay, the samples that are lost in rounding can simply be dropped. */
    return may_count && plateau_found(&plateau) && (plateau.abrupt || only_flat) ? plateau.level
                                                                                 : 0;
}

/* Signs that alternate from sample to sample are what a scan that is too coarse sees. */
static bool alternates(const Sample *samples, size_t count) {
    enum { TELLING_RUN = 4 };
    for (size_t k = 1, run = 0; k < count; k++) {
        run = (samples[k].value < 0) != (samples[k - 1].value < 0) ? run + 1 : 0;
        if (run == TELLING_RUN)
            return true;
    }
    return false;
}

/* Drops the samples whose sign is lost in rounding. */
static size_t keep_decided(const Scanner *s, Sample *samples, size_t count) {
    size_t kept = 0;
    for (size_t k = 0; k < count; k++)
        if (!(fabs(samples[k].value) < s->search->scheme->negligible))
            samples[kept++] = samples[k];
    return kept;
}

static mss_status limit_at(Scanner *s, Point end, Limit *limit, mss_error *error) {
    *limit = s->search->rate_error > 0 ? BY_ACCURACY : BY_STABILITY;
    /* Only a band this wide lets a decaying equation's scheme become unstable within it. */
    if (s->too_small || s->search->rate_error < 1)
        return MSS_OK;
    double value = 0;
    TRY(evaluate(s, 1, &end, &value, error));
    *limit = s->exact_logs[0] > 0 ? BY_ACCURACY : BY_STABILITY;
    return MSS_OK;
}

/* The radius jumps at a fraction of the span, so that need only be told from its neighbours.
 */
static double end_tolerance(const StepSearch *search, double a, double b) {
    return search->span > 0 ? fmin(a, b) * fmin(a, b) / (4 * search->span) : END_TOLERANCE * a;
}

/* The last fraction inside. */
static void snap_end(double span, Bracket *b) {
    b->root.u = span / (round(span / b->root.u) + (b->inside.u < b->outside.u));
}

static mss_status find_ends(Scanner *s, Arena *arena, const Sample *samples, size_t count,
                            StepFindings *findings, mss_error *error) {
    const StepSearch *search = s->search;
    Bracket *brackets = NEW(arena, Bracket, count);
    findings->intervals = NEW(arena, Interval, count);
    if (!brackets || !findings->intervals)
        return NO_MEMORY(error);
    size_t crossings = 0;
    for (size_t k = 1; k < count; k++) {
        const Sample inside = samples[samples[k].value < 0 ? k : k - 1],
                     outside = samples[samples[k].value < 0 ? k - 1 : k];
        if (inside.value < 0 && !(outside.value < 0))
            brackets[crossings++] =
                (Bracket){.inside.u = inside.at,
                          .outside.u = outside.at,
                          .inside_value = inside.value,
                          .outside_value = outside.value,
                          .tolerance = end_tolerance(search, inside.at, outside.at)};
    }
    TRY(find_roots(arena, &(Field){.evaluate = evaluate, .context = s}, brackets, crossings,
                   error));
    for (size_t k = 0; search->span > 0 && k < crossings; k++)
        snap_end(search->span, &brackets[k]);
    bool inside = count > 0 && samples[0].value < 0;
    double from = search->samples[0];
    for (size_t k = 0; k <= crossings; k++, inside = !inside) {
        Interval interval = {.from = from,
                             .to = k < crossings ? brackets[k].root.u
                                                 : search->samples[search->sample_count - 1],
                             .limit = BY_RANGE};
        from = interval.to;
        if (inside && k < crossings)
            TRY(limit_at(s, brackets[k].root, &interval.limit, error));
        if (inside)
            findings->intervals[findings->count++] = interval;
    }
    return MSS_OK;
}

/* The intervals that keep clear of one limit, from the logarithms at the samples. */
static mss_status search_limit(Scanner *s, Arena *arena, const double *logs,
                               const double *exact_logs, StepFindings *findings, mss_error *error) {
    size_t count = s->search->sample_count;
    Sample *samples = NEW(arena, Sample, 2 * count);
    if (!samples)
        return NO_MEMORY(error);
    for (size_t k = 0; k < count; k++)
        samples[k] =
            (Sample){.at = s->search->samples[k], .value = shortfall(s, logs[k], exact_logs[k])};
    s->level = plateau_level(s, samples, count);
    for (size_t k = 0; k < count; k++)
        samples[k].value -= s->level;
    count = keep_decided(s, samples, count);
    findings->unsure = s->search->span == 0 && alternates(samples, count);
    if (s->search->span == 0)
        TRY(search_dips(s, arena, samples, &count, error));
    return find_ends(s, arena, samples, count, findings, error);
}

static mss_status intersect(Arena *arena, bool of_fractions, StepFindings *findings,
                            const StepFindings *other, mss_error *error) {
    Interval *both = NEW(arena, Interval, findings->count + other->count);
    if (!both)
        return NO_MEMORY(error);
    size_t count = 0;
    for (size_t i = 0, j = 0; i < findings->count && j < other->count;) {
        const Interval a = findings->intervals[i], b = other->intervals[j];
        both[count] = a.to <= b.to ? findings->intervals[i++] : other->intervals[j++];
        both[count].from = fmax(a.from, b.from);
        count +=
            both[count].to > both[count].from * (1 + (of_fractions ? -1 : 1) * NARROWEST_INTERVAL);
    }
    findings->unsure |= other->unsure;
    findings->intervals = both;
    findings->count = count;
    return MSS_OK;
}

/* The rate can cross the whole faithful band between two samples, so each limit has its own search.
 */
static mss_status scan(Scanner *s, Arena *arena, StepFindings *findings, mss_error *error) {
    const size_t count = s->search->sample_count;
    Point *points = NEW(arena, Point, count);
    double *values = NEW(arena, double, count);
    *findings = (StepFindings){.rates = NEW(arena, double, count)};
    if (!points || !values || !findings->rates)
        return NO_MEMORY(error);
    for (size_t k = 0; k < count; k++)
        points[k].u = s->search->samples[k];
    TRY(evaluate(s, count, points, values, error));
    const double *logs = arena_copy(arena, s->logs, count, sizeof *logs),
                 *exact_logs = arena_copy(arena, s->exact_logs, count, sizeof *logs);
    if (!logs || !exact_logs)
        return NO_MEMORY(error);
    for (size_t k = 0; k < count; k++) {
        findings->rates[k] =
            fabs(logs[k]) < DRAWN_ABOVE * s->search->scheme->negligible && logs[k] != 0
                ? NAN
                : logs[k] / points[k].u;
        if (isnan(values[k]))
            gaps_add(&findings->gaps, points[k].u, 0);
    }
    TRY(search_limit(s, arena, logs, exact_logs, findings, error));
    if (s->search->rate_error == 0)
        return MSS_OK;
    StepFindings large_enough = {0};
    s->too_small = true;
    TRY(search_limit(s, arena, logs, exact_logs, &large_enough, error));
    return intersect(arena, s->search->span > 0, findings, &large_enough, error);
}

mss_status find_steps(Arena *arena, const Farm *farm, const StepSearch *search,
                      StepFindings *findings, mss_error *error) {
    Scanner scanner = {.search = search,
                       .farm = farm,
                       .scheme = {.sweep = search->scheme},
                       .exact = {.sweep = search->exact}};
    const mss_status status = scan(&scanner, arena, findings, error);
    sweeper_free(&scanner.scheme);
    sweeper_free(&scanner.exact);
    arena_free(&scanner.scratch);
    return status;
}
