/* A field's values where upright and level lines cross on the unit square. */
#ifndef MSS_SEARCH_LATTICE_H
#define MSS_SEARCH_LATTICE_H

#include "search/roots.h"

typedef struct Lattice {
    size_t columns, rows;
    double *u, *v;  /* rising */
    double *values; /* row after row */
} Lattice;

/* Where the field is zero or undefined along a whole edge, the scan looks this far in instead. */
#define EDGE_INSET 1e-7

/* Even lines for `cells` x `cells` squares, without values. */
mss_status lattice_create(Arena *arena, size_t cells, Lattice *lattice, mss_error *error);

/* Values smaller than `negligible` become zero. */
mss_status lattice_scan(Arena *arena, const Field *field, double negligible, Lattice *lattice,
                        mss_error *error);

#endif
