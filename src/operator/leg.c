#include "operator/leg.h"

#include "linalg/exponential.h"

#include <float.h>
#include <math.h>

/* Past so many terms, the series of the noise's flow has overflowed. */
enum { MOST_TERMS = 2000 };

static mss_status pack_leg(Arena *arena, size_t head, const FactorList *list, Leg *leg,
                           mss_error *error) {
    const size_t p = list->op.n, size = packed_size(p);
    leg->moments = NEW(arena, double, packed_size(head) * size);
    const ArenaBlock *mark = arena->used;
    double *packed = NEW(arena, double, 2 * size * size);
    if (!leg->moments || !packed)
        return NO_MEMORY(error);
    TRY(list->op.kind->packed(arena, &list->op, packed, error));
    ScaledMatrix flow = {.entries = packed + size * size};
    if (is_generator(list)) {
        TRY(matrix_exponential(arena, size, packed, leg->span, &flow, error));
        packed = flow.entries;
        leg->exponent = flow.exponent / 2;
    }
    for (size_t i = 0; i < head; i++)
        vector_copy((head - i) * size, packed + packed_diagonal(p, i) * size,
                    leg->moments + packed_diagonal(head, i) * size);
    arena_release(arena, mark);
    return MSS_OK;
}

mss_status leg_create(Arena *arena, size_t head, FactorList *list, double span, Leg *leg,
                      mss_error *error) {
    const size_t p = list->op.n;
    *leg = (Leg){.mean = list->factors, .map = list, .span = span, .exponent = list->exponent};
    if (p <= MOST_PACKED_INPUTS)
        TRY(pack_leg(arena, head, list, leg, error));
    if (!is_generator(list))
        return MSS_OK;
    ScaledMatrix half = {.entries = NEW(arena, double, p *p)};
    if (!half.entries || !(leg->mean = NEW(arena, double, head *p)))
        return NO_MEMORY(error);
    TRY(matrix_exponential(arena, p, list->factors, span / 2, &half, error));
    matrix_product(head, p, p, 1, view(half.entries, p), view(half.entries, p), 0, leg->mean, p);
    leg->exponent = leg->moments ? leg->exponent : 2 * half.exponent;
    vector_scale(head * p, exp2(2 * half.exponent - leg->exponent), leg->mean);
    vector_copy(p * p, half.entries, list->factors);
    return MSS_OK;
}

/* By Strang's splitting, whose error is even in the span. */
static void apply_flow(const Leg *leg, double *x, double *room) {
    const Operator *op = &leg->map->op;
    const size_t size = op->n * op->n;
    double *sum = room, *next = room + size, *work = room + 2 * size;
    matrix_sandwich(op->n, leg->map->factors, x, 0, sum, work);
    vector_copy(size, sum, x);
    for (size_t k = 1;
         k < MOST_TERMS && vector_largest(size, x) > DBL_EPSILON * vector_largest(size, sum); k++) {
        op->kind->apply(op, NOISE_PART, x, next, work);
        vector_scale(size, leg->span / (double)k, next);
        vector_copy(size, next, x);
        vector_add(size, 1, x, sum);
    }
    matrix_sandwich(op->n, leg->map->factors, sum, 0, x, work);
}

void leg_moments(const Leg *leg, size_t head, size_t inputs, double *x, double *out, double *room) {
    const size_t p = inputs;
    if (leg->moments) {
        const size_t size = packed_size(p);
        const double *row = leg->moments;
        matrix_pack(p, x, room);
        for (size_t i = 0; i < head; i++) {
            for (size_t j = i; j < head; j++, row += size)
                out[i * head + j] = out[j * head + i] = vector_dot(size, row, room);
        }
        return;
    }
    if (is_generator(leg->map))
        apply_flow(leg, x, room);
    else
        STEP_MAP.apply(&leg->map->op, BOTH_PARTS, x, room, room + p * p);
    const double *all = is_generator(leg->map) ? x : room;
    for (size_t i = 0; i < head; i++)
        for (size_t j = i; j < head; j++)
            out[i * head + j] = out[j * head + i] = all[i * p + j];
}
