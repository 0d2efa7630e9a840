/* Every size at which the analysis changes its method or its effort, with the reason. */
#ifndef MSS_SPECTRUM_CHOOSER_H
#define MSS_SPECTRUM_CHOOSER_H

#include "base/status.h"

/* Orders of a block; a complex state counts twice. */
enum {
    /* Closed forms give the exponential, the inverse and the dominant root on rows of points. */
    LARGEST_LANE_ORDER = 2,
    /* LAPACK on the packed matrix costs n^6, and is faster than ARPACK up to here. */
    LARGEST_QUICK_ORDER = 14,
    /* Here it takes some seconds: worth it if ARPACK fails, or if nothing else applies. Only
     * LAPACK's verdict uses the factors' measured errors, so they are not measured beyond. */
    LARGEST_DENSE_ORDER = 64,
    /* A tenth of a second: worth it to settle a verdict that ARPACK left open. */
    LARGEST_SECOND_OPINION = 32,
    /* One LU of the packed matrix gives stationary moments faster than their series. */
    LARGEST_PACKED_STATIONARY = 32,
    /* `radius` computes `exact` for its findings, unasked, while that goes unnoticed. */
    LARGEST_UNASKED_EXACT = 50,
    /* Sampling a range of this rank pays from twice this order on. */
    SAMPLED_RANK = 96,
    /* LAPACK finds all modes of a sparse drift in a tenth of a second; then a few stand for them.
     */
    LARGEST_WITH_ALL_MODES = 400,
    /* From here on one matrix product employs all threads, so points go one at a time. */
    SMALLEST_SHARED_POINT = 256
};

/* A longer basis takes fewer products on hard problems, but ARPACK always fills it once. */
static inline size_t arnoldi_basis_size(size_t order) {
    return order > 100 ? 12 : 24;
}

/* Points that make a task of about a millisecond, if they are not on rows. */
static inline size_t points_per_task(size_t states, bool by_quadrature) {
    return states <= 6 && !by_quadrature ? 32 : states <= 2 ? 4 : 1;
}

/* These defaults keep a region or a search within seconds, as far as a coarse one can. */
static inline size_t default_boundary_cells(size_t states) {
    return states <= 4 ? 128 : states <= 10 ? 48 : 16;
}

static inline size_t default_grid_points(size_t states) {
    return states <= 10 ? 101 : 11;
}

typedef struct StepEffort {
    double resolution; /* samples in each half period, and in each `spacing` factors e */
    double spacing;
    double half_periods;   /* of the default range */
    size_t resonant_modes; /* whose beats are sampled */
    bool thorough;         /* shallow dips are followed, and each extremum of a polynomial */
} StepEffort;

enum { MOST_RESONANT_MODES = 6 };

static inline StepEffort step_effort(size_t order) {
    return order <= LARGEST_QUICK_ORDER ? (StepEffort){32, 1, 100, MOST_RESONANT_MODES, true}
                                        : (StepEffort){4, 2, 8, 1, false};
}

#endif
