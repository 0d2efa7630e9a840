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
    double **terms;    /* as equation_ito_matrices gives them */
    StateSizes sizes;
    double *units; /* of the states in both, as log2: whole numbers near the sizes */
} MomentOde;

/* The equation is a linear copy without axes. */
mss_status moment_ode_create(Arena *arena, const Equation *equation, bool force_complex,
                             MomentOde *ode, mss_error *error);

/* The diagonal at time 0 and after every `every` steps, `times` of them in all. */
mss_status moment_ode_solve(Arena *arena, const MomentOde *ode, const double *initial,
                            uint64_t every, size_t times, Wide *diagonals, mss_error *error);

/* Carries the mean m and the covariance C over a time. P - m m' would cancel where the spread is
 * small beside the mean, so C has its own ODE: that of P, plus the sum of B m m' B'. */
typedef struct CovarianceFlow {
    size_t order;
    const double *units;
    ScaledMatrix of_mean, of_both; /* the second acts on C and then m m', both packed */
    double *work;
} CovarianceFlow;

mss_status covariance_flow_create(Arena *arena, const Equation *equation, const MomentOde *ode,
                                  uint64_t steps, CovarianceFlow *created, mss_error *error);
void covariance_flow_apply(const CovarianceFlow *flow, double *mean, double *covariance);

/* How much the solutions grow per step in the long run. It changes the ODE's units. */
mss_status moment_ode_growth(Arena *arena, MomentOde *ode, GrowthEstimate *estimate,
                             mss_error *error);

#endif
