/* Every size at which the analysis changes its method or its effort, with the reason. */
#ifndef MSS_SPECTRUM_CHOOSER_H
#define MSS_SPECTRUM_CHOOSER_H

#include "base/status.h"

/* Orders of a block; a complex state counts twice. */
enum {
    /* Closed forms give the exponential, the inverse and the dominant root on rows of points. */
    LARGEST_CLOSED_FORM = 2,
    /* A few LUs of the packed matrix across lanes cost n^6 too, and beat ARPACK up to here. */
    LARGEST_LANE_ORDER = 20,
    /* Of all blocks together: the search for those that suit lanes looks at every entry. */
    MOST_LANE_STATES = 128,
    /* LAPACK on the packed matrix costs n^6, and is faster than ARPACK up to here. */
    LARGEST_QUICK_ORDER = 12,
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
    /* Without noise, a period is one matrix of the block's own order, integrated up to here. */
    LARGEST_MEAN_PERIOD = 100,
    /* A cycle's packed matrix takes a pass through it for each column, so Arnoldi wins early. */
    LARGEST_PACKED_CYCLE = 4,
    /* From here on one matrix product employs all threads, so points go one at a time. */
    SMALLEST_SHARED_POINT = 256
};

/* `exact` refines a delay up to so many remembered values, and a period up to so many times the
 * cube of a leg's inputs: seconds for one point, and hundredths in a sweep. */
enum { LONGEST_CLOSE_HISTORY = 800, LONGEST_SWEPT_HISTORY = 200, STEADY_ADVANTAGE = 16 };
#define MOST_CLOSE_LEG_WORK 1e8
#define MOST_SWEPT_LEG_WORK 4e6

/* Enough for nearly all problems to need no restart. Where points go one at a time, no thread waits
 * for ARPACK, and memory counts for more. */
static inline size_t first_basis_size(size_t order) {
    return order < SMALLEST_SHARED_POINT ? 64 : 16;
}

/* A longer basis takes fewer products on hard problems, but ARPACK always fills it once. */
static inline size_t arnoldi_basis_size(size_t order) {
    return order > 100 ? 12 : 24;
}

/* Up to this order, the basis for a crowded spectrum fits in some hundred megabytes. */
enum { CROWDED_BASIS = 60, LARGEST_CROWDED_ORDER = 1000 };

/* Points that make a task of about a millisecond, if they are not on rows. */
static inline size_t points_per_task(size_t states, bool by_quadrature) {
    return states <= 6 && !by_quadrature ? 32 : states <= 2 ? 4 : 1;
}

enum { SCALAR_MOMENTS_PER_TASK = 128 };

/* The same in lanes, by the order of the largest block; a task's tape and memory must pay too. */
enum { CLOSED_FORMS_PER_TASK = 1 << 14, MEANS_PER_TASK = 1 << 11 };

static inline size_t lane_points_per_task(size_t order) {
    return order <= 4 ? 2048 : order <= 7 ? 256 : order <= 12 ? 64 : 16;
}

/* From this many points in a task on, a boundary's rounds are too short to share among threads. */
enum { LIGHT_TASK = 2048 };

/* These defaults keep a region or a search within seconds, as far as a coarse one can. */
static inline size_t default_boundary_cells(size_t states) {
    return states <= 4 ? 128 : states <= 10 ? 48 : 16;
}

enum { MOST_CYCLE_CELLS = 64 }; /* with a delay, or a period that is not in lanes */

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

/* Up to the second, the thousands of samples of a thorough search take under a second in lanes. */
enum { MOST_RESONANT_MODES = 6, LARGEST_THOROUGH_ORDER = 14 };

static inline StepEffort step_effort(size_t order) {
    return order <= LARGEST_THOROUGH_ORDER ? (StepEffort){32, 1, 100, MOST_RESONANT_MODES, true}
                                           : (StepEffort){4, 2, 8, 1, false};
}

#endif
