/* Samples of a step's random variables, for a block of paths. */
#ifndef MSS_NOISE_SAMPLES_H
#define MSS_NOISE_SAMPLES_H

#include "expr/tape.h"
#include "noise/poisson.h"
#include "noise/variables.h"

/* What a step needs besides dW. */
typedef struct Needs {
    bool integrals;    /* dZ */
    size_t area_terms; /* of the areas' Fourier series; 0 leaves the areas at zero */
} Needs;

static inline Needs needs_of_both(Needs a, Needs b) {
    return (Needs){a.integrals || b.integrals, larger(a.area_terms, b.area_terms)};
}

/* So many terms keep an area's error within a step's error at strong order 1. `commutator` is the
 * rate at which the noises fail to commute, and `rate` that of the whole equation. */
size_t area_terms_for(size_t noises, double step, double commutator, double rate);

typedef struct IncrementRows {
    RandomVariables variables;
    Needs needs;
    double *dw, *dz, *areas, *dn, *own; /* a row for each */
    Poisson *counts;                    /* by jump */
    double *series;
    Product *products;
} IncrementRows;

/* `with_areas` makes room for areas that stay zero. */
mss_status increment_rows_create(Arena *arena, const RandomVariables *variables, Needs needs,
                                 bool with_areas, IncrementRows *rows, mss_error *error);

/* Before any is drawn, for the step that they will be drawn with. */
mss_status increment_rows_prepare_jumps(Arena *arena, IncrementRows *rows, double step,
                                        mss_error *error);

void increment_rows_bind(const IncrementRows *rows, TapeInputs *inputs);

/* The Brownian path's and the jumps', that `name` stands for. dW and dZ do not depend on what else
 * is needed. */
void increment_rows_draw(const IncrementRows *rows, RandomRow name, double step);

/* The scheme's own variables, which are independent of that path. */
void increment_rows_draw_own(const IncrementRows *rows, RandomRow name);

/* Keeps |dW| within `clip` standard deviations, or gives it its distribution on a few points.
 * Either is a rising function of dW, so that the scheme stays near the Brownian path. */
void increment_rows_reshape(const IncrementRows *rows, double step, double clip);

/* Those of the Brownian path that `to` needs. */
void increment_rows_copy(const IncrementRows *from, const IncrementRows *to);

/* Makes `rows` the increments over their own time and the following `step`, that of `later`. */
void increment_rows_extend(const IncrementRows *rows, const IncrementRows *later, double step);

#endif
