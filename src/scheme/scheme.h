/* A scheme as users name it, such as "theta-maruyama-dsl:theta=0.5". */
#ifndef MSS_SCHEME_SCHEME_H
#define MSS_SCHEME_SCHEME_H

#include "expr/parse.h"
#include "scheme/tableau.h"

/* What goes into the exponential. */
typedef enum Lawson { PLAIN, DRIFT_LAWSON, FULL_LAWSON } Lawson;

/* Nodes are those of the study's graph. */
typedef struct Scheme {
    const char *name, *title;
    const Tableau *tableau; /* NULL for `exact`, the equation itself */
    Lawson lawson;
    Node options[MAX_SCHEME_OPTIONS];
    bool clipped;
    Node clip;             /* the bound on dW / sqrt(h) */
    unsigned newton_steps; /* 0 to iterate to convergence */
} Scheme;

/* Users' tableaux, which go before built-in ones of the same name. */
typedef struct UserTableaux {
    const Tableau *tableaux;
    size_t count;
} UserTableaux;

/* `scope` serves the options' expressions, and may be NULL. */
mss_status scheme_parse(Graph *graph, const char *name, const UserTableaux *user_tableaux,
                        const Scope *scope, Scheme *scheme, mss_error *error);

/* The options' values at the study's own point. */
void scheme_option_values(const Scheme *scheme, const Graph *graph,
                          double values[MAX_SCHEME_OPTIONS]);

mss_status scheme_check_noises(const Scheme *scheme, size_t noises, mss_error *error);

/* Whether a tableau may take this name for itself, or for an option. */
mss_status check_scheme_name(const char *name, mss_error *error);
mss_status check_option_name(const char *name, mss_error *error);

#endif
