/* Zeros of the drift. Nothing here depends on the units of the states, and a conserved quantity
 * keeps the value that it has at the start. */
#ifndef MSS_EQUATION_NEWTON_H
#define MSS_EQUATION_NEWTON_H

#include "equation/field.h"

/* One thread's. */
typedef struct Newton {
    FieldValues values;
    size_t n;
    double *table, *terms; /* n x 2n: the Jacobian beside I, and what has cancelled in each entry */
    double *jacobian;      /* its transpose, as it was */
    double *conserved;     /* by row: the c with 1 there that has taken its place, or zeros */
    size_t *pivot_rows;    /* by column; n where there is none */
    bool *used;            /* by row */
    double *drift, *step, *trial, *next;
    double *largest, *scales; /* by state: its largest size on the way, and its unit in norms */
} Newton;

mss_status newton_create(Arena *arena, const DriftField *field, Newton *newton, mss_error *error);

/* These set the state, and return whether it is a zero. The first takes a few whole steps from the
 * state. The second takes damped ones from the field's guess; if they stall, it first follows the
 * flow for a while, with time steps around `h`. */
bool newton_correct(const Newton *newton, double *state);
bool newton_search(const Newton *newton, double h, double *state);

/* One step from the state, into `newton->step`. */
bool newton_step(const Newton *newton, const double *state);

/* Of a - factor b, leaving out states whose scale is 0. */
double scaled_distance(size_t n, const double *scales, const double *a, double factor,
                       const double *b);

#endif
