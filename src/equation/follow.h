/* A rest point that is solved for at the study's own parameters, and followed from there along a
 * straight line to any others. So it depends on the place alone, and not on what came before. */
#ifndef MSS_EQUATION_FOLLOW_H
#define MSS_EQUATION_FOLLOW_H

#include "equation/newton.h"

/* From the study's `equilibrium` as the guess. `*found` is NULL if there is none. */
mss_status solve_rest_point(Arena *arena, const Equation *equation, const Complex **found,
                            mss_error *error);

/* The field's parameters are the place's axes, and then its settings. */
typedef struct Track {
    DriftField field;
    const Complex *solved;
    size_t axis_count, parameter_count;
    Complex *from, *to; /* in `to`, the axes stay as they are */
} Track;

/* Makes the rest point the `equilibrium` of a copy, if it is `solved` for. Where it has ceased to
 * exist, a requirement fails. If it moves with the axes, the copy gets a `track`, and the rest
 * point is in the variables that follow the axes. */
mss_status equation_settle(Equation *copy, mss_error *error);

/* One thread's. */
typedef struct Follower {
    const Track *track;
    Newton newton;
    Complex *parameters;
    double *state, *guess, *next_guess, *slope, *from, *predicted, *to, *chord, *scales;
} Follower;

mss_status follower_create(Arena *arena, const Track *track, Follower *follower, mss_error *error);

/* Reads the axes in `variables`, and fills in the rest point after them. */
mss_status follower_run(const Follower *follower, double *variables, mss_error *error);

#endif
