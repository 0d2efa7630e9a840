/* Polynomials in independent standard normal variables, in the basis of Hermite polynomials He.
 * The coefficients are scalar or matrix nodes. Normal k of noise m is variable INCREMENTS m + k. */
#ifndef MSS_NOISE_HERMITE_H
#define MSS_NOISE_HERMITE_H

#include "noise/increments.h"

enum { MONOMIAL_FACTORS = 8 };

/* A product of He, each coded as variable * 64 + degree, in rising order and ended by zeros. */
typedef struct Monomial {
    uint16_t factor[MONOMIAL_FACTORS];
    Node coefficient;
} Monomial;

/* Zero when empty. */
typedef struct Polynomial {
    Monomial *terms;
    size_t count;
} Polynomial;

typedef struct Ring {
    Graph *graph;
    Node step;
    bool opaque; /* the increments stay inside the coefficients, so every polynomial is constant */
    bool not_polynomial; /* something was no polynomial, or too large a one */
} Ring;

Polynomial polynomial_constant(Ring *ring, Node coefficient);

/* Expands a scalar in the increments. */
Polynomial polynomial_of(Ring *ring, Node scalar);

/* sum += a b */
void polynomial_add_product(Ring *ring, Polynomial *sum, Polynomial a, Polynomial b);

/* sum += factor b */
void polynomial_add(Ring *ring, Polynomial *sum, Node factor, Polynomial b);

/* The root of the mean square of the term's product of He. */
double monomial_norm(const Monomial *term);

static inline bool monomial_is_constant(const Monomial *term) {
    return term->factor[0] == 0;
}

#endif
