/* The second moments P = E[X X'] of a linear Ito equation, from  P' = A P + P A' + sum of B P B'.
 * It has constant coefficients, so its exponential solves it. */
#ifndef MSS_SIMULATE_MOMENT_ODE_H
#define MSS_SIMULATE_MOMENT_ODE_H

#include "base/wide.h"
#include "equation/equation.h"
#include "simulate/growth.h"

/* The exponential has order n (n + 1)/2. */
enum { LARGEST_ODE_ORDER = 64 };

typedef struct MomentOde {
    size_t order, size;
    double h, *matrix; /* NULL if the order is past the limit */
} MomentOde;

/* The equation is a linear copy without axes. */
mss_status moment_ode_create(Arena *arena, const Equation *equation, bool force_complex,
                             MomentOde *ode, mss_error *error);

/* The diagonal at time 0 and after every `every` steps, `times` of them in all. */
mss_status moment_ode_solve(Arena *arena, const MomentOde *ode, const double *initial,
                            uint64_t every, size_t times, Wide *diagonals, mss_error *error);

/* How much the solutions grow per step in the long run. It changes the ODE's units. */
mss_status moment_ode_growth(Arena *arena, const Equation *equation, MomentOde *ode,
                             GrowthEstimate *estimate, mss_error *error);

#endif
