#ifndef MSS_SEARCH_GRID_H
#define MSS_SEARCH_GRID_H

#include "spectrum/sweep.h"

typedef struct Grid {
    size_t nx, ny;
    double *x, *y;
} Grid;

/* The zeros that `radii` must have room for: a little more than the grid. */
size_t grid_room(const Grid *grid);

/* Fills `radii` row after row, with NaN where the operator cannot be formed. */
mss_status grid_fill(const Farm *farm, const Sweep *sweep, const Grid *grid, double *radii,
                     Gaps *gaps, mss_error *error);

/* ln(radius)/step for each of those radii. At a step of 0 it is the rate just beside. */
mss_status grid_rates(const Sweep *sweep, const Grid *grid, const double *radii, double *rates,
                      mss_error *error);

#endif
