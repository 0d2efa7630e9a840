/* Which step sizes to look at, judged from the equation. */
#ifndef MSS_SEARCH_TIMESCALES_H
#define MSS_SEARCH_TIMESCALES_H

#include "linalg/factor.h"
#include "spectrum/sweep.h"

typedef struct Timescales {
    size_t order;            /* without the neutral modes */
    Eigenvalues modes;       /* of the drift's `linear` part, which Lawson schemes follow exactly */
    Eigenvalues drift_modes; /* of the whole drift */
    double fastest_mode;     /* of those */
    double fastest;          /* a bound on all rates and frequencies of the equation */
    double rate;             /* of its second moments; 0 if it is marginal */
} Timescales;

/* From the analysis of `exact` without axes. */
mss_status timescales_of(Arena *arena, const Analysis *exact, double rate, Timescales *scales,
                         mss_error *error);

/* For schemes whose Analysis.drift_degree is at most `degree`. */
void default_step_range(const Timescales *scales, size_t degree, double *from, double *to);

/* Shortens a range to as many of the drift's periods as a Lawson scheme is quickly scanned over. */
double within_periods(const Timescales *scales, double to);

/* Rising steps from `from` to `to`, in a geometric row. For a Lawson scheme they are also at most
 * pi/(resolution w) apart for each frequency w that has not died out, and hit the resonances.
 * For a scheme of many stages they resolve its polynomial. A `resolution` of 0 asks for the
 * default. */
mss_status sample_steps(Arena *arena, const Timescales *scales, const Sweep *sweep, double from,
                        double to, size_t resolution, double **samples, size_t *count,
                        mss_error *error);

#endif
