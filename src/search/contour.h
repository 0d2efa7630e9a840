/* The curves on which a field on the unit square is zero. */
#ifndef MSS_SEARCH_CONTOUR_H
#define MSS_SEARCH_CONTOUR_H

#include "search/lattice.h"

/* The inside lies to its left. A closed curve repeats its first vertex; an open one starts and ends
 * on the square's edge. */
typedef struct Curve {
    Point *vertices;
    size_t count;
    bool closed;
} Curve;

typedef struct Contour {
    Curve *curves;
    size_t count;
    bool edge_inside; /* if no curve is open: whether the square's edge is inside */
} Contour;

/* Puts a root on each side of a cell where the sign changes. */
mss_status contour_on_lattice(Arena *arena, const Field *field, const Lattice *lattice,
                              Contour *contour, mss_error *error);

/* The same after an even scan. */
mss_status contour_trace(Arena *arena, const Field *field, size_t cells, double negligible,
                         Contour *contour, mss_error *error);

/* Adds vertices until every chord lies close to the curve. Its looks to the side pass over no line
 * of `stops`, which may be NULL: so a finger with a line in it is found, however thin. */
mss_status contour_refine(Arena *arena, const Field *field, size_t cells, const Lattice *stops,
                          Contour *contour, mss_error *error);

/* The inside as one polygon. Its rings are tied to the first by edges that are walked both ways,
 * so that holes stay empty when it is filled. */
mss_status contour_polygon(Arena *arena, const Contour *contour, Curve *polygon, mss_error *error);

/* Vertices are found to this distance. */
#define VERTEX_TOLERANCE 1e-13

mss_status curve_append(Arena *arena, Curve *curve, Point vertex, mss_error *error);

#endif
