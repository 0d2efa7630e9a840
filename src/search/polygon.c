#include "search/contour.h"

static const Point CORNERS[] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};

/* From 0 to 4, anticlockwise round the square. */
static double edge_position(Point p) {
    const double distances[] = {p.v, 1 - p.u, 1 - p.v, p.u}, along[] = {p.u, p.v, 1 - p.u, 1 - p.v};
    size_t nearest = 0;
    for (size_t side = 1; side < 4; side++)
        if (distances[side] < distances[nearest])
            nearest = side;
    return (double)nearest + along[nearest];
}

static mss_status append_curve(Arena *arena, Curve *polygon, const Curve *curve, mss_error *error) {
    for (size_t k = 0; k < curve->count; k++)
        TRY(curve_append(arena, polygon, curve->vertices[k], error));
    return MSS_OK;
}

/* From the end of an open curve the inside goes on along the edge, up to the start of the next. */
static mss_status walk_edge(Arena *arena, const Contour *contour, size_t *current, Curve *polygon,
                            mss_error *error) {
    const double from = edge_position(polygon->vertices[polygon->count - 1]);
    double shortest = INFINITY;
    for (size_t k = 0; k < contour->count; k++) {
        const double way = fmod(edge_position(contour->curves[k].vertices[0]) - from + 4, 4);
        if (!contour->curves[k].closed && way < shortest) {
            shortest = way;
            *current = k;
        }
    }
    for (size_t corner = (size_t)from + 1; (double)corner < from + shortest; corner++)
        TRY(curve_append(arena, polygon, CORNERS[corner % 4], error));
    return MSS_OK;
}

mss_status contour_polygon(Arena *arena, const Contour *contour, Curve *polygon, mss_error *error) {
    *polygon = (Curve){.closed = true};
    bool *used = NEW(arena, bool, contour->count);
    if (!used)
        return NO_MEMORY(error);
    const bool any_open = contour->count > 0 && !contour->curves[0].closed;
    for (size_t corner = 0; !any_open && contour->edge_inside && corner <= 4; corner++)
        TRY(curve_append(arena, polygon, CORNERS[corner % 4], error));
    for (size_t first = 0; first < contour->count; first++) {
        if (used[first])
            continue;
        for (size_t k = first; !used[k];) {
            used[k] = true;
            TRY(append_curve(arena, polygon, &contour->curves[k], error));
            if (!contour->curves[k].closed)
                TRY(walk_edge(arena, contour, &k, polygon, error));
        }
        TRY(curve_append(arena, polygon, contour->curves[first].vertices[0], error));
        TRY(curve_append(arena, polygon, polygon->vertices[0], error));
    }
    return MSS_OK;
}
