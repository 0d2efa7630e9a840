/* A step that is no polynomial in the increments, as a function of the basic variables behind them.
 */
#ifndef MSS_OPERATOR_INTEGRAND_H
#define MSS_OPERATOR_INTEGRAND_H

#include "expr/evaluate.h"
#include "operator/analysis.h"

/* Its variables are the basic ones that the step depends on, first those behind a dW. */
typedef struct Integrand {
    const Analysis *analysis;
    Evaluator *evaluator;
    size_t variables, wieners;
    size_t *basic; /* by variable: its number among all basic ones, which for a dW is its noise's */
    double *point; /* by variable */
    double *all_basic, *values[VARIABLE_KINDS];
} Integrand;

mss_status integrand_create(Integrand *integrand, Arena *arena, const Analysis *analysis,
                            Evaluator *evaluator, mss_error *error);

/* Sets every variable to the same value, for a whole run of the evaluator. */
void integrand_set(Integrand *integrand, double h, double value);

/* After that run, evaluates again at the values in `point`. */
mss_status integrand_evaluate(Integrand *integrand, double h, mss_error *error);

/* R there. If it has several blocks, they are put together in `room`. */
ScaledMatrix integrand_step(const Integrand *integrand, double *room);

#endif
