/* What the scalar operations mean. */
#ifndef MSS_EXPR_SCALAR_H
#define MSS_EXPR_SCALAR_H

#include "expr/graph.h"

typedef struct Function {
    const char *name;
    double (*real)(double);
    Complex (*general)(Complex); /* NULL if it has no complex form */
} Function;

/* For the operations from OP_SQRT to OP_IMAGINARY. */
const Function *scalar_function(Op op);

/* Real operands give the real function's own result wherever it has one. */
Complex scalar_apply(Op op, Complex a, Complex b, Complex c);

bool is_finite(Complex value);

#endif
