/* exp(c A) v with a different c in each lane, by Taylor series in steps of norm at most 1. */
#include "simulate/random_exponential.h"

#include <math.h>

/* Beyond, one step of a block takes seconds. */
enum { MOST_SUBSTEPS = 100000 };

typedef struct Exponential {
    Stepper *stepper;
    size_t n;
    double shift, norm; /* A is shift I plus a matrix of this norm */
    size_t extra_degree;
    const double *span;
    double *vector, *partial, *image;
    Tape multiply; /* image = that matrix times partial */
} Exponential;

static void apply_series(const Exponential *e, double share, size_t degree) {
    const Kernels *k = kernels();
    vector_copy(e->n * LANES, e->vector, e->partial);
    for (; degree > 0; degree--) {
        tape_run(&e->multiply);
        for (size_t at = 0; at < e->n * LANES; at += LANES) {
            const Product terms[] = {
                {.scale = share / (double)degree, .first = e->image + at, .second = e->span},
                {.scale = 1, .first = e->vector + at}};
            k->combine((degree > 1 ? e->partial : e->vector) + at, 0, terms, COUNT(terms));
        }
    }
}

static void apply_exponential(void *context) {
    const Exponential *e = context;
    const Kernels *k = kernels();
    const double reach = vector_largest(LANES, e->span) * e->norm, substeps = ceil(reach);
    if (!(substeps <= MOST_SUBSTEPS)) {
        e->stepper->failure =
            "a random exponential is too stiff to apply; take a smaller step or the -dsl form";
        return;
    }
    size_t degree = 0;
    double neglected = reach > 0 ? reach / substeps : 0;
    while (neglected > 2e-17)
        neglected *= reach / substeps / (double)(++degree + 1);
    for (size_t i = 0; i < (size_t)substeps; i++)
        apply_series(e, 1 / substeps, degree + e->extra_degree);
    if (e->shift == 0)
        return;
    k->combine(e->partial, 0, &(Product){.scale = e->shift, .first = e->span}, 1);
    k->exp(e->image, e->partial);
    for (size_t at = 0; at < e->n * LANES; at += LANES)
        k->combine(e->vector + at, 0,
                   &(Product){.scale = 1, .first = e->vector + at, .second = e->image}, 1);
}

void record_random_exponential(Recorder *r, const double *matrix, const double *span,
                               double *vector) {
    const size_t n = r->plan->order, mark = r->temporaries_used;
    double *centred = arena_copy(r->arena, matrix, n * n, sizeof *matrix);
    r->failed |= !centred;
    if (r->failed)
        return;
    Exponential e = {.stepper = r->stepper,
                     .n = n,
                     .shift = matrix_trace(n, matrix) / (double)n,
                     .span = span,
                     .vector = vector};
    e.partial = record_temporary(r);
    e.image = record_temporary(r);
    for (size_t i = 0; i < n; i++)
        centred[i * n + i] -= e.shift;
    e.norm = natural_norm(&r->plan->sizes, centred);
    /* The states may lie far from their natural sizes. Then the series must also reach along the
     * longest chain of them. */
    e.extra_degree = matrix_norm(n, centred) > 2 * e.norm ? n - 1 : 0;
    Tape *outer = begin_inner_tape(r, &e.multiply);
    record_sum(r,
               &(Sum){.addends = &(Addend){.scale = 1, .vector = e.partial, .matrix = centred},
                      .count = 1},
               e.image);
    end_inner_tape(r, outer);
    tape_call(r->tape, apply_exponential, &e, sizeof e);
    r->temporaries_used = mark;
}
