/* What an exact graph needs to know of doubles and decimals. */
#ifndef MSS_EXPR_ROUNDING_H
#define MSS_EXPR_ROUNDING_H

#include "expr/graph.h"

/* As the whole numbers and halves in the program's own formulas have. */
bool has_few_bits(Complex value);

/* True only if `value` is the operation's result on a and b, to the last bit. */
bool is_unrounded(Op op, Complex a, Complex b, Complex value);

/* The exact value of an unsigned number of so many bytes, in a form that number_scan takes. */
Node graph_literal(Graph *graph, const char *digits, size_t whole_length);

#endif
