/* Steps a block of LANES paths by running a scheme's stages. A vector is a row for each component.
 */
#ifndef MSS_SIMULATE_STEPPER_H
#define MSS_SIMULATE_STEPPER_H

#include "simulate/supply.h"

typedef struct RecordedStep {
    IncrementRows increments;
    Supply supply;
    Tape tape;
} RecordedStep;

/* One thread's. */
typedef struct Stepper {
    const StepPlan *plan;
    double *state;
    size_t active; /* the lanes whose failure counts */
    double *time;
    RecordedStep first, later; /* the first only if the plan has one */
    const char *failure;
} Stepper;

mss_status stepper_create(Arena *arena, const StepPlan *plan, Stepper **stepper, mss_error *error);

/* Puts every lane at the same state, which is also its history. */
void stepper_start(const Stepper *stepper, const double *initial);

/* Draws the increments that `name` stands for, and takes step number name.step. */
mss_status stepper_advance(Stepper *stepper, RandomRow name, mss_error *error);

/* The same with the increments of a Brownian path. */
mss_status stepper_follow(Stepper *stepper, const IncrementRows *path, RandomRow name,
                          mss_error *error);

/* Makes infinite the states of a nonlinear equation that have blown up. */
void stepper_mark_lost(const Stepper *stepper);

/* Keeps the random numbers of different uses of one seed apart. */
enum { PATH_STREAM, POPULATION_STREAM, GROWTH_STREAM };

#endif
