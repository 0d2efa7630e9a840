/* The joint mean and covariance of the last values of a linear recurrence
 *
 *     Y' = the sum of K Y(lag) over some terms, plus a noise that is uncorrelated with the past.
 *
 * They stand in a ring, so a step writes one row and one column of blocks. */
#ifndef MSS_SIMULATE_LAGGED_LAW_H
#define MSS_SIMULATE_LAGGED_LAW_H

#include "linalg/matrix.h"

/* The covariance then takes 128 MiB. */
enum { LARGEST_LAGGED_ORDER = 4096 };

/* A lag of 0 is the newest value. A NULL matrix is zero. */
typedef struct LaggedTerm {
    size_t lag;
    const double *matrix;
} LaggedTerm;

typedef struct LaggedLaw {
    size_t n, slots, newest;
    double *mean, *covariance, *work;
    double exponent; /* the values are 2^this times those that are held */
} LaggedLaw;

/* All values are `initial`, for certain. For NULL they are independent, of mean 0 and variance 1.
 */
mss_status lagged_law_create(Arena *arena, size_t n, size_t slots, const double *initial,
                             LaggedLaw *law, mss_error *error);

static inline double *lagged_mean(const LaggedLaw *law, size_t lag) {
    return law->mean + (law->newest + law->slots - lag) % law->slots * law->n;
}

/* Its rows are n * slots apart. */
static inline double *lagged_covariance(const LaggedLaw *law, size_t row_lag, size_t column_lag) {
    return law->covariance + (size_t)(lagged_mean(law, row_lag) - law->mean) * law->n * law->slots +
           (lagged_mean(law, column_lag) - law->mean);
}

/* sum += factor E[Z Z'], where Z is the terms' sum. */
void lagged_add_square(const LaggedLaw *law, const LaggedTerm *terms, size_t count, double factor,
                       double *sum);

/* Takes a step whose noise has that covariance, and forgets the oldest value. */
void lagged_push(LaggedLaw *law, const LaggedTerm *terms, size_t count, const double *noise);

/* Keeps what is held within a double's range. Returns the sum of its mean squares. */
double lagged_rescale(LaggedLaw *law);

#endif
