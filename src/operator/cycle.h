/* The operator of a periodic or delayed equation: the product of the steps of whole periods that
 * cover the delay. It acts on the second moments of the head, which is Y with what the scheme
 * carries, and of the history, which is the states that are read with a delay, newest first.
 *
 * A step makes a new head from the old one and a few taps on the history, so it changes only the
 * head's rows. Values are held in units that follow their growth: that keeps the product in range,
 * and its eigenvector level. */
#ifndef MSS_OPERATOR_CYCLE_H
#define MSS_OPERATOR_CYCLE_H

#include "base/wide.h"
#include "operator/leg.h"

typedef struct Cycle {
    Operator op;
    size_t head, tap_count;
    size_t remembered, depth; /* the history holds so many values from each of so many steps */
    const size_t *sources;    /* where the head has them */
    /* A tap's own second moment is interpolated like its values. It then loses no roughness, but
     * is that of no path. */
    bool interpolates_moments;
    Leg *legs; /* of one period */
    size_t leg_count, periods;
    double duration; /* of all periods */
    double rounding;
    bool vanishes;     /* it takes all to zero */
    struct Pass *pass; /* NULL if it is steady, and then: */
    size_t reach;
} Cycle;

static inline size_t cycle_inputs(const Cycle *cycle) {
    return cycle->head + cycle->tap_count * cycle->remembered;
}

/* Once the legs are there, which take that long together. */
mss_status cycle_complete(Arena *arena, Cycle *cycle, double period, mss_error *error);

/* Then finds the legs' growth, unless the rate is known roughly. */
void cycle_find_growth(Cycle *cycle);
void cycle_set_rate(Cycle *cycle, double rate);

mss_status cycle_prepare_passes(Arena *arena, Cycle *cycle, mss_error *error);

#endif
