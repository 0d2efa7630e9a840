/* Records what a row of a tableau takes from the stages. */
#ifndef MSS_SIMULATE_STAGES_H
#define MSS_SIMULATE_STAGES_H

#include "simulate/recorder.h"

/* Adds T(inner) to `sum`. */
void sum_transported(Recorder *r, const Transport *transport, const Sum *inner, Sum *sum);

/* Evaluates nodes in the time and the state of a stage. */
void record_nodes(Recorder *r, size_t stage, const Node *nodes, size_t count, double *out);

/* Adds what the row takes from the stages from `first` up to `end`, and perhaps from its start.
 * Their terms are evaluated unless they have been. */
void sum_stages(Recorder *r, size_t row, size_t first, size_t end, bool with_start, Sum *sum);

#endif
