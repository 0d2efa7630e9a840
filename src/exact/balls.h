/* An exact graph in ball arithmetic. What has no value, or none that is known, is a ball of NaN. */
#ifndef MSS_EXACT_BALLS_H
#define MSS_EXACT_BALLS_H

#include "exact/flint.h"
#include "expr/graph.h"

typedef struct Balls {
    /* For the caller to set. */
    const Graph *graph;
    slong order, precision;
    acb_srcptr axes;
    size_t axis_count;

    acb_mat_struct *values; /* by node; a number is a matrix of one entry */
    size_t count;
    bool met_rounded; /* a constant whose exact value is lost */
    bool met_wide;    /* an entry that is known only to the digits of a double */
} Balls;

/* Once, for the outputs and all that they are made of. `balls_clear` follows. */
void balls_evaluate(Balls *balls, const Node *outputs, size_t count);
void balls_clear(Balls *balls);

static inline acb_srcptr balls_number(const Balls *balls, Node node) {
    return acb_mat_entry(&balls->values[node], 0, 0);
}

#endif
