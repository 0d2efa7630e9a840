/* How far to the left of 0 a scheme is stable wherever the real scalar test equation is. */
#ifndef MSS_EXACT_LENGTH_H
#define MSS_EXACT_LENGTH_H

#include "equation/equation.h"

typedef struct LengthQuery {
    const Graph *graph; /* exact, with the axes lambda and mu */
    Node margin;        /* it changes sign, or vanishes, where the radius reaches 1 */
    size_t degree;      /* about its own in lambda */
    Calculus calculus;  /* of that lambda */
    Calculus measure;   /* of the lambda whose length is wanted */
    bool on_edge;       /* the radius grows with lambda, so only the equation's edge counts */
    double beyond;      /* Ito's -lambda at some unstable point */
} LengthQuery;

/* The length is between the two, which are NaN if the margin is of no form that can be searched. */
mss_status find_length(const LengthQuery *query, double *low, double *high, mss_error *error);

#endif
