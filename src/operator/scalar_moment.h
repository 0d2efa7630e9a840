/* Any moment of a scalar equation. Its steps are independent factors R, so E|Y|^P grows by E|R|^P,
 * and almost every path by exp(E log |R|). */
#ifndef MSS_OPERATOR_SCALAR_MOMENT_H
#define MSS_OPERATOR_SCALAR_MOMENT_H

#include "operator/integrand.h"
#include "operator/modulus.h"

/* One thread's. */
typedef struct ScalarMoment {
    const Analysis *analysis;
    Integrand *integrand; /* unless it is for `exact` */
    RuleCache *rules;
    Arena *scratch;
    StepLine line;
    PanelRule rule;
    bool refused; /* as in Assembler */
} ScalarMoment;

/* The logarithm of that factor, after the evaluator has run its scalars. With `careful`, it takes
 * more digits and measures what rounding does. */
mss_status scalar_moment_growth(ScalarMoment *moment, double h, bool careful, Level *growth,
                                mss_error *error);

#endif
