#include "search/contour.h"

/* A value this small is on the curve already: the window's edge, where the radius may be 1
 * throughout. */
static const double ON_THE_CURVE = 1e-14;

/* The curve must pass this close to each chord's midpoint. A corner near one end of a chord lies
 * twice as far from it, and an S-bend further, hence the margin to the promised 2e-4. */
static const double MIDPOINT_TOLERANCE = 4e-5;
enum { MOST_ROUNDS = 24, MOST_VERTICES = 1000000 };

/* A chord that may have to be split. The chords form linked lists. */
typedef struct Chord {
    Point start;
    size_t next;
    bool settled;
} Chord;

/* A look to either side of a chord's midpoint. */
typedef struct Probe {
    size_t chord;
    Point middle, outwards;
    Bracket bracket;
    double reach[2]; /* inwards, which is negative, and outwards */
} Probe;

typedef struct Refinement {
    Arena *arena, own, scratch; /* for the curves, the chords, and one round */
    const Field *field;
    Chord *chords;
    size_t count;
    double farthest;
    const Lattice *stops;
} Refinement;

static Point beside(const Probe *probe, double distance) {
    return (Point){.u = fmin(1, fmax(0, probe->middle.u + distance * probe->outwards.u)),
                   .v = fmin(1, fmax(0, probe->middle.v + distance * probe->outwards.v))};
}

/* Shortens a stride along one coordinate to the first line that it would pass. */
static double stop_short(const double *lines, size_t count, double start, double direction,
                         double from, double to) {
    const double here = start + from * direction, way = (to - from) * direction;
    size_t low = 0, high = count;
    while (low < high) { /* the first line past here */
        const size_t middle = (low + high) / 2;
        if (lines[middle] > here + copysign(VERTEX_TOLERANCE, way))
            high = middle;
        else
            low = middle + 1;
    }
    const size_t next = way > 0 ? low : low - 1;
    return next < count && fabs(lines[next] - here) < fabs(way) ? (lines[next] - start) / direction
                                                                : to;
}

/* Moves a look on, to twice as far or to the tolerance. */
static Point stride(const Refinement *r, Probe *probe, bool outwards) {
    const Lattice *l = r->stops;
    const double from = probe->reach[outwards];
    double to = fmax(2 * fabs(from), MIDPOINT_TOLERANCE) * (outwards ? 1 : -1);
    if (l) {
        to = stop_short(l->u, l->columns, probe->middle.u, probe->outwards.u, from, to);
        to = stop_short(l->v, l->rows, probe->middle.v, probe->outwards.v, from, to);
    }
    probe->reach[outwards] = to;
    return beside(probe, to);
}

static double farthest_look(const Probe *probe) {
    return fmax(-probe->reach[0], probe->reach[1]);
}

static mss_status add_chord(Refinement *r, Chord chord, mss_error *error) {
    if (r->count == MOST_VERTICES)
        return FAIL(error, MSS_NO_CONVERGENCE,
                    "the boundary has more than %d vertices: the radius is probably 1 within "
                    "rounding over a whole area",
                    MOST_VERTICES);
    if (!GROW(&r->own, Chord, r->chords, r->count))
        return NO_MEMORY(error);
    r->chords[r->count++] = chord;
    return MSS_OK;
}

static size_t collect_probes(Refinement *r, Probe *probes) {
    size_t count = 0;
    for (size_t k = 0; k < r->count; k++) {
        Chord *chord = &r->chords[k];
        if (chord->settled)
            continue;
        const Point a = chord->start, b = r->chords[chord->next].start;
        const double length = point_distance(a, b);
        chord->settled = true;
        if (length > MIDPOINT_TOLERANCE)
            probes[count++] =
                (Probe){.chord = k,
                        .middle = point_between(a, b, 0.5),
                        .outwards = {.u = (b.v - a.v) / length, .v = (a.u - b.u) / length}};
    }
    return count;
}

static bool is_bracket(const Bracket *b) {
    return b->inside_value < 0 && !(b->outside_value < 0);
}

/* Keeps the probes whose chord the curve does not pass closely. */
static mss_status keep_straying(Refinement *r, Probe *probes, size_t *count, Point *points,
                                double *values, mss_error *error) {
    for (size_t k = 0; k < *count; k++) {
        points[2 * k] = stride(r, &probes[k], false);
        points[2 * k + 1] = stride(r, &probes[k], true);
    }
    TRY(r->field->evaluate(r->field->context, 2 * *count, points, values, error));
    size_t kept = 0;
    for (size_t k = 0; k < *count; k++) {
        probes[k].bracket = (Bracket){.inside = points[2 * k],
                                      .outside = points[2 * k + 1],
                                      .inside_value = values[2 * k],
                                      .outside_value = values[2 * k + 1],
                                      .tolerance = VERTEX_TOLERANCE};
        if ((values[2 * k] < 0) == (values[2 * k + 1] < 0) && fabs(values[2 * k]) > ON_THE_CURVE &&
            !(fabs(values[2 * k + 1]) <= ON_THE_CURVE))
            probes[kept++] = probes[k];
    }
    *count = kept;
    return MSS_OK;
}

