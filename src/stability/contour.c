#include "stability/contour.h"

/* Where the field is zero or undefined along a whole edge, the scan looks this far in instead. */
static const double EDGE_INSET = 1e-7;
static const size_t NONE = SIZE_MAX;

/* The scan goes in bands that stay in the cache. */
enum { BAND_POINTS = 1200 };

typedef struct Scan {
    Arena *arena, *keep; /* for the scan, and for the curves */
    const Field *field;
    size_t cells;
    double negligible;
    double *u, *v, *values;
    Point *points; /* these two hold a band of rows */
    double *band;
    /* The sides with a sign change, in rising order of their numbers. Side 2k runs right from node
     * k, and side 2k + 1 up. */
    size_t *sides, *next;
    Bracket *brackets;
    bool *entered;
    size_t count;
} Scan;

static Point node_point(const Scan *s, size_t node) {
    const size_t n = larger(s->cells + 1, 1);
    return (Point){.u = s->u[node % n], .v = s->v[node / n]};
}

/* The nodes of a rectangle that is a column, or whole rows. */
static mss_status scan_nodes(const Scan *s, size_t left, size_t width, size_t bottom, size_t height,
                             mss_error *error) {
    for (size_t j = 0; j < height; j++)
        for (size_t i = 0; i < width; i++)
            s->points[j * width + i] = (Point){.u = s->u[left + i], .v = s->v[bottom + j]};
    TRY(s->field->evaluate(s->field->context, width * height, s->points, s->band, error));
    for (size_t j = 0; j < height; j++) {
        const double *from = s->band + j * width;
        double *to = s->values + (bottom + j) * (s->cells + 1) + left;
        const double negligible = s->negligible;
#pragma omp simd
        for (size_t i = 0; i < width; i++)
            to[i] = fabs(from[i]) < negligible ? 0 : from[i];
    }
    return MSS_OK;
}

static mss_status inset_blank_edges(const Scan *s, mss_error *error) {
    const size_t n = s->cells + 1;
    for (size_t edge = 0; edge < 4; edge++) {
        const bool upright = edge < 2, far = edge % 2;
        const size_t stride = upright ? n : 1, first = far ? s->cells * (upright ? 1 : n) : 0;
        size_t blank = 0;
        for (size_t k = 0; k < n; k++)
            blank += fabs(s->values[first + k * stride]) > 0 ? 0U : 1U;
        if (blank <= 2)
            continue;
        (upright ? s->u : s->v)[far ? s->cells : 0] = far ? 1 - EDGE_INSET : EDGE_INSET;
        TRY(upright ? scan_nodes(s, first, 1, 0, n, error)
                    : scan_nodes(s, 0, n, first / n, 1, error));
    }
    return MSS_OK;
}

static mss_status add_side(Scan *s, size_t side, size_t a, size_t b, mss_error *error) {
    if (!GROW(s->arena, size_t, s->sides, s->count) ||
        !GROW(s->arena, Bracket, s->brackets, s->count))
        return NO_MEMORY(error);
    const size_t inside = s->values[a] < 0 ? a : b, outside = a + b - inside;
    s->sides[s->count] = side;
    s->brackets[s->count++] = (Bracket){.inside = node_point(s, inside),
                                        .outside = node_point(s, outside),
                                        .inside_value = s->values[inside],
                                        .outside_value = s->values[outside],
                                        .tolerance = VERTEX_TOLERANCE};
    return MSS_OK;
}

static mss_status find_sides(Scan *s, mss_error *error) {
    const size_t n = s->cells + 1;
    for (size_t j = 0; j < n; j++) {
        const double *row = s->values + j * n, *above = j < s->cells ? row + n : row;
        for (size_t i = 0; i < n; i++) {
            const bool inside = row[i] < 0;
            if (i + 1 < n && inside != (row[i + 1] < 0))
                TRY(add_side(s, 2 * (j * n + i), j * n + i, j * n + i + 1, error));
            if (inside != (above[i] < 0))
                TRY(add_side(s, 2 * (j * n + i) + 1, j * n + i, j * n + i + n, error));
        }
    }
    return MSS_OK;
}

static size_t index_of(const Scan *s, size_t side) {
    size_t low = 0, high = s->count;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(s->sides[middle] <= side ? &low : &high) = middle;
    }
    return low;
}

/* With the inside on its left, a curve enters a cell by a side that, walked anticlockwise, leads
 * from inside to outside. In a saddle the centre says by which side it leaves. */
