/* The dominant eigenvalue of a map that keeps matrices positive semidefinite, by Arnoldi's process.
 */
#ifndef MSS_SPECTRUM_PERRON_H
#define MSS_SPECTRUM_PERRON_H

#include "spectrum/spectrum.h"

typedef struct Perron {
    Arena *arena;
    size_t n;
    void (*apply)(void *context, const double *x, double *out, double *work);
    void *context;
    double rounding;      /* the relative error of the map, if it is known */
    size_t most_products; /* for each solve */
    bool crowded;         /* nothing else can take over, so a longer basis is worth its cost */
    double *vector;       /* packed: the last eigenvector, which starts the next solve */
    double *x, *image, *work;
    double scale, fill;
} Perron;

/* The first seven fields are the caller's to set. */
mss_status perron_prepare(Perron *perron, mss_error *error);

mss_status perron_solve(Perron *perron, double tolerance, double *value, mss_error *error);

/* Checks the last solve, which must have been to full accuracy, and bounds its error. */
mss_status perron_check(Perron *perron, double value, Eigenvalue *found, mss_error *error);

#define PERRON_TOLERANCE 1e-13

#endif
