/* The radius of a periodic or delayed equation at one point. */
#ifndef MSS_SPECTRUM_SPANS_H
#define MSS_SPECTRUM_SPANS_H

#include "spectrum/point.h"

/* As point_stability, once the step is known. */
mss_status span_stability(Assembler *assembler, double step, PointQuery *query,
                          Stability *stability, mss_error *error);

#endif
