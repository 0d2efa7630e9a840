/* The factors of a step that is no polynomial in the increments: FSL schemes, stages that are
 * implicit in the noise, and clipped increments. */
#ifndef MSS_STABILITY_QUADRATURE_H
#define MSS_STABILITY_QUADRATURE_H

#include "expr/evaluate.h"
#include "stability/analysis.h"
#include "stability/operator.h"
#include "stability/rules.h"

/* The variables are the normals behind dW, and then those behind dZ if the step uses it. */
typedef struct Quadrature {
    const Analysis *analysis;
    Evaluator *evaluator;
    size_t noises, variables;
    double *normals, *dw, *dz;
    RuleCache cache;
} Quadrature;

mss_status quadrature_create(Quadrature *quadrature, Arena *arena, const Analysis *analysis,
                             Evaluator *evaluator, mss_error *error);

/* Sets the increments to zero, as the evaluator's whole run needs. */
void quadrature_reset(Quadrature *quadrature);

/* After that run, completes `op`, or finds its second moment infinite. */
mss_status quadrature_run(Quadrature *quadrature, Arena *scratch, Operator *op, mss_error *error);

#endif
