/* Recognises functions of the form sqrt(q) p, with polynomials q and p in the states. */
#ifndef MSS_EQUATION_ROOTS_H
#define MSS_EQUATION_ROOTS_H

#include "equation/equation.h"

typedef struct RootForm {
    Node radicand, factor; /* ONE for a polynomial */
    unsigned degree;       /* of the square; past 4 for anything else */
} RootForm;

typedef struct RootForms {
    RootForm *of; /* by node */
    /* Under a root, abs(p) and max(p, 0) are guards. They count as p, wherever else they stand. */
    Node *guarded;
    size_t guard_count;
} RootForms;

mss_status find_root_forms(const Equation *equation, RootForms *forms, mss_error *error);

#endif
