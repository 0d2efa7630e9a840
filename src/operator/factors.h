/* Operators that are given by a list of dense matrices, of which K_0 is the mean part:
 *
 *     STEP_MAP, a scheme's:       S(X) = 4^exponent (sum over j of K_j X K_j')
 *     GENERATOR, the equation's:  L(X) = K_0 X + X K_0' + sum over j > 0 of K_j X K_j'
 *
 * The equation's cross terms add a X b' + b X a' to L, and make it an INDEFINITE_GENERATOR. The
 * operator's own scale leaves out the power of 4. */
#ifndef MSS_OPERATOR_FACTORS_H
#define MSS_OPERATOR_FACTORS_H

#include "operator/operator.h"

extern const OperatorKind STEP_MAP, GENERATOR, INDEFINITE_GENERATOR;

typedef struct FactorList {
    Operator op;
    size_t count, cross_count;
    double *factors; /* `count` matrices in a row */
    double *cross;   /* a and b of each, in a row */
    double exponent;

    /* Each entry may be off by `errors` (like `factors`, or NULL), plus a fraction of itself, plus
     * a fraction of the largest entry. */
    double *errors;
    double relative_error, norm_error;

    /* Of a whole equation: X_ij is in units of 2^(units[i] + units[j]), by state. */
    const double *units;
    size_t dimension; /* n, or half of it if the equation is complex */

    /* Once it is triangular. */
    const double *triangle, *basis;
    const struct FactorList *before; /* if its errors were kept */
} FactorList;

static inline double *list_factor(const FactorList *list, size_t j) {
    return list->factors + j * list->op.n * list->op.n;
}

static inline bool is_generator(const FactorList *list) {
    return list->op.kind != &STEP_MAP;
}

/* Replaces each K by basis' K basis; `basis` has n rows and `order` columns. */
mss_status factors_transform(Arena *arena, FactorList *list, const double *basis, size_t order,
                             mss_error *error);

#endif
