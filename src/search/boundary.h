/* The curves on which the radius is 1. */
#ifndef MSS_SEARCH_BOUNDARY_H
#define MSS_SEARCH_BOUNDARY_H

#include "search/contour.h"
#include "spectrum/sweep.h"

typedef struct Boundary {
    Sweep sweep;     /* the caller's to prepare */
    Contour contour; /* in window coordinates, with the stable side inside */
    Gaps gaps;       /* of the scan; they count as not stable */
    bool unsure;     /* there are signs of features that the curves lack */
    Arena arena;     /* the caller's to free */
} Boundary;

/* The cells along each axis that the scan takes unless told otherwise. */
size_t default_resolution(const Sweep *sweep);

mss_status boundaries_find(const Farm *farm, const Window *window, size_t cells,
                           Boundary *boundaries, size_t count, mss_error *error);

#endif
