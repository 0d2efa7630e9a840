/* The map that second moments follow, on symmetric matrices X of order n:
 *
 *     a scheme:      S(X) = 4^exponent (sum over j of K_j X K_j')
 *     the equation:  L(X) = K_0 X + X K_0' + sum over j > 0 of K_j X K_j'
 *
 * K_0 is the mean part and the others are the noise. The equation's cross terms add a X b' + b X a'
 * to L, which then no longer keeps matrices semidefinite. */
#ifndef MSS_OPERATOR_OPERATOR_H
#define MSS_OPERATOR_OPERATOR_H

#include "base/wide.h"
#include "linalg/matrix.h"

typedef struct Operator {
    size_t n, count;
    size_t dimension; /* n, or half of it if the equation is complex */
    double *factors;  /* `count` matrices in a row */
    size_t cross_count;
    double *cross;       /* a and b of each, in a row */
    const double *units; /* of a whole equation: X_ij is in units of 2^(units[i] + units[j]) */
    double exponent;
    bool continuous; /* it is L */
    bool infinite;   /* the second moment does not exist, and there are no factors */
    double step;
    /* Each entry may be off by `errors` (like `factors`, or NULL), plus a fraction of itself, plus
     * a fraction of the largest entry. */
    double *errors;
    double relative_error, norm_error;
} Operator;

static inline double *operator_factor(const Operator *op, size_t j) {
    return op->factors + j * op->n * op->n;
}

/* The eigenvalue that parts growth from decay, without the power of 4. */
static inline double operator_threshold(const Operator *op) {
    return op->continuous ? 0 : times_power_of_two(1, -2 * op->exponent);
}

/* As a fraction of the largest entry: `errors` alone, and all three. */
double operator_measured_error(const Operator *op);
double operator_rounding(const Operator *op);

/* The sum of the factors' absolute values. */
void operator_magnitudes(const Operator *op, double *sum);

/* out = the sum over j >= first of K_j x K_j' and the cross terms, with `work` of the same size. */
void operator_apply(const Operator *op, size_t first, const double *x, double *out, double *work);

/* packed += weight (X -> a X b' + b X a'), on upper triangles. A NULL b is the identity. */
void add_packed_pair(size_t n, double weight, const double *a, const double *b, double *packed);

/* The operator on upper triangles, without the power of 4. NULL if memory ran out. */
double *operator_packed(Arena *arena, const Operator *op);

/* Replaces each K by basis' K basis; `basis` has op->n rows and `order` columns. */
mss_status operator_transform(Arena *arena, Operator *op, const double *basis, size_t order,
                              mss_error *error);

/* The d^2 x d^2 matrix that acts on the stacked columns of E[Y Y*]: the sum of conj(K) (x) K,
 * in the user's units. */
mss_status operator_kronecker(Arena *arena, const Operator *op, DataMatrix *matrix,
                              mss_error *error);

#endif
