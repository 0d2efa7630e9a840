#include "linalg/units.h"

#include "linalg/factor.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Newton's method gains a factor e in each iteration while it is far off. */
enum { MOST_SWEEPS = 16, MOST_ITERATIONS = 100, MOST_HALVINGS = 30 };

/* Of the Hessian's diagonal: it keeps rounding from moving groups that are barely coupled. */
static const double DAMPING = 1e-12;

/* A last Newton step that moves no two units further apart than this leaves about its square. */
static const double LAST_STEP[] = {[ROUGH_UNITS] = 0.5, [EXACT_UNITS] = 1e-6};

/* One block. The objective is the sum over its couplings of a + b^2, which in the natural
 * logarithms x of the units have a = drift exp(x_from - x_to), and b likewise. */
typedef struct Balance {
    const Couplings *couplings;
    const size_t *states, *place; /* the block's, and where each state is among them */
    size_t n;
    double *x, *trial, *step;
    double *in, *out; /* by state: the derivatives of the objective's parts that feed it, and that
                         it feeds. The gradient is their difference. */
    double *hessian;
    size_t *queue; /* of n, in place of the Hessian */
} Balance;

static double objective(const Balance *b, const double *x, double *hessian) {
    const Couplings *c = b->couplings;
    const size_t n = b->n;
    double sum = 0;
    memset(b->in, 0, 2 * n * sizeof *b->in);
    for (size_t i = 0; i < n; i++) {
        const size_t state = b->states[i];
        for (size_t k = c->row_start[state]; k < c->row_start[state + 1]; k++) {
            const Coupling *coupling = &c->list[k];
            if (c->block_of[coupling->from] != c->block_of[state])
                continue;
            const size_t j = b->place[coupling->from];
            const double factor = x[j] == x[i] ? 1 : exp(x[j] - x[i]),
                         drift = coupling->drift * factor,
                         noise = (coupling->noise * factor) * (coupling->noise * factor);
            sum += drift + noise;
            b->in[i] += drift + 2 * noise;
            b->out[j] += drift + 2 * noise;
            if (!hessian)
                continue;
            hessian[i * n + i] += drift + 4 * noise;
            hessian[j * n + j] += drift + 4 * noise;
            hessian[i * n + j] -= drift + 4 * noise;
            hessian[j * n + i] -= drift + 4 * noise;
        }
    }
    return sum;
}

/* The largest ratio of what a state gets and gives; not finite if the objective is not. */
static double imbalance(const Balance *b) {
    double largest = 1;
    for (size_t i = 0; i < b->n; i++) {
        const double ratio = b->in[i] > b->out[i] ? b->in[i] / b->out[i] : b->out[i] / b->in[i];
        largest = ratio > largest || isnan(ratio) ? ratio : largest;
    }
    return largest;
}

/* Osborne's iteration, on all states at once and so at half its stride. It undoes units that are
 * far off in a few sweeps, and leaves the smooth remainder to Newton's method. */
static void sweep_states(const Balance *b) {
    const double close_enough = 16;
    for (int sweep = 0; sweep < MOST_SWEEPS && imbalance(b) > close_enough; sweep++) {
        for (size_t i = 0; i < b->n; i++)
            if (isnormal(b->in[i]) && isnormal(b->out[i]))
                b->x[i] += (log(b->in[i]) - log(b->out[i])) / 6;
        objective(b, b->x, NULL);
    }
}

/* False if there is no step to take. */
static bool newton_step(const Balance *b) {
    const size_t n = b->n;
    memset(b->hessian, 0, n * n * sizeof *b->hessian);
    objective(b, b->x, b->hessian);
    for (size_t i = 0; i < n; i++) {
        b->hessian[i * n + i] *= 1 + DAMPING;
        b->step[i] = b->in[i] - b->out[i];
    }
    if (!cholesky(n, b->hessian))
        return false;
    cholesky_solve(n, b->hessian, b->step);
    for (size_t i = n; i-- > 0;)
        b->step[i] -= b->step[0];
    return isfinite(vector_largest(n, b->step));
}

