/* What kind of noise an equation has, from its values and Jacobians at a few states and times. */
#ifndef MSS_EQUATION_STRUCTURE_H
#define MSS_EQUATION_STRUCTURE_H

#include "equation/equation.h"

typedef struct NoiseStructure {
    bool vanishes, additive;
    bool diagonal;     /* or there is only one noise */
    double commutator; /* the largest of g_k' g_j - g_j' g_k over the state, as a rate; 0 for
                          rounding */
} NoiseStructure;

/* Of a copy without axes. */
mss_status noise_structure(const Equation *equation, NoiseStructure *structure, mss_error *error);

#endif
