/* A method's stages on a linear equation, applied to the identity. */
#ifndef MSS_OPERATOR_EXPANSION_H
#define MSS_OPERATOR_EXPANSION_H

#include "operator/analysis.h"

/* Sets the analysis's kind, factors and systems from its method. */
mss_status expand_method(Analysis *analysis, mss_error *error);

#endif
