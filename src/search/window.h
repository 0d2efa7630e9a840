/* The rectangle of parameters that a region is sought in. */
#ifndef MSS_SEARCH_WINDOW_H
#define MSS_SEARCH_WINDOW_H

#include "base/status.h"

#include <math.h>

typedef struct Axis {
    size_t parameter;
    const char *name, *label;
    double from, to;
    bool logarithmic;
} Axis;

typedef struct Window {
    Axis x, y;
} Window;

/* In window coordinates, which run from 0 to 1 along each axis. */
typedef struct Point {
    double u, v;
} Point;

/* The value `part` of `whole` along the axis; the ends are exact. */
static inline double axis_value(const Axis *axis, double part, double whole) {
    if (part <= 0 || part >= whole)
        return part <= 0 ? axis->from : axis->to;
    if (axis->logarithmic)
        return pow(10, (log10(axis->from) * (whole - part) + log10(axis->to) * part) / whole);
    return (axis->from * (whole - part) + axis->to * part) / whole;
}

#endif
