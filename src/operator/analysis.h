/* The work that depends only on the scheme and the form of the equation, done once.
 *
 * On a linear equation a step is Y' = R Y with a random matrix R, and second moments follow
 * X' = S(X) = E[R X R'] = sum over j of K_j X K_j'. If R is a polynomial in the increments, the K_j
 * are its coefficients in their orthonormal polynomials. Otherwise quadrature finds them. */
#ifndef MSS_OPERATOR_ANALYSIS_H
#define MSS_OPERATOR_ANALYSIS_H

#include "equation/blocks.h"
#include "noise/polynomial.h"
#include "scheme/method.h"

typedef enum AnalysisKind {
    BY_GENERATOR, /* `exact`: the factors are the Ito drift, the noises and the cross terms */
    BY_EXPANSION, /* the factors are the K_j, the mean step first */
    BY_RATIOS,    /* they are the coefficients of `terms`, which have a denominator and are not
                     orthogonal */
    BY_QUADRATURE /* the one factor is R */
} AnalysisKind;

/* The matrix of stages that are implicit with random coefficients: size x size blocks. */
typedef struct RandomSystem {
    size_t size;
    Node *blocks;
} RandomSystem;

typedef struct Analysis {
    Equation equation;
    Summands summands;
    const Scheme *scheme;
    Method method;
    AnalysisKind kind;
    size_t drift_degree; /* of an explicit scheme's step in the drift, at most; else 0 */
    size_t width;        /* each factor is width x width blocks, for what is carried and for Y */
    Node *factors;
    size_t factor_count;
    bool spans_steps; /* the equation is periodic or delayed; see cycle.h */
    /* The last so many of the `width` inputs are delayed values, and have no results. A scheme
     * takes them at these times into the step. */
    size_t tap_count;
    Node *tap_times;
    const Monomial *terms;
    const Node *denominator; /* its parts; see noise/denominator.h */
    RandomSystem *systems;
    size_t system_count;
    Node *normed;      /* by term: the matrices whose norms are the variables VAR_NORM, or NULL */
    bool sparse;       /* the equation is large and mostly zeros */
    Node sparse_drift; /* then its whole Ito drift */
    /* For a moment other than the second, one of these. The factors are still those of R. */
    bool scalar;         /* see scalar_moment.h; the factor leaves out exp(each term's `given`) */
    size_t tensor_power; /* see tensor_power.h */
    bool rough; /* for the caller to set: a few nodes will do for a quadrature, and poles do not
                   count */
} Analysis;

/* The block of a step's input or result. Y comes last, as must the state that stays 1. */
static inline size_t block_place(size_t width, size_t which) {
    return (which + width - 1) % width;
}

/* The equation is a linear copy, which the analysis takes over; memory is from its graph's arena.
 */
mss_status analysis_build(const Equation *linear, const Scheme *scheme, WhichStep which,
                          Analysis *analysis, mss_error *error);

/* The same from the study's equation, which is linearised at the place. */
mss_status analysis_at(Arena *arena, const Equation *source, const Place *place,
                       const Scheme *scheme, Analysis *analysis, mss_error *error);

#endif
