/* How a moment other than the second is analysed, and when it is not. */
#ifndef MSS_OPERATOR_MOMENT_H
#define MSS_OPERATOR_MOMENT_H

#include "operator/integrand.h"

/* Of the step. The areas have mean 0, so such a part changes a moment by its square. */
#define NO_AREAS 1e-9

#define TO_VERIFY "; 'verify' estimates it by simulation"
#define AREAS_REFUSED                                                                              \
    "with these noises the step depends on their Levy areas, of which msstab has only second "     \
    "moments, so it has no radius for this moment" TO_VERIFY

/* Before anything is made of the analysis' equation. Refuses those that have only second moments.
 */
mss_status moment_prepare_equation(Analysis *analysis, mss_error *error);

/* Once its method is built, if it has one: sets `scalar` or `tensor_power`. */
mss_status moment_choose_route(Analysis *analysis, mss_error *error);

/* Fails unless the tensor power of a step of that order is within the limit. */
mss_status moment_check_size(const Analysis *analysis, size_t order, mss_error *error);

/* The states of a system whose second moments take as long. It sets the searches' default effort.
 */
size_t moment_like_states(const Analysis *analysis);

/* The Levy areas count as 0, as only their second moments are known. After a whole run of the
 * evaluator, this fails unless they cancel, as in Milstein's scheme on noises that commute. */
mss_status moment_check_areas(Integrand *integrand, Arena *scratch, double h, mss_error *error);

#endif
