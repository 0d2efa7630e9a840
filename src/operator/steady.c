#include "operator/steady.h"

#include "linalg/structured.h"

typedef struct System {
    const Cycle *cycle;
    double scale;                                        /* of the leg's mean */
    double weights[MOST_PACKED_INPUTS * WIDEST_STENCIL]; /* the taps', in the growing units */
    Band band; /* without entries, only its reach is being found */
} System;

static inline size_t head_moment(const Cycle *c, size_t i, size_t j) {
    return packed_diagonal(c->head, smaller(i, j)) + larger(i, j) - smaller(i, j);
}

/* The unknown E[head i now, remembered value v so many steps ago]. */
static inline size_t lagged(const Cycle *c, size_t lag, size_t i, size_t v) {
    if (lag == 0)
        return head_moment(c, i, c->sources[v]);
    const size_t folded = 2 * lag <= c->depth ? 2 * lag - 1 : 2 * (c->depth - lag);
    return packed_size(c->head) + (folded * c->head + i) * c->remembered + v;
}

/* The same of two remembered values, each with its lag. */
static inline size_t between(const Cycle *c, size_t first_lag, size_t a, size_t second_lag,
                             size_t b) {
    return first_lag <= second_lag ? lagged(c, second_lag - first_lag, c->sources[a], b)
                                   : lagged(c, first_lag - second_lag, c->sources[b], a);
}

static inline void subtract(System *s, size_t row, size_t column, double value) {
    if (s->band.entries)
        *band_entry(&s->band, row, column) -= value;
    else
        s->band.reach = larger(s->band.reach, larger(row, column) - smaller(row, column));
}

/* The new head's moments with a value of the past follow from the mean step. */
static void add_lagged_equation(System *s, size_t lag, size_t i, size_t v) {
    const Cycle *c = s->cycle;
    const size_t row = lagged(c, lag + 1, i, v);
    const double *mean = c->legs->mean + i * cycle_inputs(c);
    for (size_t j = 0; j < c->head; j++)
        subtract(s, row, lagged(c, lag, j, v), s->scale * *mean++);
    for (size_t t = 0; t < c->tap_count; t++) {
        const Stencil *tap = &c->legs->taps[t];
        for (size_t a = 0; a < c->remembered; a++, mean++)
            for (size_t k = 0; k < tap->count; k++)
                subtract(s, row, between(c, tap->lag + k, a, lag, v),
                         s->scale * *mean * s->weights[t * WIDEST_STENCIL + k]);
    }
}

/* A multiple of the moment of two inputs, of which the second is a tap's. */
static void add_tap_moment(System *s, size_t row, PackedEntry inputs, double factor) {
    const Cycle *c = s->cycle;
    const size_t q = c->remembered, t = (inputs.column - c->head) / q,
                 b = (inputs.column - c->head) % q;
    for (size_t k = 0; k < c->legs->taps[t].count; k++) {
        const size_t lag = c->legs->taps[t].lag + k;
        const double weight = factor * s->weights[t * WIDEST_STENCIL + k];
        if (inputs.row < c->head) {
            subtract(s, row, lagged(c, lag, inputs.row, b), weight);
            continue;
        }
        const size_t other = (inputs.row - c->head) / q, a = (inputs.row - c->head) % q;
        for (size_t j = 0; j < c->legs->taps[other].count; j++)
            subtract(s, row, between(c, c->legs->taps[other].lag + j, a, lag, b),
                     weight * s->weights[other * WIDEST_STENCIL + j]);
    }
}

static void add_equations(System *s) {
    const Cycle *c = s->cycle;
    const size_t p = cycle_inputs(c);
    const double *moments = c->legs->moments;
    for (size_t row = 0; row < packed_size(c->head); row++) {
        for (PackedEntry e = {0}; e.row < p; e = packed_next(p, e)) {
            const double factor = s->scale * *moments++ * s->scale;
            if (e.column < c->head)
                subtract(s, row, head_moment(c, e.row, e.column), factor);
            else
                add_tap_moment(s, row, e, factor);
        }
    }
    for (size_t lag = 0; lag < c->depth; lag++)
        for (size_t i = 0; i < c->head; i++)
            for (size_t v = 0; v < c->remembered; v++)
                add_lagged_equation(s, lag, i, v);
}

size_t steady_reach(const Cycle *cycle) {
    System s = {.cycle = cycle};
    add_equations(&s);
    return s.band.reach;
}

static mss_status is_definite(Arena *arena, const Cycle *c, const double *x, bool *definite,
                              mss_error *error) {
    const size_t head = c->head, q = c->remembered, order = c->depth * q;
    const BorderedToeplitz m = {.corner_order = head,
                                .block_order = q,
                                .order = order,
                                .corner = NEW(arena, double, head *head),
                                .border = NEW(arena, double, head *order),
                                .first_rows = NEW(arena, double, q *order)};
    if (!m.corner || !m.border || !m.first_rows)
        return NO_MEMORY(error);
    matrix_unpack(head, x, m.corner);
    for (size_t lag = 0; lag < c->depth; lag++) {
        for (size_t v = 0; v < q; v++) {
            for (size_t i = 0; i < head; i++)
                m.border[i * order + lag * q + v] = x[lagged(c, lag + 1, i, v)];
            for (size_t a = 0; a < q; a++)
                m.first_rows[a * order + lag * q + v] = x[between(c, 0, a, lag, v)];
        }
    }
    return toeplitz_is_definite(arena, &m, definite, error);
}

mss_status steady_response(Arena *arena, const Operator *op, double log_shift, Response *response,
                           mss_error *error) {
    const Cycle *c = (const Cycle *)op;
    const size_t size = packed_size(c->head) + c->depth * c->head * c->remembered;
    const double growth = c->legs->growth + log_shift / (2 * M_LN2 * (double)c->periods);
    System s = {.cycle = c, .scale = exp2(c->legs->exponent - growth)};
    double *x = NEW(arena, double, size);
    if (!x)
        return NO_MEMORY(error);
    for (size_t t = 0; t < c->tap_count; t++)
        for (size_t k = 0; k < c->legs->taps[t].count; k++)
            s.weights[t * WIDEST_STENCIL + k] =
                c->legs->taps[t].weights[k] * exp2(-growth * (double)(c->legs->taps[t].lag + k));
    TRY(band_create(arena, size, c->reach, &s.band, error));
    for (size_t k = 0; k < size; k++)
        *band_entry(&s.band, k, k) = 1;
    add_equations(&s);
    for (size_t i = 0; i < c->head; i++)
        x[head_moment(c, i, i)] = 1;
    TRY(band_solve(arena, &s.band, x, error));
    *response = (Response){0};
    for (size_t i = 0; i < c->head; i++)
        response->trace += x[head_moment(c, i, i)];
    return response->trace > 0 ? is_definite(arena, c, x, &response->definite, error) : MSS_OK;
}
