/* Evaluates nodes at one point, matrices of any size included.
 *
 * Matrices are real. If any is complex, all are held at twice the order, with a + bi as the block
 * [a -b; b a]. That changes no norm and no radius, and the rest of msstab needs real code only. */
#ifndef MSS_EXPR_EVALUATE_H
#define MSS_EXPR_EVALUATE_H

#include "expr/graph.h"

/* Moving entries by a few last bits shows what rounding can do. Beside a very stiff mode, rounding
 * drops the same parts whatever the input, and only moving every result shows that. */
typedef enum Jitter { NO_JITTER, JITTER_INPUT, JITTER_ALL } Jitter;

typedef struct Evaluator {
    /* For the caller to set. */
    const double *variables[VARIABLE_KINDS];
    bool force_complex;
    Jitter jitter;
    const double *units; /* NULL, or the log2 of each state's, in which matrices are then held */

    /* Results. */
    Complex *scalars; /* by node */
    size_t order;
    bool singular;           /* an inverse does not exist */
    double backward_growth;  /* the largest log2 of an exponential that goes back in time */
    double largest_argument; /* the largest norm of what went into an exponential */

    const Graph *graph;
    Arena *arena, *scratch;
    size_t dimension, scalar_count, matrix_count, slot_count, capacity;
    Node *scalar_nodes, *matrix_nodes;
    size_t *slot_of;
    ScaledMatrix *slots;
} Evaluator;

/* The graph must not grow afterwards. `scratch` is another arena than `arena`. */
mss_status evaluator_create(Evaluator *evaluator, Arena *arena, Arena *scratch, const Graph *graph,
                            size_t dimension, const Node *outputs, size_t count, mss_error *error);

mss_status evaluator_run(Evaluator *evaluator, mss_error *error);

/* Only the scalars. */
void evaluator_run_scalars(Evaluator *evaluator);

/* The scalars, which it checks, and the order. */
mss_status evaluator_find_order(Evaluator *evaluator, mss_error *error);

/* Only what depends on the increments, after a whole run. */
mss_status evaluator_rerun(Evaluator *evaluator, mss_error *error);

/* The same for what depends on those or on the time. */
mss_status evaluator_move_on(Evaluator *evaluator, mss_error *error);

/* Of an output, until the next run. */
static inline ScaledMatrix evaluator_matrix(const Evaluator *evaluator, Node node) {
    return evaluator->slots[evaluator->slot_of[node]];
}

/* Copies an output as plain numbers, and fails if they overflow. */
mss_status evaluator_copy(const Evaluator *evaluator, Node node, double *out, mss_error *error);

/* Evaluates matrices that have no variables. `*order` is doubled if they are complex, and may be
 * so on entry to ask for that form. A zero matrix gives NULL. */
mss_status evaluate_matrices(Arena *arena, const Graph *graph, size_t dimension, const Node *nodes,
                             size_t count, size_t *order, double **matrices, mss_error *error);

/* The same in complex form, at the values of the axes (NULL if there are none). A zero matrix has
 * no entries, and a dense one from a file keeps its own. */
mss_status evaluate_data(Arena *arena, const Graph *graph, size_t dimension, const double *axes,
                         const Node *nodes, size_t count, DataMatrix *matrices, mss_error *error);

/* One of them, which fails if an inverse in it does not exist. */
mss_status evaluate_regular(Arena *arena, const Graph *graph, size_t dimension, Node node,
                            size_t *order, double **matrix, mss_error *error);

#endif
