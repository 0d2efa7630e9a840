/* The heat maps of a GridResult. */
#ifndef MSS_REPORT_GRID_H
#define MSS_REPORT_GRID_H

#include "report/region.h"
#include "search/grid.h"

typedef struct GridResult {
    const Problem *problem;
    Grid grid;
    double *radii;
    double *rates; /* NULL unless the figure is to show them */
} GridResult;

mss_status draw_grid(const void *subject, Figure *figure, mss_error *error);

#endif
