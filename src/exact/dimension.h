/* Whether a step depends on h only through x and y, by counting powers of h. */
#ifndef MSS_EXACT_DIMENSION_H
#define MSS_EXACT_DIMENSION_H

#include "operator/analysis.h"

/* For the test equation with the axes of exact.h, STEP_AXIS among them. */
bool is_free_of_step(const Analysis *analysis);

#endif
