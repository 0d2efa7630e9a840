#ifndef MSS_SIMULATE_IMPLICIT_H
#define MSS_SIMULATE_IMPLICIT_H

#include "simulate/recorder.h"

/* Sets the vectors of the implicit group at `first`. */
void record_implicit_group(Recorder *r, size_t first);

#endif
