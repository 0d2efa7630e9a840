/* The factors of a step that is no polynomial in the increments: FSL schemes, stages that are
 * implicit in the noise, and clipped increments. */
#ifndef MSS_OPERATOR_QUADRATURE_H
#define MSS_OPERATOR_QUADRATURE_H

#include "expr/evaluate.h"
#include "noise/rules.h"
#include "operator/analysis.h"
#include "operator/operator.h"

/* The variables are the normals behind dW, and then those behind dZ if the step uses it. */
typedef struct Quadrature {
    const Analysis *analysis;
    Evaluator *evaluator;
    size_t noises, variables;
    bool kinked; /* the tableau has min, max, abs or the like of an increment */
    double *normals, *dw, *dz;
    RuleCache cache;
} Quadrature;

mss_status quadrature_create(Quadrature *quadrature, Arena *arena, const Analysis *analysis,
                             Evaluator *evaluator, mss_error *error);

/* Sets every variable to the same value, for a whole run of the evaluator. */
void quadrature_set(Quadrature *quadrature, double h, double normal);

/* After that run, evaluates again at the values in `normals`. */
mss_status quadrature_evaluate(Quadrature *quadrature, double h, mss_error *error);

/* After a whole run, completes `op`, or finds its second moment infinite. */
mss_status quadrature_run(Quadrature *quadrature, Arena *scratch, Operator *op, mss_error *error);

#endif
