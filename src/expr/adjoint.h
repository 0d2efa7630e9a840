#ifndef MSS_EXPR_ADJOINT_H
#define MSS_EXPR_ADJOINT_H

#include "expr/graph.h"

/* With both, the adjoint. */
typedef struct Reflection {
    bool transpose, conjugate;
} Reflection;

Node graph_conjugate(Graph *graph, Node scalar);

/* Of sums, multiples and products of matrices. It goes down to their entries, so that nothing later
 * needs to know of it. */
Node graph_reflect(Graph *graph, Node matrix, Reflection how);

#endif