/* How much larger a coupling is than the one back, as a logarithm; not finite without that one. */
static double lopsidedness(const Couplings *c, const Coupling *forth) {
    for (size_t low = c->row_start[forth->from], high = c->row_start[forth->from + 1];
         low < high;) {
        const Coupling *back = &c->list[(low + high) / 2];
        if (back->from == forth->to)
            return forth->drift > 0 && back->drift > 0 ? log(forth->drift / back->drift)
                                                       : log(forth->noise / back->noise);
        *(back->from < forth->to ? &low : &high) = (low + high) / 2 + (back->from < forth->to);
    }
    return NAN;
}

/* Into `trial`: the units that make the couplings of a spanning forest symmetric. */
static void symmetrise(const Balance *b) {
    const Couplings *c = b->couplings;
    for (size_t i = 0; i < b->n; i++)
        b->trial[i] = NAN;
    for (size_t root = 0, done = 0, queued = 0; root < b->n; root++) {
        if (isnan(b->trial[root]))
            b->trial[b->queue[queued++] = root] = 0;
        for (; done < queued; done++) {
            const size_t i = b->queue[done], state = b->states[i];
            for (size_t k = c->row_start[state]; k < c->row_start[state + 1]; k++) {
                const size_t from = c->list[k].from, j = b->place[from];
                if (c->block_of[from] != c->block_of[state] || !isnan(b->trial[j]))
                    continue;
                const double excess = lopsidedness(c, &c->list[k]);
                if (isfinite(excess))
                    b->trial[b->queue[queued++] = j] = b->trial[i] - excess / 2;
            }
        }
    }
}

/* Round a vortex the forest's units do harm. */
static void balance_sparse(const Balance *b) {
    symmetrise(b);
    const double given = objective(b, b->x, NULL), symmetric = objective(b, b->trial, NULL);
    if (symmetric <= given || !isfinite(given))
        vector_copy(b->n, b->trial, b->x);
    else
        objective(b, b->x, NULL);
    sweep_states(b);
}

static void balance(const Balance *b, Precision precision) {
    const size_t n = b->n;
    const double rounding = 4 * (double)n * DBL_EPSILON;
    objective(b, b->x, NULL);
    sweep_states(b);
    double value = objective(b, b->x, NULL);
    for (int iteration = 0;
         iteration < MOST_ITERATIONS && imbalance(b) > 1 + rounding && newton_step(b);
         iteration++) {
        const bool last = 2 * vector_largest(n, b->step) < LAST_STEP[precision];
        double lower = INFINITY;
        for (int halving = 0; !(lower <= value * (1 + rounding)); halving++) {
            if (halving == MOST_HALVINGS)
                return;
            vector_copy(n, b->x, b->trial);
            vector_add(n, ldexp(1, -halving), b->step, b->trial);
            lower = last ? value : objective(b, b->trial, NULL);
        }
        vector_copy(n, b->trial, b->x);
        value = lower;
        if (last)
            return;
    }
}

mss_status balance_blocks(Arena *arena, const Couplings *c, Precision precision, double *units,
                          mss_error *error) {
    size_t largest = 0;
    for (size_t block = 0; block < c->block_count; block++)
        largest = larger(largest, c->block_start[block + 1] - c->block_start[block]);
    const ArenaBlock *mark = arena->used;
    const bool sparse = precision == SPARSE_UNITS;
    size_t *place = NEW(arena, size_t, c->n + largest);
    double *room = NEW(arena, double, (sparse ? 5 : 5 + largest) * largest);
    if (!place || !room)
        return NO_MEMORY(error);
    for (size_t block = 0; block < c->block_count; block++) {
        const size_t n = c->block_start[block + 1] - c->block_start[block];
        const Balance b = {.couplings = c,
                           .states = c->states + c->block_start[block],
                           .place = place,
                           .n = n,
                           .x = room,
                           .trial = room + n,
                           .step = room + 2 * n,
                           .in = room + 3 * n,
                           .out = room + 4 * n,
                           .hessian = room + 5 * n,
                           .queue = place + c->n};
        for (size_t i = 0; i < n; i++) {
            place[b.states[i]] = i;
            b.x[i] = 0;
        }
        if (n > 1 && sparse)
            balance_sparse(&b);
        else if (n > 1)
            balance(&b, precision);
        for (size_t i = 0; i < n; i++)
            units[b.states[i]] = (b.x[i] - b.x[0]) / M_LN2;
    }
    arena_release(arena, mark);
    return MSS_OK;
}

