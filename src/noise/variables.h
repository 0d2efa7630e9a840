/* The random variables of a step, and their moments. Only this folder knows what they are made of.
 *
 * Each is a polynomial in independent basic variables of mean 0 and variance 1. A noise has three,
 * x, y and z, which are the first coefficients of its path in Legendre polynomials:
 *
 *     dW = sqrt(h) x,    dZ = the integral of W - W(start) = h^(3/2) (x/2 + y/sqrt(12))
 *
 * The Levy area of two noises is the part of I_jk that is odd in j and k. With a ^ b for
 * a_j b_k - b_j a_k, and one more basic variable r for the rest of the series, it is
 *
 *     h (y ^ x/sqrt(12) + z ^ y/sqrt(60) + r/sqrt(20))
 *
 * That r is not normal, but is uncorrelated with all else and has the same variance whatever dW and
 * dZ are. So the second moments of a step that is linear in the areas come out exact.
 *
 * A jump of rate R has one, the first Charlier polynomial q of its Poisson count:
 *
 *     dN/sqrt(R) = sqrt(R) h + sqrt(h) q
 *
 * Steps are linear in q, so its higher moments, which depend on R h, never count. */
#ifndef MSS_NOISE_VARIABLES_H
#define MSS_NOISE_VARIABLES_H

#include "expr/graph.h"

/* As a scheme's own variables: +-1; +-sqrt(3) with a chance of 1/6 each, else 0; on [0, 1]. */
typedef enum Distribution { NORMAL, TWO_POINT, THREE_POINT, UNIFORM, DISTRIBUTIONS } Distribution;

/* As in scheme files. */
const char *distribution_name(Distribution distribution);

/* The monic orthogonal polynomials of its basic variable have x p_k = p_(k+1) + beta_k p_(k-1).
 * From the first k with beta_k = 0 on, they vanish. */
Node distribution_beta(Graph *graph, Distribution distribution, size_t k);
double distribution_beta_value(Distribution distribution, size_t k);

typedef struct RandomVariables {
    size_t noises;
    Distribution wiener; /* of dW; if not NORMAL, there is no dZ and no area */
    Distribution *own;
    size_t own_count, jumps;
    const double *jump_roots; /* of their rates; only samples need them */
} RandomVariables;

/* Noises count from 0. A noise that the equation does not have gives ZERO. */
Node wiener_increment(Graph *graph, const RandomVariables *variables, size_t noise);
Node wiener_integral(Graph *graph, const RandomVariables *variables, size_t noise);

/* Ito's I_jk, with j the inner one. */
Node iterated_integral(Graph *graph, const RandomVariables *variables, Node step, size_t j,
                       size_t k);

/* dN/sqrt(R), for root = sqrt(R). The variable VAR_DN is that less its mean. */
Node jump_increment(Graph *graph, Node step, Node root, size_t jump);

/* One more, independent of all others. */
Node add_own_variable(Graph *graph, RandomVariables *variables, Distribution distribution);

/* Of the noises j < k, among all pairs. */
static inline size_t pair_index(size_t j, size_t k) {
    return k * (k - 1) / 2 + j;
}

/* How many variables of a kind, from VAR_DW to VAR_OWN, there are. */
size_t variable_count(const RandomVariables *variables, VariableKind kind);

/* Basic variable m, below the number of noises, is the x of noise m. */
size_t basic_count(const RandomVariables *variables);
Distribution basic_distribution(const RandomVariables *variables, size_t basic);

/* Whether it is an r, which has the right moments only up to the second. */
bool basic_is_stand_in(const RandomVariables *variables, size_t basic);

/* weight h^(half_powers/2) times the product of `degree` basic variables. */
typedef struct BasicTerm {
    double weight; /* +-1 over the root of a whole number */
    unsigned half_powers, degree;
    size_t basic[2];
} BasicTerm;

Node basic_weight(Graph *graph, const BasicTerm *term);

enum { MOST_BASIC_TERMS = 5 };

/* Returns how many terms the variable is the sum of. */
size_t variable_terms(const RandomVariables *variables, const Cell *variable,
                      BasicTerm terms[MOST_BASIC_TERMS]);

#endif
