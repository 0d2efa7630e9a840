/* Polynomials in a step's basic variables, in the basis of their orthogonal polynomials (Hermite's,
 * for a normal one). The coefficients are scalar or matrix nodes. */
#ifndef MSS_NOISE_POLYNOMIAL_H
#define MSS_NOISE_POLYNOMIAL_H

#include "noise/variables.h"

enum { MONOMIAL_FACTORS = 8, MONOMIAL_DEGREES = 64, RECIPROCAL = MONOMIAL_FACTORS };

/* A product of those, each coded as variable * 64 + degree, in rising order and ended by zeros. The
 * entry RECIPROCAL is the power of the ring's denominator that it is divided by. */
typedef struct Monomial {
    uint32_t factor[MONOMIAL_FACTORS + 1];
    Node coefficient;
} Monomial;

/* Zero when empty. */
typedef struct Polynomial {
    Monomial *terms;
    size_t count;
    uint32_t *table; /* of a long one: one more than the place of each term, by its hash */
} Polynomial;

typedef struct Ring {
    Graph *graph;
    const RandomVariables *variables;
    Node step;
    bool opaque; /* the increments stay inside the coefficients, so every polynomial is constant */
    bool not_polynomial;                  /* something was none, or too large a one */
    Node denominator, *denominator_parts; /* the one that is random, if any; see denominator.h */
    Polynomial *known;                    /* by node, for the first `known_count` */
    size_t known_count;
} Ring;

/* For the scalars that the graph has so far. */
mss_status ring_create(Graph *graph, const RandomVariables *variables, Node step, bool opaque,
                       Ring *ring, mss_error *error);

Polynomial polynomial_constant(Ring *ring, Node coefficient);

/* Expands a scalar. The result must not be changed. */
Polynomial polynomial_of(Ring *ring, Node scalar);

/* sum += a b */
void polynomial_add_product(Ring *ring, Polynomial *sum, Polynomial a, Polynomial b);

/* sum += factor b */
void polynomial_add(Ring *ring, Polynomial *sum, Node factor, Polynomial b);

/* The place of the term with those factors, or the number of terms. */
size_t polynomial_find(const Polynomial *polynomial, const Monomial *term);

/* The root of the mean square of the term's product. */
Node monomial_norm(const Ring *ring, const Monomial *term);

size_t monomial_degree(const Monomial *term, size_t variable);

#endif
