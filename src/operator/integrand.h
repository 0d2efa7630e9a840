/* A step that is no polynomial in the increments, as a function of the normals behind them. */
#ifndef MSS_OPERATOR_INTEGRAND_H
#define MSS_OPERATOR_INTEGRAND_H

#include "expr/evaluate.h"
#include "operator/analysis.h"

/* The variables are the first normal of each noise, and then the others that the step needs. */
typedef struct Integrand {
    const Analysis *analysis;
    Evaluator *evaluator;
    size_t noises, variables;
    double *normals, *increments; /* INCREMENTS x noises */
} Integrand;

mss_status integrand_create(Integrand *integrand, Arena *arena, const Analysis *analysis,
                            Evaluator *evaluator, mss_error *error);

/* Sets every variable to the same value, for a whole run of the evaluator. */
void integrand_set(Integrand *integrand, double h, double normal);

/* After that run, evaluates again at the values in `normals`. */
mss_status integrand_evaluate(Integrand *integrand, double h, mss_error *error);

#endif
