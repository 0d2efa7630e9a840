/* The solution of M' = G(t) M from the identity, by Radau's collocation with steps that adapt. */
#ifndef MSS_LINALG_MONODROMY_H
#define MSS_LINALG_MONODROMY_H

#include "linalg/matrix.h"

typedef struct LinearOde {
    size_t n;
    /* Writes G into a matrix of zeros. */
    mss_status (*matrix)(void *context, double time, double *out, mss_error *error);
    void *context;
    double end;
    const double *breaks; /* rising times at which G may jump */
    size_t break_count;
    double tolerance;    /* for a step against its two halves, relative to M */
    double longest_step; /* so that nothing in G is overlooked */
} LinearOde;

/* Into the entries that `out` has. `*likely_error` is relative to the largest of them. */
mss_status monodromy(Arena *arena, const LinearOde *ode, ScaledMatrix *out, double *likely_error,
                     mss_error *error);

#endif