/* A block's level is added to its units. It is NaN until something fixes it. */
typedef struct Levelling {
    const Couplings *couplings;
    const double *units;
    double *rates, *levels, *highest; /* by block */
    double step;
} Levelling;

/* By how much the level of the coupling's `to` must lie above that of its `from`, for the coupling
 * to be no faster than the faster of the two blocks. */
static double rise(const Levelling *l, const Coupling *coupling) {
    const size_t *block_of = l->couplings->block_of;
    const double own = fmax(l->rates[block_of[coupling->to]], l->rates[block_of[coupling->from]]),
                 rate = own > 0 && isfinite(own) ? log2(own) : -log2(l->step);
    return fmax(log2(coupling->drift) - rate, log2(coupling->noise) - rate / 2) +
           l->units[coupling->from] - l->units[coupling->to];
}

void block_rates(const Couplings *c, const double *units, double *rates) {
    memset(rates, 0, c->block_count * sizeof *rates);
    for (size_t i = 0; i < c->n; i++) {
        double rate = c->own_rates[i];
        for (size_t k = c->row_start[i]; k < c->row_start[i + 1]; k++) {
            const Coupling *coupling = &c->list[k];
            const double rise = units[coupling->from] - units[i],
                         factor = rise == 0 ? 1 : exp2(rise);
            if (c->block_of[coupling->from] == c->block_of[i])
                rate += coupling->drift * factor +
                        (coupling->noise * factor) * (coupling->noise * factor);
        }
        rates[c->block_of[i]] = fmax(rates[c->block_of[i]], rate);
    }
}

/* A block is as large as the most that is put into it. */
static void level_downstream(const Levelling *l, const double *sizes) {
    const Couplings *c = l->couplings;
    for (size_t block = 0; block < c->block_count; block++) {
        double level = NAN;
        for (size_t k = c->block_start[block];
             isnan(l->levels[block]) && k < c->block_start[block + 1]; k++) {
            const size_t i = c->states[k];
            if (sizes && isnormal(sizes[i]))
                level = fmax(level, log2(fabs(sizes[i])) - l->units[i]);
            for (size_t e = c->row_start[i]; e < c->row_start[i + 1]; e++)
                if (!isnan(l->levels[c->block_of[c->list[e].from]]))
                    level =
                        fmax(level, l->levels[c->block_of[c->list[e].from]] + rise(l, &c->list[e]));
        }
        l->levels[block] = fmax(l->levels[block], level);
    }
}

/* One that gets nothing is as large as the blocks that it feeds allow. Returns whether any was. */
static bool level_upstream(const Levelling *l) {
    const Couplings *c = l->couplings;
    bool any = false;
    for (size_t block = c->block_count; block-- > 0;) {
        if (isnan(l->levels[block])) {
            l->levels[block] = l->highest[block];
            any |= !isnan(l->highest[block]);
        }
        for (size_t k = c->block_start[block];
             !isnan(l->levels[block]) && k < c->block_start[block + 1]; k++) {
            for (size_t e = c->row_start[c->states[k]]; e < c->row_start[c->states[k] + 1]; e++) {
                const size_t feeder = c->block_of[c->list[e].from];
                if (isnan(l->levels[feeder]))
                    l->highest[feeder] =
                        fmin(l->highest[feeder], l->levels[block] - rise(l, &c->list[e]));
            }
        }
    }
    return any;
}

mss_status level_blocks(Arena *arena, const Couplings *c, const double *sizes, double step,
                        double *units, mss_error *error) {
    const size_t count = c->block_count;
    double *room = NEW(arena, double, 3 * count);
    if (!room)
        return NO_MEMORY(error);
    const Levelling l = {.couplings = c,
                         .units = units,
                         .rates = room,
                         .levels = room + count,
                         .highest = room + 2 * count,
                         .step = step};
    for (size_t block = 0; block < count; block++)
        l.levels[block] = l.highest[block] = NAN;
    block_rates(c, units, l.rates);
    for (size_t first_open = 0; first_open < count;) {
        level_downstream(&l, sizes);
        if (level_upstream(&l))
            continue;
        while (first_open < count && !isnan(l.levels[first_open]))
            first_open++;
        if (first_open < count) /* nothing joins it to the rest, so any level will do */
            l.levels[first_open] = 0;
    }
    for (size_t i = 0; i < c->n; i++)
        units[i] += l.levels[c->block_of[i]];
    return MSS_OK;
}
