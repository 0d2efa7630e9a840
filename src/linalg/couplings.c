#include "linalg/couplings.h"

#include <math.h>

static Coupling coupling_at(const DataMatrix *matrices, size_t count, size_t drifts, size_t n,
                            size_t to, size_t from) {
    Coupling sum = {.to = (uint32_t)to, .from = (uint32_t)from};
    for (size_t k = 0; k < count; k++) {
        const DataMatrix *a = &matrices[k];
        const double real = a->real ? fabs(a->real[to * n + from]) : 0,
                     size = a->imaginary ? hypot(real, a->imaginary[to * n + from]) : real;
        if (k < drifts)
            sum.drift += size;
        else if (size != 0)
            sum.noise = sum.noise == 0 ? size : hypot(sum.noise, size);
    }
    return sum;
}

mss_status couplings_create(Arena *arena, size_t n, Couplings *c, mss_error *error) {
    const size_t stride = n + 1;
    size_t *lists = NEW(arena, size_t, 4 * stride);
    double *own_rates = NEW(arena, double, n);
    if (!lists || !own_rates)
        return NO_MEMORY(error);
    *c = (Couplings){.n = n,
                     .own_rates = own_rates,
                     .row_start = lists,
                     .block_of = lists + stride,
                     .states = lists + 2 * stride,
                     .block_start = lists + 3 * stride};
    return MSS_OK;
}

mss_status couplings_add(Arena *arena, Couplings *c, Coupling coupling, mss_error *error) {
    if (!GROW(arena, Coupling, c->list, c->count))
        return NO_MEMORY(error);
    c->list[c->count++] = coupling;
    c->row_start[coupling.to + 1] = c->count;
    return MSS_OK;
}

static mss_status list_couplings(Arena *arena, const DataMatrix *matrices, size_t count,
                                 size_t drifts, Couplings *c, mss_error *error) {
    for (size_t to = 0; to < c->n; to++) {
        for (size_t from = 0; from < c->n; from++) {
            const Coupling coupling = coupling_at(matrices, count, drifts, c->n, to, from);
            if (to == from)
                c->own_rates[to] = coupling.drift + coupling.noise * coupling.noise;
            else if (coupling.drift != 0 || coupling.noise != 0)
                TRY(couplings_add(arena, c, coupling, error));
        }
    }
    return MSS_OK;
}

/* Tarjan's search for strong components, with its own stack. */
typedef struct BlockSearch {
    size_t *visit; /* the order of arrival from 1; 0 before, and SIZE_MAX once in a block */
    size_t *low, *next_coupling, *path, *open;
    size_t visits, depth, open_count;
} BlockSearch;

static void arrive(BlockSearch *s, const Couplings *c, size_t state) {
    s->visit[state] = s->low[state] = ++s->visits;
    s->next_coupling[state] = c->row_start[state];
    s->path[s->depth++] = s->open[s->open_count++] = state;
}

static void leave(BlockSearch *s, Couplings *c, size_t state) {
    if (--s->depth > 0)
        s->low[s->path[s->depth - 1]] = smaller(s->low[s->path[s->depth - 1]], s->low[state]);
    if (s->low[state] != s->visit[state])
        return;
    while (s->visit[state] != SIZE_MAX) {
        const size_t member = s->open[--s->open_count];
        s->visit[member] = SIZE_MAX;
        c->block_of[member] = c->block_count;
    }
    c->block_count++;
}

static void find_blocks(BlockSearch *s, Couplings *c) {
    for (size_t root = 0; root < c->n; root++) {
        if (s->visit[root] == 0)
            arrive(s, c, root);
        while (s->depth > 0) {
            const size_t state = s->path[s->depth - 1];
            if (s->next_coupling[state] == c->row_start[state + 1]) {
                leave(s, c, state);
                continue;
            }
            const size_t feeder = c->list[s->next_coupling[state]++].from;
            if (s->visit[feeder] == 0)
                arrive(s, c, feeder);
            else
                s->low[state] = smaller(s->low[state], s->visit[feeder]);
        }
    }
}

static void sort_states(Couplings *c) {
    for (size_t i = 0; i < c->n; i++)
        c->block_start[c->block_of[i]]++;
    for (size_t block = 0; block < c->block_count; block++)
        c->block_start[block + 1] += c->block_start[block];
    for (size_t i = c->n; i-- > 0;)
        c->states[--c->block_start[c->block_of[i]]] = i;
}

mss_status couplings_find_blocks(Arena *arena, Couplings *c, mss_error *error) {
    const size_t n = c->n;
    size_t *lists = NEW(arena, size_t, 5 * n);
    if (!lists)
        return NO_MEMORY(error);
    for (size_t i = 0; i < n; i++)
        c->row_start[i + 1] = larger(c->row_start[i], c->row_start[i + 1]);
    find_blocks(&(BlockSearch){.visit = lists,
                               .low = lists + n,
                               .next_coupling = lists + 2 * n,
                               .path = lists + 3 * n,
                               .open = lists + 4 * n},
                c);
    sort_states(c);
    return MSS_OK;
}

mss_status couplings_find(Arena *arena, size_t n, const DataMatrix *matrices, size_t count,
                          size_t drifts, Couplings *couplings, mss_error *error) {
    TRY(couplings_create(arena, n, couplings, error));
    TRY(list_couplings(arena, matrices, count, drifts, couplings, error));
    return couplings_find_blocks(arena, couplings, error);
}

/* Takes the next coupling of a state from the matrices' rows, in which `next` has the places. Its
 * `from` is n if there is none. */
static Coupling next_coupling(size_t n, const Sparse *matrices, size_t count, size_t drifts,
                              size_t to, size_t *next) {
    const unsigned shift = matrices->n > n; /* from a row or a column to its state */
    const size_t row = to << shift;
    Coupling sum = {.to = (uint32_t)to, .from = (uint32_t)n};
    for (size_t k = 0; k < count; k++)
        if (next[k] < matrices[k].start[row + 1] && matrices[k].column[next[k]] >> shift < sum.from)
            sum.from = matrices[k].column[next[k]] >> shift;
    for (size_t k = 0; k < count; k++) {
        const Sparse *a = &matrices[k];
        double size = 0;
        for (; next[k] < a->start[row + 1] && a->column[next[k]] >> shift == sum.from; next[k]++)
            size = size == 0 ? fabs(a->value[next[k]]) : hypot(size, a->value[next[k]]);
        if (k < drifts)
            sum.drift += size;
        else if (size != 0)
            sum.noise = sum.noise == 0 ? size : hypot(sum.noise, size);
    }
    return sum;
}

mss_status couplings_of_sparse(Arena *arena, size_t n, const Sparse *matrices, size_t count,
                               size_t drifts, Couplings *c, mss_error *error) {
    size_t *next = NEW(arena, size_t, count), room = 0;
    TRY(couplings_create(arena, n, c, error));
    for (size_t k = 0; k < count; k++)
        room += matrices[k].start[matrices[k].n];
    if (!next || !(c->list = NEW(arena, Coupling, room)))
        return NO_MEMORY(error);
    for (size_t to = 0; to < n; to++) {
        for (size_t k = 0; k < count; k++)
            next[k] = matrices[k].start[to * (matrices->n / n)];
        for (Coupling found;
             (found = next_coupling(n, matrices, count, drifts, to, next)).from < n;) {
            if (found.from == to)
                c->own_rates[to] = found.drift + found.noise * found.noise;
            else if (found.drift != 0 || found.noise != 0)
                c->list[c->count++] = found;
        }
        c->row_start[to + 1] = c->count;
    }
    return couplings_find_blocks(arena, c, error);
}
