/* What the jobs over a region share. Results go by scheme and then by panel. */
#ifndef MSS_API_REGION_H
#define MSS_API_REGION_H

#include "api/caveats.h"
#include "search/boundary.h"

/* Requires a region, on which stability means something. */
mss_status region_check(Job *job);

mss_status region_sweep(Job *job, size_t index, Neutrality neutrality, Sweep *sweep);
mss_status region_report_sweep(Job *job, const Sweep *sweep, const Gaps *gaps, size_t total,
                               const char *consequence);

/* A mark or a verdict. */
typedef struct Dot {
    size_t panel;
    double x, y;
    Look look;
    size_t style;
} Dot;

typedef struct RegionResult {
    const Problem *problem;
    Boundary *boundaries;
    Dot *dots;
    size_t dot_count;
} RegionResult;

/* Finds the boundaries, and puts dots at the marks. */
mss_status region_find(Job *job, const Farm *farm, RegionResult *result);

/* Puts a dot at a place without axes, in each panel that it lies in. */
mss_status region_add_dot(Job *job, RegionResult *result, const Place *place, Look look,
                          size_t style);

/* `subject` is a RegionResult. */
mss_status region_draw(const void *subject, Figure *figure, mss_error *error);

const char *axis_label(Figure *figure, const Axis *axis);

/* NULL without panels. */
const char *panel_title(Figure *figure, const Region *region, size_t panel);

#endif
