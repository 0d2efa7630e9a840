/* The dominant moment itself of a small operator, from a good guess at it. */
#ifndef MSS_SPECTRUM_DAVIDSON_H
#define MSS_SPECTRUM_DAVIDSON_H

#include "operator/factors.h"

typedef struct Moment {
    double *matrix;  /* symmetric, with a positive trace and a Frobenius norm of 1 */
    double value;    /* its eigenvalue */
    double scale;    /* what an error of that is held against */
    double rounding; /* how far rounding may move it */
} Moment;

/* `moment->matrix` holds the guess, or zeros. The tolerance is a fraction of the scale. Nothing
 * proves the result, which only guides a search. Spoils the list. */
mss_status dominant_moment(Arena *arena, FactorList *list, double tolerance, Moment *moment,
                           mss_error *error);

#endif
