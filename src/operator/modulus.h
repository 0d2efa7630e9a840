/* log |R| along a line, with the places where it is not smooth. */
#ifndef MSS_OPERATOR_MODULUS_H
#define MSS_OPERATOR_MODULUS_H

#include "noise/power_mean.h"
#include "operator/line.h"

/* |R| = |unit + top/(the product of t - pole)| e^scale, with a unit of 0 or 1. */
typedef struct Modulus {
    double unit, scale;
    Univariate top;
    size_t pole_count;
    Complex poles[MOST_COEFFICIENTS];
    Univariate whole; /* the numerator of R */
    bool factored;    /* a quadratic goes by its zeros, as its terms cancel where those meet */
    Complex zeros[2];
} Modulus;

/* Of a node that the line has run. It fails if that is not finite. */
mss_status modulus_of(StepLine *line, Node step, Modulus *modulus, mss_error *error);

/* Of one that does not depend on t. */
double modulus_level(const Modulus *modulus);

/* What rounding does to a level. */
double modulus_rounding(const Modulus *modulus);

void modulus_levels(const Modulus *modulus, const Nodes *nodes, double *levels);

/* Adds the zeros and poles near the reach of the mean, and its degree. Only those with the sign of
 * `side` count, unless that is 0. `*order` is raised to that of a pole that the variable can take.
 */
mss_status modulus_describe(const Modulus *modulus, double side, PowerMean *mean, double *order,
                            mss_error *error);

#endif
