/* dX = sum over m of (linear X + rest X + delayed X(t - delay) + function(t, X)) dWm, where W0 is
 * the time. With a period, the matrices may depend on t. */
#ifndef MSS_EQUATION_EQUATION_H
#define MSS_EQUATION_EQUATION_H

#include "expr/graph.h"

typedef enum Calculus { ITO, STRATONOVICH } Calculus;

typedef struct Callback {
    mss_function *function, *jacobian;
    void *context;
} Callback;

typedef struct Term {
    Node linear, rest, delayed;
    const Node *function; /* d of them, or NULL; VAR_CALL variables if there is a callback */
    Callback callback;
} Term;

/* The step is parameter 0. */
enum { STEP_PARAMETER = 0 };

typedef struct Setting {
    size_t parameter;
    double value;
} Setting;

/* Where in the space of parameters: some are set, and up to two become the variables VAR_AXIS. */
typedef struct Place {
    const Setting *settings;
    size_t setting_count, axis_count;
    size_t axes[2];
} Place;

/* What the parameters must meet for the terms to be the equation that the user stated. */
typedef struct Requirement {
    Node met; /* if it is positive */
    const char *otherwise;
} Requirement;

typedef struct Equation {
    Graph *graph;
    size_t dimension, term_count; /* the drift and then the noises */
    /* Then come so many pairs of terms a, b. They add a b' + b a' to the noises' covariance, and
     * stand for the part of it that is no sum of squares; see closure.h. */
    size_t cross_count;
    Term *terms;
    /* The last so many noises are jumps; see jumps.h. */
    size_t jump_count;
    const Node *jump_roots; /* the square roots of their rates */
    Calculus calculus;
    bool homogenised;        /* its last state stays 1 */
    Node step;               /* as it is taken; see timing.h */
    Node period, delay;      /* ZERO if there is none */
    const Node *equilibrium; /* d of them */
    const Node *map;         /* in a copy: the nodes of the study's graph as they are here */
    Requirement *requirements;
    size_t requirement_count;

    /* If the rest point was solved for: where it is with the study's own parameters. `equilibrium`
     * is then the guess, until equation_settle replaces it; see follow.h. */
    const Complex *solved;
    const struct Equation *original; /* of a copy, with the place that it was made at */
    Place place;
    const struct Track *track; /* if the rest point moves with the axes */
} Equation;

static inline size_t equation_all_terms(const Equation *equation) {
    return equation->term_count + 2 * equation->cross_count;
}

static inline size_t wiener_count(const Equation *equation) {
    return equation->term_count - 1 - equation->jump_count;
}

/* The variables VAR_AXIS: two axes, and the real and imaginary parts of a rest point that moves. */
static inline size_t equation_variables(const Equation *equation) {
    return 2 + (equation->track ? 2 * equation->dimension : 0);
}

/* Copies the study's equation into a graph of its own, with no parameters left. */
mss_status equation_at(Arena *arena, const Equation *source, const Place *place, Equation *copy,
                       mss_error *error);

/* The same with any replacement of the parameters. */
mss_status equation_copy(Arena *arena, const Equation *source, Replacer *replacer,
                         const void *context, Equation *copy, mss_error *error);

/* Running out of memory fails the graph. */
void equation_require(Equation *equation, Node met, const char *otherwise);

/* Fails by the first requirement that is not met; one that depends on an axis passes. */
mss_status check_requirements(const Equation *equation, mss_error *error);

bool equation_has_functions(const Equation *equation);

/* Whether any function depends on one of `what`, a set of USES_ bits. */
bool functions_use(const Equation *equation, unsigned what);

/* Whether some function may be undefined for a real state, as sqrt(x1) is. */
bool functions_have_domain(const Equation *equation);

Node term_matrix(Graph *graph, const Term *term);

/* A change of calculus adds this times the sum of g' g over the noises to the drift. */
double conversion_factor(Calculus from, Calculus to);

/* The drift's matrices in the given calculus. What comes from the noises' linear parts alone joins
 * the linear part. */
Term drift_between_jumps(const Equation *equation, Calculus calculus);

/* The same with the jumps' mean in `rest`, beside which they count as noises of mean 0. */
Term drift_in_calculus(const Equation *equation, Calculus calculus);

/* Of a linear copy without axes: the Ito drift, the noises and the cross terms, as
 * evaluate_matrices gives them. */
mss_status equation_ito_matrices(Arena *arena, const Equation *equation, size_t *order,
                                 double ***matrices, mss_error *error);

#endif
