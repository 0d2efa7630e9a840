/* A scheme applied to an equation, with the Lawson transform in the original variables: each part
 * that stage i takes from stage j is multiplied by the transport
 *
 *     T(i, j) = product over m of exp((c[m]_i - c[m]_j) L_m)
 *
 * where c[m] is a stage's time, or its value of W_m. Only differences of those appear, so exp(-hA)
 * is never formed unless the scheme goes back in time. With a period, L is made of the linear
 * parts' means, so only a term's `remainder`, `delayed` and `feedback` depend on t. */
#ifndef MSS_SCHEME_METHOD_H
#define MSS_SCHEME_METHOD_H

#include "scheme/scheme.h"

typedef struct MethodTerm {
    Node given;     /* the A that goes into the exponential; these must commute */
    Node exponent;  /* L */
    Node remainder; /* the linear part of the term that the stages take */
    Node delayed;   /* what multiplies X(t - delay), at the time of the stage that it is taken at */
    Node feedback;  /* what multiplies this noise's function in the drift's */
} MethodTerm;

typedef struct Method {
    Graph *graph;
    Step step;
    size_t term_count;
    MethodTerm *terms;
    Node apart;        /* the drift's linear part, if the formulas take it as A; else zero */
    Node *end;         /* by term: h, each dW, and each jump_increment */
    double conversion; /* as conversion_factor gives it */
    bool clipped;
    Node clip;
} Method;

typedef enum WhichStep { LATER_STEP, FIRST_STEP } WhichStep;

/* The equation is a copy made by equation_at. Only a scheme that carries values has a first step of
 * its own. */
mss_status method_build(const Equation *equation, const Scheme *scheme, WhichStep which,
                        Method *method, mss_error *error);

/* c[term]_to - c[term]_from, or ZERO if that term has nothing in the exponential. Carried values
 * are held as at the ends of the step, and a direction as at its stage. */
Node method_span(const Method *method, size_t term, size_t to, size_t from);

/* Fails, naming the pair, unless the matrices of order n commute. NULL is zero; 0 is the drift. */
mss_status check_commuting(Arena *scratch, size_t n, double *const *matrices, size_t count,
                           mss_error *error);

/* Why the analysis and the simulator both refuse some stiff equations. */
#define ROUNDING_MAGNIFIED                                                                         \
    "the scheme's nodes go back in time, and that exponential magnifies rounding past the "        \
    "result; take a smaller step or another scheme"

#endif
