#ifndef MSS_VERIFY_SAMPLES_H
#define MSS_VERIFY_SAMPLES_H

#include "search/boundary.h"

/* Up to `count` points on each side of the boundary, spread along its curves, in window
 * coordinates. A boundary without curves gets `count` points spread over the window. Points where
 * the radius is not defined are left out. */
mss_status sample_beside_boundary(Arena *arena, const Window *window, const Boundary *boundary,
                                  size_t count, Curve *points, mss_error *error);

#endif
