/* Which step sizes to look at, judged from the equation. */
#ifndef MSS_STABILITY_TIMESCALES_H
#define MSS_STABILITY_TIMESCALES_H

#include "linalg/factor.h"
#include "stability/sweep.h"

typedef struct Timescales {
    size_t order;
    Spectrum modes; /* of the drift's `linear` part, which Lawson schemes follow exactly */
    double fastest; /* a bound on all rates and frequencies of the equation */
    double rate;    /* of its second moments */
} Timescales;

/* The equation is a linear copy without axes. */
mss_status timescales_of(Arena *arena, const Equation *equation, double rate, Timescales *scales,
                         mss_error *error);

void default_step_range(const Timescales *scales, double *from, double *to);

/* Rising steps from `from` to `to`, in a geometric row. For a Lawson scheme they are also at most
 * pi/(resolution w) apart for each frequency w that has not died out, and hit the resonances.
 * A `resolution` of 0 asks for the default. */
mss_status sample_steps(Arena *arena, const Timescales *scales, bool lawson, double from, double to,
                        size_t resolution, double **samples, size_t *count, mss_error *error);

#endif
