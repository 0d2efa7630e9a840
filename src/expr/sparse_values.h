/* Evaluates matrices as sparse ones, at one point. Complex ones are held as in evaluate.h. */
#ifndef MSS_EXPR_SPARSE_VALUES_H
#define MSS_EXPR_SPARSE_VALUES_H

#include "expr/evaluate.h"
#include "linalg/sparse.h"

typedef struct SparseValues {
    Arena *arena;
    Evaluator evaluator; /* has the graph, the scalars and the order */
    Sparse *of_node;     /* each is made when it is first asked for */

    /* By state, or NULL: the log2 of its unit, and its block. Entries between blocks are dropped.
     */
    const double *units;
    const size_t *block_of;
} SparseValues;

/* For the `outputs` and their parts. `variables` is as in Evaluator, or NULL. */
mss_status sparse_values_create(Arena *arena, const Graph *graph, size_t dimension,
                                const double *const *variables, bool force_complex,
                                const Node *outputs, size_t count, SparseValues *values,
                                mss_error *error);

/* Later matrices are in these units. */
void sparse_values_rescale(SparseValues *values, const double *units, const size_t *block_of);

/* Of sums and products only. */
mss_status sparse_value(const SparseValues *values, Node node, const Sparse **matrix,
                        mss_error *error);

/* Whether all matrices that the nodes are made of are large and mostly zero. */
bool nodes_are_sparse(const Graph *graph, size_t dimension, const Node *nodes, size_t count);

#endif
