/* Steps a block of LANES paths by running a scheme's stages. A vector is a row for each component.
 */
#ifndef MSS_SIMULATE_STEPPER_H
#define MSS_SIMULATE_STEPPER_H

#include "noise/increments.h"
#include "simulate/plan.h"

/* One thread's. */
typedef struct Stepper {
    const StepPlan *plan;
    double *state;
    IncrementRows increments; /* for the caller to fill; a step may change them */
    size_t active;            /* the lanes whose failure counts */
    double *time;
    Tape tape;
    const char *failure;
} Stepper;

mss_status stepper_create(Arena *arena, const StepPlan *plan, Stepper **stepper, mss_error *error);

/* Puts every lane at the same state. */
void stepper_start(const Stepper *stepper, const double *initial);

/* From time t, with its `increments`. */
mss_status stepper_step(Stepper *stepper, double t, mss_error *error);

/* Draws the increments that `name` stands for, and takes step number name.step. */
mss_status stepper_advance(Stepper *stepper, RandomRow name, mss_error *error);

/* Makes infinite the states of a nonlinear equation that have blown up. */
void stepper_mark_lost(const Stepper *stepper);

/* Keeps the random numbers of different uses of one seed apart. */
enum { PATH_STREAM, POPULATION_STREAM, GROWTH_STREAM };

#endif
