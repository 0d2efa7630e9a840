/* A period on rows of points, for the equations that have a closed form. */
#ifndef MSS_SPECTRUM_PERIOD_LANES_H
#define MSS_SPECTRUM_PERIOD_LANES_H

#include "expr/tape.h"
#include "spectrum/closed_form.h"

/* For a periodic analysis that has a closed form. */
mss_status suits_period_lanes(const Analysis *analysis, bool *suits, mss_error *error);

/* One thread's. */
typedef struct PeriodRunner {
    const ClosedForm *form;
    bool continuous;
    size_t order; /* of the packed matrices, which are rows of their entries */
    Tape tape;
    double *time, *period, *outputs, *matrices;
} PeriodRunner;

mss_status period_runner_create(PeriodRunner *runner, Arena *arena, const Analysis *analysis,
                                const ClosedForm *form, const double *axes, mss_error *error);

/* The logarithms of the radii for one step, with NaN wherever the plain code must decide. */
void period_run(const PeriodRunner *runner, double *logarithms);

#endif
