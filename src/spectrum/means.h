/* Quadrature on a tape: the mean of a closed form over the increments. A lane holds one node of one
 * point, so each point pays only for the rules that it needs. */
#ifndef MSS_SPECTRUM_MEANS_H
#define MSS_SPECTRUM_MEANS_H

#include "expr/tape.h"
#include "noise/rules.h"
#include "spectrum/closed_form.h"

/* A rule for all variables together. */
typedef struct TensorRule {
    size_t count;  /* of nodes, in whole groups; the last ones may have no weight */
    double *nodes; /* `count` for each variable */
    double *weights;
    double largest_rate; /* of an exponential whose mean it comes close to */
} TensorRule;

typedef struct MeanPlan {
    bool possible;
    const Analysis *analysis;
    const ClosedForm *form;
    size_t variables; /* the basic ones that count, which on the tapes follow the axes */
    double clip;
    Node entries[9];
    Node *checks; /* the exponentials' rate, and then the matrix of each implicit stage */
    TensorRule rules[RULE_LEVELS];
    size_t rule_count;
} MeanPlan;

/* Adds to the form's risk. */
mss_status means_plan(const Analysis *analysis, ClosedForm *form, MeanPlan *plan, mss_error *error);

/* One thread's. */
typedef struct MeanRunner {
    const MeanPlan *plan;
    Tape checks, entries;
    const double *axes;
    double *inputs, *checked, *values, *sums;
} MeanRunner;

mss_status mean_runner_create(MeanRunner *runner, Arena *arena, const MeanPlan *plan,
                              const double *axes, mss_error *error);

/* Rows of the dominant eigenvalue at the first `count` points, NaN where there is a pole or doubt.
 */
void means_run(const MeanRunner *runner, size_t count, double *root, double *uncertainty,
               bool *pole);

/* Nodes of one point that go into lanes together. */
enum { NODE_GROUP = 8 };

static inline size_t mean_check_count(const MeanPlan *plan) {
    return 1 + 4 * plan->analysis->system_count;
}

#endif
