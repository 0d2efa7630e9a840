/* A scheme applied to an equation: the Lawson transform of any tableau, in the original variables.
 *
 *     U_i = T(i, start) U_start + sum over j and m of Z[m]_ij T(i, j) g~_m(U_j)
 *     T(i, j) = product over m of exp((c[m]_i - c[m]_j) L_m),    c[m]_i = sum over j of Z[m]_ij
 *
 * Only differences of nodes appear, so exp(-hA) is never formed unless the tableau goes back in
 * time. Rows 0 to stages - 1 are the stages, row `stages` is Y', and row `stages` + 1 is Y. */
#ifndef MSS_SCHEME_LAWSON_H
#define MSS_SCHEME_LAWSON_H

#include "scheme/scheme.h"

typedef struct MethodTerm {
    Node *table;    /* Z, less what the row's start already holds */
    Node *node;     /* c, by row */
    Node given;     /* the A that goes into the exponential; these must commute */
    Node exponent;  /* L */
    Node remainder; /* the linear part of g~ */
    Node feedback;  /* what multiplies this noise's function in the drift's g~ */
} MethodTerm;

typedef struct Method {
    Graph *graph;
    size_t stages, term_count;
    MethodTerm *terms;
    size_t *start;     /* by row: Y, or an implicit stage that the row merely adds to */
    size_t *group_end; /* by row: one past the last stage that must be solved for with it */
    double conversion; /* as conversion_factor gives it */
    bool clipped;
    Node clip;
} Method;

/* The equation is a copy made by equation_at; term m has the increments of noise m - 1. */
mss_status method_build(const Equation *equation, const Scheme *scheme, Method *method,
                        mss_error *error);

static inline Node method_coefficient(const Method *method, size_t term, size_t row, size_t stage) {
    return method->terms[term].table[row * method->stages + stage];
}

/* c[term]_to - c[term]_from, or ZERO if that term has nothing in the exponential. */
Node method_span(const Method *method, size_t term, size_t to, size_t from);

/* Whether the row takes any term at that stage. */
bool method_couples(const Method *method, size_t row, size_t stage);

/* Whether the stages from `first` to its group's end depend on themselves. */
bool method_is_implicit(const Method *method, size_t first);

/* Fails, naming the pair, unless the matrices of order n commute. NULL is zero; 0 is the drift. */
mss_status check_commuting(Arena *scratch, size_t n, double *const *matrices, size_t count,
                           mss_error *error);

/* Why the analysis and the simulator both refuse some stiff equations. */
#define ROUNDING_MAGNIFIED                                                                         \
    "the scheme's nodes go back in time, and that exponential magnifies rounding past the "        \
    "result; take a smaller step or another scheme"

#endif
