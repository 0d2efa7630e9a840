/* Quadrature on a tape: the mean of a closed form over the increments. A lane holds one node of one
 * point, so each point pays only for the rules that it needs. */
#ifndef MSS_SPECTRUM_MEANS_H
#define MSS_SPECTRUM_MEANS_H

#include "expr/tape.h"
#include "noise/rules.h"
#include "spectrum/closed_form.h"

/* With more, two rules that agree have too many nodes to keep. */
enum { MOST_MEAN_VARIABLES = 4 };

typedef struct MeanPlan {
    bool possible;
    const Analysis *analysis;
    const ClosedForm *form;
    size_t variables, wieners; /* as in Integrand; on the tapes they follow the axes */
    double clip;
    bool folded; /* as in Weight */
    Node entries[9];
    Node *checks; /* the exponentials' rate, and then the matrix of each implicit stage */
} MeanPlan;

/* Adds to the form's risk. */
mss_status means_plan(const Analysis *analysis, ClosedForm *form, MeanPlan *plan, mss_error *error);

/* A rule for all variables together. */
typedef struct TensorRule {
    size_t count;  /* of nodes, in whole groups; the last ones may have no weight */
    double *nodes; /* `count` for each variable */
    double *weights;
} TensorRule;

/* One thread's. */
typedef struct MeanRunner {
    const MeanPlan *plan;
    Tape checks, entries;
    const double *axes;
    double *inputs, *checked, *values, *sums;
    RuleCache cache;
    TensorRule rules[RULE_LEVELS]; /* those that it has needed */
} MeanRunner;

mss_status mean_runner_create(MeanRunner *runner, Arena *arena, const MeanPlan *plan,
                              const double *axes, mss_error *error);

/* Rows of the dominant eigenvalue at the first `count` points, NaN where there is a pole or doubt.
 * Where the rules `diverge`, the plain code has no finer ones. */
void means_run(MeanRunner *runner, size_t count, double *root, double *uncertainty, bool *pole,
               bool *diverge);

static inline size_t mean_check_count(const MeanPlan *plan) {
    return 1 + 4 * plan->analysis->system_count;
}

#endif
