/* Rewrites complex scalars, and matrices of order 1 or 2, in real scalar nodes that a tape can run.
 */
#ifndef MSS_EXPR_FLATTEN_H
#define MSS_EXPR_FLATTEN_H

#include "expr/graph.h"

/* A scalar's real and imaginary part, or a matrix's entries. A matrix of order 1 becomes the real
 * form [a -b; b a] of its entry a + bi. */
typedef struct Flat {
    Node part[4];
} Flat;

/* With `complex_states`, state k becomes the states 2k and 2k + 1. `*possible` is false if there is
 * a larger matrix or a complex function that has no real form here. Real operands are taken to
 * give real results: where they do not, the tape yields NaN. */
mss_status flatten(Graph *graph, size_t dimension, bool complex_states, const Node *nodes,
                   size_t count, Flat *flat, bool *possible, mss_error *error);

#endif
