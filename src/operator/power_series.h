/* The tensor power of a step that is a polynomial in the increments is one too. Its terms grow in
 * number like a power of the noises, where the nodes of a quadrature would grow exponentially. */
#ifndef MSS_OPERATOR_POWER_SERIES_H
#define MSS_OPERATOR_POWER_SERIES_H

#include "operator/analysis.h"
#include "operator/tensor_power.h"

/* Whether products of the analysis' `terms` fit into a Monomial. */
bool power_series_fits(const Analysis *analysis);

/* Replaces the factors of those terms by the factors of the power. */
mss_status power_series_expand(Arena *arena, const Analysis *analysis, const TensorPower *power,
                               FactorList *list, mss_error *error);

#endif
