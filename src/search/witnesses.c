#include "search/witnesses.h"

#include "linalg/matrix.h"

#include <stdlib.h>

/* A witness this near a curve is within the curve's tolerance. On an edge, vertices are exact but
 * for the inset. */
static const double NEAR_INSIDE = 2e-4, NEAR_ON_EDGE = 10 * EDGE_INSET;

mss_status witnesses_from_dips(DipSearch *search, const Lattice *l, mss_error *error) {
    for (size_t j = 0; j < l->rows; j++)
        TRY(dips_note(search, (Line){.offset = l->v[j]}, l->u, l->values + j * l->columns, 1,
                      l->columns, error));
    for (size_t i = 0; i < l->columns; i++)
        TRY(dips_note(search, (Line){.offset = l->u[i], .upright = true}, l->v, l->values + i,
                      l->columns, l->rows, error));
    return dips_follow(search, error);
}

/* One witness in the middle of each run of a sign, and one in each dip that turns. */
static mss_status scan_line(DipSearch *search, Line line, size_t cells, mss_error *error) {
    const size_t count = cells + 1;
    double *at = NEW(search->arena, double, 2 * count), *values = at + count;
    Point *points = NEW(search->arena, Point, count);
    if (!at || !points)
        return NO_MEMORY(error);
    for (size_t k = 0; k < count; k++) {
        at[k] = (double)k / (double)cells;
        points[k] = point_on(line, at[k]);
    }
    TRY(search->field->evaluate(search->field->context, count, points, values, error));
    for (size_t first = 0, end = 1; end <= count; end++) {
        if (end < count && (values[end] < 0) == (values[first] < 0))
            continue;
        const size_t middle = (first + end) / 2;
        if (fabs(values[middle]) >= search->negligible && middle > 0 && middle < cells)
            TRY(dips_add_witness(search, (Witness){line, {at[middle], values[middle]}}, error));
        first = end;
    }
    const size_t before = search->witness_count;
    TRY(dips_note(search, line, at, values, 1, count, error));
    TRY(dips_follow(search, error));
    /* A dip that turns cuts a run in two. Its neighbour stands for the new half, and keeps the
     * count the same whichever way a finger is found. */
    for (size_t k = before, end = search->witness_count; k < end; k++) {
        const size_t next = (size_t)ceil(search->witnesses[k].sample.at * (double)cells);
        TRY(dips_add_witness(search, (Witness){line, {at[next], values[next]}}, error));
    }
    return MSS_OK;
}

mss_status witnesses_from_fine_lines(DipSearch *search, const Lattice *l, size_t fewest,
                                     size_t most, bool *settled, mss_error *error) {
    *settled = true;
    for (size_t k = 0; k < 6; k++) {
        const bool upright = k % 2;
        const size_t last = (upright ? l->columns : l->rows) - 1;
        const Line line = {.offset = (upright ? l->u : l->v)[k / 2 * last / 2], .upright = upright};
        DipSearch finest = {0};
        bool same = false;
        for (size_t cells = smaller(fewest, most / 2), found = SIZE_MAX; !same && cells <= most;
             cells *= 2) {
            finest = (DipSearch){
                .arena = search->arena, .field = search->field, .negligible = search->negligible};
            TRY(scan_line(&finest, line, cells, error));
            same = finest.witness_count == found;
            found = finest.witness_count;
        }
        *settled &= same;
        for (size_t w = 0; w < finest.witness_count; w++)
            TRY(dips_add_witness(search, finest.witnesses[w], error));
    }
    return MSS_OK;
}

static bool encloses(const Curve *polygon, Point p) {
    bool inside = false;
    for (size_t k = 1; k < polygon->count; k++) {
        const Point a = polygon->vertices[k - 1], b = polygon->vertices[k];
        /* From the lower end, so that an edge that is walked both ways counts twice or not at all.
         */
        const Point low = a.v < b.v ? a : b, high = a.v < b.v ? b : a;
        if (low.v <= p.v && p.v < high.v)
            inside ^= p.u < low.u + (p.v - low.v) / (high.v - low.v) * (high.u - low.u);
    }
    return inside;
}

static bool passes_near(const Contour *contour, Point p, double distance) {
    for (const Curve *curve = contour->curves; curve < contour->curves + contour->count; curve++) {
        for (size_t k = 1; k < curve->count; k++) {
            const Point a = curve->vertices[k - 1], b = curve->vertices[k];
            const double along = ((p.u - a.u) * (b.u - a.u) + (p.v - a.v) * (b.v - a.v)) /
                                 pow(point_distance(a, b), 2);
            if (point_distance(p, point_between(a, b, fmin(1, fmax(0, along)))) <= distance)
                return true;
        }
    }
    return false;
}

mss_status keep_contradicting(DipSearch *search, const Contour *contour, mss_error *error) {
    if (search->witness_count == 0)
        return MSS_OK;
    Curve polygon;
    TRY(contour_polygon(search->arena, contour, &polygon, error));
    size_t kept = 0;
    for (size_t k = 0; k < search->witness_count; k++) {
        const Witness w = search->witnesses[k];
        const bool on_edge = fmin(w.line.offset, 1 - w.line.offset) < 2 * EDGE_INSET;
        const Line within = {.offset =
                                 fmin(1 - VERTEX_TOLERANCE, fmax(VERTEX_TOLERANCE, w.line.offset)),
                             .upright = w.line.upright};
        const Point p = point_on(within, w.sample.at);
        if (encloses(&polygon, p) != (w.sample.value < 0) &&
            (contour->count == 0 || !passes_near(contour, p, on_edge ? NEAR_ON_EDGE : NEAR_INSIDE)))
            search->witnesses[kept++] = w;
    }
    search->witness_count = kept;
    return MSS_OK;
}

static int rising(const void *a, const void *b) {
    const double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

/* A finger has a witness on each line that it crosses. So between two old lines, only those of one
 * crossing line count: the outermost, where a finger is narrowest. */
static mss_status add_lines(const DipSearch *search, bool upright, double **lines, size_t *count,
                            mss_error *error) {
    const size_t old = *count;
    double *all = NEW(search->arena, double, old + search->witness_count),
           *chosen = NEW(search->arena, double, old);
    if (!all || !chosen)
        return NO_MEMORY(error);
    vector_copy(old, *lines, all);
    for (size_t gap = 0; gap < old; gap++)
        chosen[gap] = NAN;
    for (int pass = 0; pass < 2; pass++) {
        for (size_t k = 0; k < search->witness_count; k++) {
            const Witness *w = &search->witnesses[k];
            size_t gap = 0;
            while (gap + 1 < old && all[gap + 1] <= w->sample.at)
                gap++;
            if (w->line.upright == upright || gap + 1 == old || w->sample.at <= all[gap])
                continue;
            if (pass == 0 && !(fabs(w->line.offset - 0.5) < fabs(chosen[gap] - 0.5)))
                chosen[gap] = w->line.offset;
            if (pass == 1 && w->line.offset == chosen[gap])
                all[(*count)++] = w->sample.at;
        }
    }
    qsort(all, *count, sizeof *all, rising);
    *lines = all;
    return MSS_OK;
}

mss_status add_lines_through(const DipSearch *search, Lattice *lattice, mss_error *error) {
    TRY(add_lines(search, true, &lattice->u, &lattice->columns, error));
    return add_lines(search, false, &lattice->v, &lattice->rows, error);
}
