/* Matrix nodes times strips, without forming the matrices: inverses are sparse solves, and so are
 * exponentials. Parts that the nodes share are applied once. */
#ifndef MSS_EXPR_ACTION_H
#define MSS_EXPR_ACTION_H

#include "expr/sparse_values.h"
#include "linalg/sparse_exponential.h"

typedef struct Operation Operation;

/* Any number of threads may run one. */
typedef struct Action {
    size_t n, count;
    size_t *results; /* by node: the operation that makes it */
    Operation *operations;
    size_t operation_count;

    /* The last matrix that it solves with, or NULL: an implicit stage's, or an exponential's. */
    const SparseLu *solver;
} Action;

/* Into the arena of the values. */
mss_status action_create(const SparseValues *values, const Node *nodes, size_t count,
                         Action *action, mss_error *error);

/* Fills a strip for each node, one after the other. Neither takes memory for good. */
mss_status action_apply(Arena *scratch, const Action *action, size_t width, const double *x,
                        double *images, mss_error *error);

/* The sum of each node's transpose times its vector. */
mss_status action_apply_transposed(Arena *scratch, const Action *action, const double *vectors,
                                   double *sum, mss_error *error);

#endif