static mss_status link_side(const Scan *s, size_t k, mss_error *error) {
    const size_t n = larger(s->cells + 1, 1), side = s->sides[k], node = side / 2;
    const bool starts_inside = s->values[node] < 0, upright = side % 2;
    const size_t entry = upright ? (starts_inside ? 1 : 3) : (starts_inside ? 0 : 2);
    const size_t position = upright ? node % n : node / n;
    s->next[k] = NONE;
    if (position == (entry == 1 || entry == 2 ? 0 : s->cells))
        return MSS_OK;
    const size_t cell = node - (entry == 1 ? 1 : entry == 2 ? n : 0);
    const size_t corners[] = {cell, cell + 1, cell + n + 1, cell + n},
                 sides[] = {2 * cell, 2 * cell + 3, 2 * (cell + n), 2 * cell + 1};
    const bool opposite_inside = s->values[corners[(entry + 2) % 4]] < 0,
               last_inside = s->values[corners[(entry + 3) % 4]] < 0;
    size_t turn = opposite_inside ? 1 : last_inside ? 2 : 3;
    if (opposite_inside && !last_inside) {
        const Point centre =
            point_between(node_point(s, corners[0]), node_point(s, corners[2]), 0.5);
        double value = 0;
        TRY(s->field->evaluate(s->field->context, 1, &centre, &value, error));
        turn = value < 0 ? 1 : 3;
    }
    s->next[k] = index_of(s, sides[(entry + turn) % 4]);
    s->entered[s->next[k]] = true;
    return MSS_OK;
}

mss_status curve_append(Arena *arena, Curve *curve, Point vertex, mss_error *error) {
    if (!GROW(arena, Point, curve->vertices, curve->count))
        return NO_MEMORY(error);
    curve->vertices[curve->count++] = vertex;
    return MSS_OK;
}

static double onto_edge(double coordinate) {
    return coordinate == EDGE_INSET ? 0 : coordinate == 1 - EDGE_INSET ? 1 : coordinate;
}

/* Follows the links from `first`, and cuts them on the way. */
static mss_status follow(const Scan *s, size_t first, Contour *contour, mss_error *error) {
    Curve curve = {.closed = s->entered[first]};
    for (size_t k = first; k != NONE;) {
        const Point root = s->brackets[k].root,
                    vertex = {.u = onto_edge(root.u), .v = onto_edge(root.v)};
        if (curve.count > 1 &&
            point_distance(vertex, curve.vertices[curve.count - 1]) < 100 * VERTEX_TOLERANCE)
            curve.count--;
        if (curve.count != 1 || point_distance(vertex, curve.vertices[0]) >= 100 * VERTEX_TOLERANCE)
            TRY(curve_append(s->keep, &curve, vertex, error));
        const size_t next = s->next[k];
        s->next[k] = NONE;
        k = next;
    }
    if (curve.count < 2)
        return MSS_OK; /* the field only touches zero */
    if (!GROW(s->keep, Curve, contour->curves, contour->count))
        return NO_MEMORY(error);
    contour->curves[contour->count++] = curve;
    return MSS_OK;
}

static bool edge_is_inside(const Scan *s) {
    size_t inside = 0;
    for (size_t i = 0; i <= s->cells; i++)
        inside += s->values[i] < 0;
    return 2 * inside > s->cells;
}

static mss_status scan_square(Scan *s, mss_error *error) {
    const size_t n = s->cells + 1, rows = smaller(n, larger(1, BAND_POINTS / n));
    s->u = NEW(s->arena, double, n);
    s->v = NEW(s->arena, double, n);
    s->values = NEW(s->arena, double, n *n);
    s->points = NEW(s->arena, Point, rows * n);
    s->band = NEW(s->arena, double, rows *n);
    if (!s->u || !s->v || !s->values || !s->points || !s->band)
        return NO_MEMORY(error);
    for (size_t i = 0; i < n; i++)
        s->u[i] = s->v[i] = (double)i / (double)s->cells;
    for (size_t bottom = 0; bottom < n; bottom += rows)
        TRY(scan_nodes(s, 0, n, bottom, smaller(rows, n - bottom), error));
    return inset_blank_edges(s, error);
}

static mss_status trace(Scan *s, Contour *contour, mss_error *error) {
    TRY(scan_square(s, error));
    TRY(find_sides(s, error));
    *contour = (Contour){.edge_inside = edge_is_inside(s)};
    if (s->count == 0)
        return MSS_OK;
    TRY(find_roots(s->arena, s->field, s->brackets, s->count, error));
    s->next = NEW(s->arena, size_t, s->count);
    s->entered = NEW(s->arena, bool, s->count);
    if (!s->next || !s->entered)
        return NO_MEMORY(error);
    for (size_t k = 0; k < s->count; k++)
        TRY(link_side(s, k, error));
    for (int closed = 0; closed < 2; closed++)
        for (size_t k = 0; k < s->count; k++)
            if (s->next[k] != NONE && s->entered[k] == closed)
                TRY(follow(s, k, contour, error));
    return MSS_OK;
}

mss_status contour_trace(Arena *arena, const Field *field, size_t cells, double negligible,
                         Contour *contour, mss_error *error) {
    Arena scratch = {0};
    const mss_status status = trace(&(Scan){.arena = &scratch,
                                            .keep = arena,
                                            .field = field,
                                            .cells = cells,
                                            .negligible = negligible},
                                    contour, error);
    arena_free(&scratch);
    return status;
}
