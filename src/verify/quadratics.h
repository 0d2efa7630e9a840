/* The means of observables that are polynomials of degree 2 at most in the states. With the mean m,
 * the covariance C and the Hessian H,  E q(t, X) = q(t, m) + (1/2) sum of H_ij(t) C_ij. */
#ifndef MSS_VERIFY_QUADRATICS_H
#define MSS_VERIFY_QUADRATICS_H

#include "expr/derive.h"
#include "expr/evaluate.h"
#include "expr/flatten.h"

typedef struct QuadraticPart {
    Node value;
    Jacobian gradient, hessian;
} QuadraticPart;

typedef struct Quadratics {
    bool *found;               /* by observable: it is such a polynomial */
    QuadraticPart (*parts)[2]; /* real and imaginary */
    Evaluator evaluator;
} Quadratics;

/* For `order` real states, and up to that degree. The graph must not grow afterwards. */
mss_status quadratics_create(Graph *graph, size_t order, size_t degree, const Flat *observables,
                             size_t count, Quadratics *quadratics, mss_error *error);

void quadratics_evaluate(Quadratics *quadratics, double t, const double *mean);

/* At that time and mean. The covariance has rows of `stride`. */
Complex quadratic_mean(const Quadratics *quadratics, size_t observable, const double *covariance,
                       size_t stride);

/* Likewise, of an observable of degree 1. */
double affine_variance(const Quadratics *quadratics, size_t observable, const double *covariance,
                       size_t stride);

#endif
