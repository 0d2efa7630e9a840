/* Records the parts of a stage. */
#ifndef MSS_SIMULATE_STAGES_H
#define MSS_SIMULATE_STAGES_H

#include "simulate/recorder.h"

/* Adds T(inner) to `sum`. */
void sum_transported(Recorder *r, const Transport *transport, const Sum *inner, Sum *sum);

/* Evaluates nodes in the time and the state of a stage. */
void record_nodes(Recorder *r, size_t stage, const Node *nodes, size_t count, double *out);

typedef enum PartChoice { KNOWN_PARTS, UNKNOWN_PARTS, VALUES_ONLY } PartChoice;

/* Adds those parts of a stage, whose group starts at `first`. Terms are evaluated unless they have
 * been. */
void sum_parts(Recorder *r, size_t stage, size_t first, PartChoice choice, Sum *sum);

#endif
