/* The figure of a region, whose subject is a RegionResult. */
#ifndef MSS_REPORT_REGION_H
#define MSS_REPORT_REGION_H

#include "report/caveats.h"
#include "search/boundary.h"

#define TICKS_LEGEND "ticks on the stable side"

/* A mark or a verdict. */
typedef struct Dot {
    size_t panel;
    double x, y;
    SeriesKind look;
    size_t style;
} Dot;

typedef struct RegionResult {
    const Problem *problem;
    Boundary *boundaries;
    Dot *dots;
    size_t dot_count;
} RegionResult;

const char *axis_label(Figure *figure, const Axis *axis);

/* NULL without panels. */
const char *panel_title(Figure *figure, const Region *region, size_t panel);

mss_status region_draw(const void *subject, Figure *figure, mss_error *error);

#endif
