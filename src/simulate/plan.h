/* What all paths of a scheme have in common at one point: matrices, exponentials and the functions
 * in real form. Complex states are pairs of real ones. */
#ifndef MSS_SIMULATE_PLAN_H
#define MSS_SIMULATE_PLAN_H

#include "equation/timing.h"
#include "expr/derive.h"
#include "noise/samples.h"
#include "scheme/method.h"
#include "simulate/sizes.h"

#include <math.h>

/* In place of a matrix; see sparse_maps.h. */
typedef struct SparseMap SparseMap;

/* What stands before a part: `scale` times `matrix`, and the exponentials that differ from path to
 * path. */
typedef struct Transport {
    Node *spans; /* by term, and then the part's own matrix */
    double scale;
    double *matrix; /* NULL for the identity */
    const SparseMap *map;
    bool random;
} Transport;

/* Some components of a vector, such as those that can be other than zero. */
typedef struct Support {
    size_t count;
    size_t *place; /* by component: its row, or SIZE_MAX */
} Support;

/* Matrices are NULL where they are zero. */
typedef struct PlanTerm {
    double *remainder, *exponent;
    const SparseMap *map; /* of the remainder */
    Node *function;       /* with what the change of calculus and the Lawson transform add */
    Support support;      /* of the function, if that is few of the components; else empty */
    double supplied_norm; /* of the matrices in it that depend on t or are delayed */
    Jacobian jacobian;
    Callback callback;
} PlanTerm;

typedef struct StepPlan {
    Equation equation;
    Equation bare; /* with the graph as it was before the scheme: quick to copy, and not to grow */
    Method method;
    const char *name;
    size_t dimension, order, noises;
    size_t state_order;    /* with what is carried, which follows Y, and then the history */
    size_t history;        /* so many values before Y are kept, Y[k] at place k modulo that */
    uint64_t period_steps; /* 0 unless something has the period */
    Node *coefficients;    /* the entries that do */
    size_t coefficient_count;
    Tap *taps;              /* by stage; NULL without a delay */
    struct StepPlan *first; /* for the step from t = 0, if that differs */
    double h, clip;
    unsigned newton_steps;
    Needs needs;
    bool linear, uses_time;
    bool noncommuting; /* its exponents are, which is why there is no plan */
    /* A linear equation's steps may leave out a factor 2^this that would pass the range of a
     * double. */
    double log2_growth;
    StateSizes sizes; /* from the equation alone, until a user of the plan knows the start */
    PlanTerm *terms;
    Support *drives, *wanted; /* by term, and by stage; see demand.h */
    Transport *transports;
    size_t transport_count;
    size_t **transport_of; /* by stage and part */
    double *
        *inverses; /* by stage, where its implicit equation is the same linear one for all paths */
    const SparseMap **sparse_inverses; /* likewise; NULL unless the plan is sparse */
    double sparse_stiffness;
    Node *varying; /* the coefficients, spans and stage times that differ from path to path */
    size_t varying_count, *varying_place; /* by node: one more than its place among them */
    unsigned uses;                        /* what those depend on, as USES_ bits */
    Node *stage_times;
} StepPlan;

/* The equation is a copy without axes, and lends its arena. */
mss_status plan_create(const Equation *equation, const Scheme *scheme, bool force_complex,
                       StepPlan *plan, mss_error *error);

/* Only the first step or the later ones, and without their needs. */
mss_status plan_one_step(const Equation *equation, const Scheme *scheme, WhichStep which,
                         bool force_complex, StepPlan *plan, mss_error *error);

/* A bound on the rates of the equation's matrices. */
double plan_stiffness(const StepPlan *plan);

/* With fewer jumps than this in all, a sample does not show what they add to its spread. */
enum { FEW_JUMPS = 30 };

/* What those that are so rare in so many steps could add to one step's growth. */
double plan_unseen_jumps(const StepPlan *plan, double steps, double power);

/* The steps that cover a time, where rounding alone adds none. */
static inline double whole_steps(double time, double h) {
    return ceil(time / h * (1 - 1e-12));
}

/* Fails if the time takes more steps than the limit. */
mss_status check_step_limit(double time, double h, mss_error *error);

/* Of a step, in those of one state. BLAS does a hundred multiplications in that time. */
static inline double plan_cost(const StepPlan *plan) {
    const double sparse_solve = 10;
    return (double)plan->order + (plan->sparse_inverses
                                      ? sparse_solve * (double)plan->order
                                      : (double)(plan->order * plan->order) / 100);
}

/* The same for a member of a population, whose history is copied in every step. */
static inline double member_cost(const StepPlan *plan) {
    return plan_cost(plan) + (double)(plan->history * plan->order) / 3;
}

/* The real part of a scalar in the states, for the plan's real states. */
mss_status plan_real_part(const StepPlan *plan, Node node, Node *real, mss_error *error);

/* Newton's method holds a dense matrix for every path of a block. */
enum { LARGEST_NEWTON_ORDER = 512 };

#endif
