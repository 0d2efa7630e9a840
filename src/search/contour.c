#include "search/contour.h"

/* Vertices this close are one root, found from two sides of a node. */
static const double SAME_VERTEX = 100 * VERTEX_TOLERANCE;

static const size_t NONE = SIZE_MAX;

typedef struct Tracing {
    Arena *arena, *keep; /* for the scan, and for the curves */
    const Field *field;
    size_t columns, rows;
    const double *u, *v, *values;
    /* The sides with a sign change, in rising order of their numbers. Side 2k runs right from node
     * k, and side 2k + 1 up. */
    size_t *sides, *next;
    Bracket *brackets;
    bool *entered;
    size_t count;
} Tracing;

static Point node_point(const Tracing *s, size_t node) {
    const size_t n = larger(s->columns, 1);
    return (Point){.u = s->u[node % n], .v = s->v[node / n]};
}

static mss_status add_side(Tracing *s, size_t side, size_t a, size_t b, mss_error *error) {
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

static mss_status find_sides(Tracing *s, mss_error *error) {
    const size_t n = s->columns;
    for (size_t j = 0; j < s->rows; j++) {
        const double *row = s->values + j * n, *above = j + 1 < s->rows ? row + n : row;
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

static size_t index_of(const Tracing *s, size_t side) {
    size_t low = 0, high = s->count;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(s->sides[middle] <= side ? &low : &high) = middle;
    }
    return low;
}

/* With the inside on its left, a curve enters a cell by a side that, walked anticlockwise, leads
 * from inside to outside. In a saddle the centre says by which side it leaves. */
static mss_status link_side(const Tracing *s, size_t k, mss_error *error) {
    const size_t n = larger(s->columns, 1), side = s->sides[k], node = side / 2;
    const bool starts_inside = s->values[node] < 0, upright = side % 2;
    const size_t entry = upright ? (starts_inside ? 1 : 3) : (starts_inside ? 0 : 2);
    const size_t position = upright ? node % n : node / n;
    s->next[k] = NONE;
    if (position == (entry == 1 || entry == 2 ? 0 : (upright ? n : s->rows) - 1))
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
static mss_status follow(const Tracing *s, size_t first, Contour *contour, mss_error *error) {
    Curve curve = {.closed = s->entered[first]};
    for (size_t k = first; k != NONE;) {
        const Point root = s->brackets[k].root,
                    vertex = {.u = onto_edge(root.u), .v = onto_edge(root.v)};
        if (curve.count > 1 &&
            point_distance(vertex, curve.vertices[curve.count - 1]) < SAME_VERTEX)
            curve.count--;
        if (curve.count != 1 || point_distance(vertex, curve.vertices[0]) >= SAME_VERTEX)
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

static bool edge_is_inside(const Tracing *s) {
    size_t inside = 0;
    for (size_t i = 0; i < s->columns; i++)
        inside += s->values[i] < 0;
    return 2 * inside >= s->columns;
}

static mss_status trace(Tracing *s, Contour *contour, mss_error *error) {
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

mss_status contour_on_lattice(Arena *arena, const Field *field, const Lattice *lattice,
                              Contour *contour, mss_error *error) {
    Arena scratch = {0};
    const mss_status status = trace(&(Tracing){.arena = &scratch,
                                               .keep = arena,
                                               .field = field,
                                               .columns = lattice->columns,
                                               .rows = lattice->rows,
                                               .u = lattice->u,
                                               .v = lattice->v,
                                               .values = lattice->values},
                                    contour, error);
    arena_free(&scratch);
    return status;
}

mss_status contour_trace(Arena *arena, const Field *field, size_t cells, double negligible,
                         Contour *contour, mss_error *error) {
    Lattice lattice;
    TRY(lattice_create(arena, cells, &lattice, error));
    TRY(lattice_scan(arena, field, negligible, &lattice, error));
    return contour_on_lattice(arena, field, &lattice, contour, error);
}
