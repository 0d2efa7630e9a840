/* The radius at one point: the largest over the equation's blocks. */
#ifndef MSS_SPECTRUM_POINT_H
#define MSS_SPECTRUM_POINT_H

#include "operator/assemble.h"
#include "spectrum/spectrum.h"

typedef struct PointQuery {
    /* For the caller to set. */
    Cut cut;
    const Blocks *blocks; /* if it has them already */
    bool with_verdict;
    bool for_sign;       /* a radius far from 1 need only be roughly right */
    bool counts_modes;   /* the neutral ones, also where others grow */
    SurveyEffort effort; /* of a period, without a verdict */

    size_t neutral_modes;
    bool undefined; /* after a failure: the operator cannot be formed at this point */
} PointQuery;

/* At the variables VAR_AXIS of the assembler's evaluator. If all modes are set aside, the radius
 * is 1. */
mss_status point_stability(Assembler *assembler, PointQuery *query, Stability *stability,
                           mss_error *error);

/* The growth, with its verdict, for an analysis without axes. */
mss_status analysis_stability(const Analysis *analysis, Stability *stability, mss_error *error);

/* Why an equation's radius may be 1 throughout a search. */
typedef struct Neutrality {
    size_t modes;  /* conserved quantities or states of rest, which can be set aside */
    bool marginal; /* the other modes' rate is zero too, as where an energy is conserved */
} Neutrality;

/* For an analysis without axes, with the growth of the modes that are not set aside. */
mss_status find_neutrality(const Analysis *analysis, Neutrality *neutrality, Stability *stability,
                           mss_error *error);

#endif
