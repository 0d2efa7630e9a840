/* A scheme as users name it, such as "theta-maruyama-dsl:theta=0.5". */
#ifndef MSS_SCHEME_SCHEME_H
#define MSS_SCHEME_SCHEME_H

#include "base/moment.h"
#include "scheme/definition.h"

/* What goes into the exponential. */
typedef enum Lawson { PLAIN, DRIFT_LAWSON, FULL_LAWSON } Lawson;

/* Nodes are those of the study's graph. */
typedef struct Scheme {
    const char *name, *title;
    const Definition *definition; /* NULL for `exact`, the equation itself */
    Lawson lawson;
    Node options[MAX_SCHEME_OPTIONS];
    bool clipped;
    Node clip;             /* the bound on dW / sqrt(h) */
    unsigned newton_steps; /* 0 to iterate to convergence */
    MomentOrder moment;    /* whose growth its radius is */
} Scheme;

/* The options' values at the study's own point. */
void scheme_option_values(const Scheme *scheme, const Graph *graph,
                          double values[MAX_SCHEME_OPTIONS]);

/* Only their number. */
mss_status scheme_check_noises(const Scheme *scheme, size_t noises, mss_error *error);

/* Fails unless the equation, a copy without axes, is of the kind that the scheme is for. */
mss_status scheme_check_equation(const Scheme *scheme, const Equation *equation, mss_error *error);

#endif
