#include "search/lattice.h"

/* The scan goes in bands that stay in the cache. */
enum { BAND_POINTS = 1200 };

typedef struct Scan {
    const Field *field;
    double negligible;
    Lattice *lattice;
    Point *points; /* these two hold a band of rows, or a column */
    double *band;
} Scan;

mss_status lattice_create(Arena *arena, size_t cells, Lattice *lattice, mss_error *error) {
    const size_t n = cells + 1;
    *lattice =
        (Lattice){.columns = n, .rows = n, .u = NEW(arena, double, n), .v = NEW(arena, double, n)};
    if (!lattice->u || !lattice->v)
        return NO_MEMORY(error);
    for (size_t i = 0; i < n; i++)
        lattice->u[i] = lattice->v[i] = (double)i / (double)cells;
    return MSS_OK;
}

/* The nodes of a rectangle that is a column, or whole rows. */
static mss_status scan_nodes(const Scan *s, size_t left, size_t width, size_t bottom, size_t height,
                             mss_error *error) {
    const Lattice *l = s->lattice;
    for (size_t j = 0; j < height; j++)
        for (size_t i = 0; i < width; i++)
            s->points[j * width + i] = (Point){.u = l->u[left + i], .v = l->v[bottom + j]};
    TRY(s->field->evaluate(s->field->context, width * height, s->points, s->band, error));
    for (size_t j = 0; j < height; j++) {
        const double *from = s->band + j * width;
        double *to = l->values + (bottom + j) * l->columns + left;
        const double negligible = s->negligible;
#pragma omp simd
        for (size_t i = 0; i < width; i++)
            to[i] = fabs(from[i]) < negligible ? 0 : from[i];
    }
    return MSS_OK;
}

static mss_status inset_if_blank(const Scan *s, bool upright, bool far, mss_error *error) {
    const Lattice *l = s->lattice;
    const size_t line = far ? (upright ? l->columns : l->rows) - 1 : 0,
                 stride = upright ? l->columns : 1, first = line * (upright ? 1 : l->columns);
    size_t blank = 0;
    for (size_t k = 0; k < (upright ? l->rows : l->columns); k++)
        blank += fabs(l->values[first + k * stride]) > 0 ? 0U : 1U;
    if (blank <= 2)
        return MSS_OK;
    (upright ? l->u : l->v)[line] = far ? 1 - EDGE_INSET : EDGE_INSET;
    return upright ? scan_nodes(s, line, 1, 0, l->rows, error)
                   : scan_nodes(s, 0, l->columns, line, 1, error);
}

mss_status lattice_scan(Arena *arena, const Field *field, double negligible, Lattice *l,
                        mss_error *error) {
    const size_t height = smaller(l->rows, larger(1, BAND_POINTS / l->columns)),
                 room = larger(height * l->columns, l->rows);
    const Scan scan = {.field = field,
                       .negligible = negligible,
                       .lattice = l,
                       .points = NEW(arena, Point, room),
                       .band = NEW(arena, double, room)};
    l->values = NEW(arena, double, l->rows * l->columns);
    if (!l->values || !scan.points || !scan.band)
        return NO_MEMORY(error);
    for (size_t bottom = 0; bottom < l->rows; bottom += height)
        TRY(scan_nodes(&scan, 0, l->columns, bottom, smaller(height, l->rows - bottom), error));
    for (size_t edge = 0; edge < 4; edge++)
        TRY(inset_if_blank(&scan, edge < 2, edge % 2, error));
    return MSS_OK;
}