/* Moves each bracket along the normal, in growing strides, until the curve is within it. */
static mss_status widen(Refinement *r, Probe *probes, size_t count, Point *points, double *values,
                        size_t *waiting, mss_error *error) {
    for (;;) {
        size_t active = 0;
        for (size_t k = 0; k < count; k++) {
            Probe *probe = &probes[k];
            if (is_bracket(&probe->bracket) || farthest_look(probe) > r->farthest)
                continue;
            points[active] = stride(r, probe, probe->bracket.inside_value < 0);
            waiting[active++] = k;
        }
        if (active == 0)
            return MSS_OK;
        TRY(r->field->evaluate(r->field->context, active, points, values, error));
        for (size_t k = 0; k < active; k++) {
            Bracket *b = &probes[waiting[k]].bracket;
            if (b->inside_value < 0)
                *b = (Bracket){.inside = b->outside,
                               .inside_value = b->outside_value,
                               .outside = points[k],
                               .outside_value = values[k],
                               .tolerance = VERTEX_TOLERANCE};
            else
                *b = (Bracket){.inside = points[k],
                               .inside_value = values[k],
                               .outside = b->inside,
                               .outside_value = b->inside_value,
                               .tolerance = VERTEX_TOLERANCE};
        }
    }
}

static mss_status split_chords(Refinement *r, bool *any, mss_error *error) {
    arena_release(&r->scratch, NULL);
    size_t open = 0;
    for (size_t k = 0; k < r->count; k++)
        open += !r->chords[k].settled;
    Probe *probes = NEW(&r->scratch, Probe, open);
    Point *points = NEW(&r->scratch, Point, 2 * open);
    double *values = NEW(&r->scratch, double, 2 * open);
    size_t *owners = NEW(&r->scratch, size_t, open);
    Bracket *brackets = NEW(&r->scratch, Bracket, open);
    if (!probes || !points || !values || !owners || !brackets)
        return NO_MEMORY(error);
    size_t count = collect_probes(r, probes), found = 0;
    TRY(keep_straying(r, probes, &count, points, values, error));
    TRY(widen(r, probes, count, points, values, owners, error));
    for (size_t k = 0; k < count; k++) {
        if (is_bracket(&probes[k].bracket) && farthest_look(&probes[k]) > MIDPOINT_TOLERANCE) {
            owners[found] = probes[k].chord;
            brackets[found++] = probes[k].bracket;
        }
    }
    TRY(find_roots(&r->scratch, r->field, brackets, found, error));
    for (size_t k = 0; k < found; k++) {
        TRY(add_chord(r, (Chord){.start = brackets[k].root, .next = r->chords[owners[k]].next},
                      error));
        r->chords[owners[k]].next = r->count - 1;
        r->chords[owners[k]].settled = false;
    }
    *any = found > 0;
    return MSS_OK;
}

static mss_status refine(Refinement *r, Contour *contour, mss_error *error) {
    for (const Curve *curve = contour->curves; curve < contour->curves + contour->count; curve++)
        for (size_t k = 0; k < curve->count; k++)
            TRY(add_chord(r,
                          (Chord){.start = curve->vertices[k],
                                  .next = r->count + 1,
                                  .settled = k + 1 == curve->count},
                          error));
    bool any = true;
    for (int round = 0; any && round < MOST_ROUNDS; round++)
        TRY(split_chords(r, &any, error));
    size_t first = 0;
    for (Curve *curve = contour->curves; curve < contour->curves + contour->count; curve++) {
        const size_t end = first + curve->count;
        *curve = (Curve){.closed = curve->closed};
        for (size_t k = first, previous = end; previous != end - 1;
             previous = k, k = r->chords[k].next)
            TRY(curve_append(r->arena, curve, r->chords[k].start, error));
        first = end;
    }
    return MSS_OK;
}

mss_status contour_refine(Arena *arena, const Field *field, size_t cells, const Lattice *stops,
                          Contour *contour, mss_error *error) {
    if (contour->count == 0)
        return MSS_OK;
    /* A thin tongue can reach on between the nodes of the scan for some cells. */
    Refinement refinement = {
        .arena = arena, .field = field, .farthest = 8 / (double)cells, .stops = stops};
    const mss_status status = refine(&refinement, contour, error);
    arena_free(&refinement.own);
    arena_free(&refinement.scratch);
    return status;
}
