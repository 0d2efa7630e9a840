/* One factor of a cycle; see cycle.h. */
#ifndef MSS_OPERATOR_LEG_H
#define MSS_OPERATOR_LEG_H

#include "operator/factors.h"

enum { WIDEST_STENCIL = 6 };

/* Up to so many inputs, a matrix on packed moments is cheaper than the factors. */
enum { MOST_PACKED_INPUTS = 12 };

/* A delayed value: the sum of weights[k] Y[n - lag - k]. */
typedef struct Stencil {
    size_t lag, count;
    double weights[WIDEST_STENCIL];
} Stencil;

/* One step. Its inputs are the head and then each tap's values. */
typedef struct Leg {
    double *mean;    /* the new head's, by the inputs */
    double *moments; /* the same for packed second moments; NULL if there are too many, and then: */
    const FactorList
        *map; /* a step, or a generator whose mean part is half of its flow over `span` */
    double span;
    double exponent; /* all that is 2^exponent times too small, and second moments by its square */
    double growth;   /* the log2 by which the head's unit grows */
    const Stencil *taps;
} Leg;

/* From a step's factors on the inputs, or as a generator's flow over the span. The list must stay,
 * and is spoilt. */
mss_status leg_create(Arena *arena, size_t head, FactorList *list, double span, Leg *leg,
                      mss_error *error);

/* The second moments of the new head, from those of the inputs in x, which it spoils. `room` is for
 * three such matrices. */
void leg_moments(const Leg *leg, size_t head, size_t inputs, double *x, double *out, double *room);

#endif
