/* Sums of rational functions times exponentials. */
#ifndef MSS_EXACT_EXPRESSION_H
#define MSS_EXACT_EXPRESSION_H

#include "exact/ratio.h"

/* factor * exp(exponent) */
typedef struct Mode {
    Ratio factor, exponent;
} Mode;

/* Its exponents differ. Zero when empty. */
typedef struct Expression {
    const Mode *modes;
    size_t count;
} Expression;

Expression expression_of(Algebra *a, Ratio r);
Expression expression_exp(Algebra *a, Ratio exponent);
Expression expression_add(Algebra *a, Expression p, Expression q);
Expression expression_multiply(Algebra *a, Expression p, Expression q);
Expression expression_scale(Algebra *a, Ratio factor, Expression p);

/* These two give up on a sum of exponentials, and the second on any. */
Expression expression_inverse(Algebra *a, Expression p);
Ratio expression_ratio(Algebra *a, Expression p);

bool has_exponentials(Algebra *a, Expression p);

/* The same times `*bottom`, with polynomials for its factors. */
Expression expression_top(Algebra *a, Expression p, const Poly **bottom);

/* By node, for the outputs and all that they are made of. The graph is exact, its matrices have
 * order 1, and dW is the generator INCREMENT. */
const Expression *expressions_of(Algebra *a, const Graph *graph, const Expression *axes,
                                 const Node *outputs, size_t count);

/* And back, for a real one in x and y whose factors are polynomials. */
Node expression_node(Algebra *a, Expression p, Graph *graph, Node x, Node y);
Node generator_node(Algebra *a, slong generator, Graph *graph);

#endif
