/* The moments of polynomials over powers of D = a + the sum of c_k |dW_k|, as in balanced schemes.
 * With 1/D^n = the integral of t^(n-1) exp(-t D)/(n-1)! over t > 0, each is one integral of a
 * product of means over one noise, however many noises there are. */
#ifndef MSS_NOISE_DENOMINATOR_H
#define MSS_NOISE_DENOMINATOR_H

#include "noise/polynomial.h"

/* a and then each c_k, as nodes; NULL if the node has no such form. */
Node *denominator_parts(Graph *graph, const RandomVariables *variables, Node node);

/* The lower triangular L, by rows, for which L L' holds the means of the products of the terms,
 * each divided by its monomial_norm. `parts` are a, which is positive, and each c_k sqrt(h), which
 * is not negative. */
mss_status denominator_factor(Arena *arena, size_t noises, const double *parts,
                              const Monomial *terms, size_t count, double **lower,
                              mss_error *error);

#endif
