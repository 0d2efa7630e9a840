/* Whether the linear equation that stands for one with functions tells of its stability. */
#ifndef MSS_EQUATION_REST_POINT_H
#define MSS_EQUATION_REST_POINT_H

#include "equation/equation.h"

typedef struct Linearity {
    bool affine; /* or linear, or closed: its second moments are those of an affine equation */
    bool closed; /* see closure.h */
    bool noise_left_out; /* a noise does not vanish at the equilibrium */
    bool jump_left_out;  /* and it is a jump */
    bool rough;          /* the drift vanishes there only to some digits */
    /* After a failure: */
    bool forced;     /* the linearisation depends on t */
    bool absent;     /* there is no such equation or rest point at this place */
    double residual; /* of the drift at the equilibrium, if that is the fault */
    size_t component;
} Linearity;

/* For a copy without axes, which it may change: fails unless the linearisation exists. */
mss_status check_equilibrium(Equation *equation, Linearity *linearity, mss_error *error);

#endif
