#ifndef MSS_EXPR_DERIVE_H
#define MSS_EXPR_DERIVE_H

#include "expr/graph.h"

typedef struct Partial {
    size_t row, column;
    Node node;
} Partial;

/* The entries that are not zero, column after column. */
typedef struct Jacobian {
    Partial *partials;
    size_t count;
} Jacobian;

/* Of n functions by the n states. The derivative of a C function is its VAR_SLOPE, whose own
 * derivative is taken as zero. abs, real and imag are differentiated along the real axis. */
mss_status graph_jacobian(Graph *graph, const Node *functions, size_t n, Jacobian *jacobian,
                          mss_error *error);

/* For paths: a root whose argument is held fixed, as in sqrt(max(x, 0)) below 0, has the slope 0
 * and not 0 times infinity. At a rest point, that would hide an infinite slope to the other side.
 */
mss_status graph_guarded_jacobian(Graph *graph, const Node *functions, size_t n, Jacobian *jacobian,
                                  mss_error *error);

#endif
