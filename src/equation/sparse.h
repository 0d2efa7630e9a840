/* The linear part of a large equation, by its entries alone. */
#ifndef MSS_EQUATION_SPARSE_H
#define MSS_EQUATION_SPARSE_H

#include "equation/equation.h"
#include "expr/sparse_values.h"
#include "linalg/couplings.h"

/* Whether it is linear, large and mostly zeros. */
bool equation_is_sparse(const Equation *equation);

/* Whether it is also so large that paths are stepped faster by solves than by dense inverses. */
bool equation_steps_sparse(const Equation *equation);

typedef struct SparseEquation {
    SparseValues values; /* in the user's units, until the caller rescales them */
    Couplings couplings;
    double *units;  /* the log2 of each state's natural one; see linalg/units.h */
    double fastest; /* a bound on all its rates and frequencies */
} SparseEquation;

/* The values are also ready for the `more` nodes. The other arguments are as they take them. */
mss_status sparse_equation_create(Arena *arena, const Equation *equation,
                                  const double *const *variables, bool force_complex,
                                  const Node *more, size_t more_count, SparseEquation *sparse,
                                  mss_error *error);

#endif
