/* Chandrupatla's method: inverse quadratic interpolation where the last three points allow it, and
 * bisection elsewhere. Infinite values and NaN only ever lead to bisection. */
#include "search/roots.h"

/* Of a bracket: positions within it have no more digits. */
static const double FINEST_SHARE = 1e-15;

/* Bisection alone reaches the last bit in 50 rounds. */
enum { MOST_ROUNDS = 200 };

/* Positions run from 0 inside to 1 outside. The root lies between `newest` and `other`. */
typedef struct RootSearch {
    Bracket *bracket;
    double newest, other, dropped, next;
    double f_newest, f_other, f_dropped;
    double tolerance;
} RootSearch;

static double next_share(const RootSearch *s) {
    const double a = s->f_newest, b = s->f_other, c = s->f_dropped;
    const double xi = (s->newest - s->other) / (s->dropped - s->other), phi = (a - b) / (c - b);
    if (!(phi * phi < xi && (1 - phi) * (1 - phi) < 1 - xi))
        return 0.5;
    return a / (b - a) * c / (b - c) +
           (s->dropped - s->newest) / (s->other - s->newest) * a / (c - a) * b / (c - b);
}

/* False when the root is found. */
static bool propose(RootSearch *s, double share) {
    const double width = fabs(s->other - s->newest), margin = 0.5 * s->tolerance / width;
    if (width <= s->tolerance || s->f_newest == 0) {
        const bool newest_is_better = isnan(s->f_other) || fabs(s->f_newest) <= fabs(s->f_other);
        const double best = newest_is_better ? s->newest : s->other;
        s->bracket->root = best == 1 ? s->bracket->outside
                                     : point_between(s->bracket->inside, s->bracket->outside, best);
        return false;
    }
    share = share < margin ? margin : share > 1 - margin ? 1 - margin : share;
    s->next = s->newest + share * (s->other - s->newest);
    return true;
}

static bool advance(RootSearch *s, double value) {
    if ((value < 0) == (s->f_newest < 0)) {
        s->dropped = s->newest;
        s->f_dropped = s->f_newest;
    } else {
        s->dropped = s->other;
        s->f_dropped = s->f_other;
        s->other = s->newest;
        s->f_other = s->f_newest;
    }
    s->newest = s->next;
    s->f_newest = value;
    return propose(s, next_share(s));
}

mss_status find_roots(Arena *arena, const Field *field, Bracket *brackets, size_t count,
                      mss_error *error) {
    RootSearch *searches = NEW(arena, RootSearch, count);
    Point *points = NEW(arena, Point, count);
    double *values = NEW(arena, double, count);
    if (!searches || !points || !values)
        return NO_MEMORY(error);
    size_t active = 0;
    for (Bracket *b = brackets; b < brackets + count; b++) {
        const double secant = b->outside_value / (b->outside_value - b->inside_value);
        searches[active] = (RootSearch){
            .bracket = b,
            .newest = 1,
            .f_newest = b->outside_value,
            .f_other = b->inside_value,
            .tolerance = fmax(b->tolerance / point_distance(b->inside, b->outside), FINEST_SHARE)};
        active += propose(&searches[active], secant > 0 && secant < 1 ? secant : 0.5);
    }
    for (int round = 0; active > 0; round++) {
        if (round == MOST_ROUNDS)
            return FAIL(error, MSS_NO_CONVERGENCE,
                        "a root of radius = 1 was not found in %d rounds", MOST_ROUNDS);
        for (size_t k = 0; k < active; k++)
            points[k] = point_between(searches[k].bracket->inside, searches[k].bracket->outside,
                                      searches[k].next);
        TRY(field->evaluate(field->context, active, points, values, error));
        size_t kept = 0;
        for (size_t k = 0; k < active; k++)
            if (advance(&searches[k], values[k]))
                searches[kept++] = searches[k];
        active = kept;
    }
    return MSS_OK;
}
