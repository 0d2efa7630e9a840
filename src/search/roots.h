/* Many roots at once, so that each round of the search is one sweep. */
#ifndef MSS_SEARCH_ROOTS_H
#define MSS_SEARCH_ROOTS_H

#include "base/arena.h"
#include "search/window.h"

/* A function of points. Negative values are inside; zero, positive ones and NaN are outside. */
typedef struct Field {
    mss_status (*evaluate)(void *context, size_t count, const Point *points, double *values,
                           mss_error *error);
    void *context;
} Field;

typedef struct Bracket {
    Point inside, outside;
    double inside_value, outside_value;
    double tolerance; /* as a distance */
    Point root;       /* the result: a zero, or a jump across zero */
} Bracket;

mss_status find_roots(Arena *arena, const Field *field, Bracket *brackets, size_t count,
                      mss_error *error);

static inline Point point_between(Point a, Point b, double part) {
    return (Point){.u = a.u + part * (b.u - a.u), .v = a.v + part * (b.v - a.v)};
}

static inline double point_distance(Point a, Point b) {
    return sqrt((a.u - b.u) * (a.u - b.u) + (a.v - b.v) * (a.v - b.v));
}

#endif
