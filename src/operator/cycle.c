#include "operator/cycle.h"

#include "base/limits.h"
#include "base/text.h"
#include "operator/steady.h"

#include <float.h>
#include <string.h>

/* Up to this head, sums of rows beat a call to BLAS. */
enum { SHORT_HEAD = 4 };

/* Second moments on their way through the legs. The history is a ring, and its rows do not keep
 * their entries in the head's columns. */
typedef struct Pass {
    double *x;
    size_t newest;
    double level, *levels; /* the log2 of the head's unit, and of each slot's */
    double *weights;       /* the taps', with those units */
    double *rows;          /* of the inputs with all values */
    double *own, *fresh;   /* of the inputs with each other, and of the new head */
    double *next, *room;
} Pass;

static const Cycle *cycle_of(const Operator *op) {
    return (const Cycle *)op;
}

static size_t slot_of(const Cycle *p, size_t lag) {
    const size_t slot = p->pass->newest + lag - 1;
    return slot < p->depth ? slot : slot - p->depth;
}

/* Where a remembered value is. */
static size_t place_of(const Cycle *p, size_t lag, size_t value) {
    return lag == 0 ? p->sources[value] : p->head + slot_of(p, lag) * p->remembered + value;
}

static void gather_rows(const Cycle *p, const Leg *leg) {
    const Pass *s = p->pass;
    const size_t n = p->op.n, head = p->head;
    double *row = s->rows + head * n;
    vector_copy(head * n, s->x, s->rows);
    memset(row, 0, p->tap_count * p->remembered * n * sizeof *row);
    for (size_t t = 0; t < p->tap_count; t++, row += p->remembered * n) {
        for (size_t k = 0; k < leg->taps[t].count; k++) {
            const size_t lag = leg->taps[t].lag + k;
            const double weight = s->weights[t * WIDEST_STENCIL + k] =
                leg->taps[t].weights[k] *
                (lag == 0 ? 1 : exp2(s->levels[slot_of(p, lag)] - s->level));
            for (size_t v = 0; v < p->remembered; v++) {
                const size_t place = place_of(p, lag, v);
                for (size_t i = 0; i < head; i++)
                    row[v * n + i] += weight * s->x[i * n + place];
                vector_add(n - head, weight, s->x + place * n + head, row + v * n + head);
            }
        }
    }
}

/* Of one tap's values a and b. */
static double tap_moment(const Cycle *p, const Stencil *tap, const double *weights, size_t a,
                         size_t b) {
    double sum = 0;
    for (size_t k = 0; k < tap->count; k++)
        sum += weights[k] * (weights[k] / tap->weights[k]) *
               p->pass->x[place_of(p, tap->lag + k, a) * p->op.n + place_of(p, tap->lag + k, b)];
    return sum;
}

static void gather_own(const Cycle *p, const Leg *leg) {
    const Pass *s = p->pass;
    const size_t n = p->op.n, inputs = cycle_inputs(p), q = p->remembered;
    for (size_t i = 0; i < inputs; i++) {
        const double *row = s->rows + i * n;
        double *own = s->own + i * inputs;
        for (size_t j = 0; j < p->head; j++)
            *own++ = row[j];
        for (size_t t = 0; t < p->tap_count; t++) {
            const double *weights = s->weights + t * WIDEST_STENCIL;
            for (size_t v = 0; v < q; v++, own++) {
                *own = 0;
                if (p->interpolates_moments && i >= p->head)
                    *own = tap_moment(p, leg->taps, weights, i - p->head, v);
                else
                    for (size_t k = 0; k < leg->taps[t].count; k++)
                        *own += weights[k] * row[place_of(p, leg->taps[t].lag + k, v)];
            }
        }
    }
}

/* The head's remembered values take the oldest slot, in the history and in the new head's rows. */
static void remember(const Cycle *p) {
    Pass *s = p->pass;
    const size_t n = p->op.n, q = p->remembered;
    s->newest = slot_of(p, p->depth);
    s->levels[s->newest] = s->level;
    const size_t first = place_of(p, 1, 0);
    for (size_t v = 0; v < q; v++) {
        double *row = s->x + (first + v) * n;
        const double *source = s->x + p->sources[v] * n;
        vector_copy(n - p->head, source + p->head, row + p->head);
        for (size_t w = 0; w < q; w++)
            row[first + w] = source[p->sources[w]];
        for (size_t i = 0; i < p->head; i++)
            s->next[i * n + first + v] = s->next[i * n + p->sources[v]];
    }
    for (size_t i = p->head; i < n; i++)
        for (size_t v = 0; v < q; v++)
            s->x[i * n + first + v] = s->x[(first + v) * n + i];
}

/* With a growth of NaN, it takes the one that keeps the head's size near 1. Returns the growth. */
static double pass_leg(const Cycle *p, const Leg *leg, double growth) {
    Pass *s = p->pass;
    const size_t n = p->op.n, head = p->head, inputs = cycle_inputs(p);
    gather_rows(p, leg);
    gather_own(p, leg);
    leg_moments(leg, head, inputs, s->own, s->fresh, s->room);
    if (isnan(growth))
        growth = leg->exponent + floor(binary_exponent(vector_largest(head * head, s->fresh)) / 2);
    const double scale = exp2(leg->exponent - growth);
    if (p->depth > 0 && head <= SHORT_HEAD) {
        memset(s->next, 0, head * n * sizeof *s->next);
        for (size_t k = 0; k < head * inputs; k++)
            if (leg->mean[k] != 0)
                vector_add(n, scale * leg->mean[k], s->rows + k % inputs * n,
                           s->next + k / inputs * n);
    } else if (p->depth > 0) {
        matrix_product(head, inputs, n, scale, view(leg->mean, inputs), view(s->rows, n), 0,
                       s->next, n);
    }
    if (p->depth > 0)
        remember(p);
    for (size_t i = 0; i < head; i++)
        for (size_t j = 0; j < head; j++)
            s->next[i * n + j] = scale * s->fresh[i * head + j] * scale;
    vector_copy(head * n, s->next, s->x);
    s->level += growth;
    return growth;
}

/* The units that the history has where the legs' growth has held for ever. */
static void start_levels(const Cycle *p) {
    Pass *s = p->pass;
    double level = 0;
    s->newest = 0;
    s->level = 0;
    for (size_t slot = 0; slot < p->depth; slot++)
        s->levels[slot] = level -= p->legs[p->leg_count - 1 - slot % p->leg_count].growth;
}

static void apply(const Operator *op, Parts parts, const double *x, double *out, double *work) {
    const Cycle *p = cycle_of(op);
    const size_t n = op->n, head = p->head;
    double *const own = p->pass->x;
    (void)parts;
    vector_copy(n * n, x, p->pass->x = work);
    start_levels(p);
    for (size_t period = 0; period < p->periods; period++)
        for (const Leg *leg = p->legs; leg < p->legs + p->leg_count; leg++)
            pass_leg(p, leg, leg->growth);
    const size_t turn = p->pass->newest * p->remembered, rest = n - head - turn;
    for (size_t i = 0; i < n; i++) {
        const double *row = work + (i < head ? i : i - head < rest ? i + turn : i - rest) * n;
        for (size_t j = 0; j < head; j++)
            out[i * n + j] = i < head ? row[j] : out[j * n + i];
        vector_copy(rest, row + head + turn, out + i * n + head);
        vector_copy(turn, row + head, out + i * n + head + rest);
    }
    p->pass->x = own;
}

static double total_growth(const Cycle *p) {
    double sum = 0;
    for (size_t k = 0; k < p->leg_count; k++)
        sum += p->legs[k].growth;
    return sum * (double)p->periods;
}

static double log_radius_one(const Operator *op) {
    return -2 * M_LN2 * total_growth(cycle_of(op));
}

static double radius_one(const Operator *op) {
    return exp(log_radius_one(op));
}

static double zero(const Operator *op) {
    (void)op;
    return 0;
}

static Stability stability_of_logarithm(const Operator *op, const Eigenvalue *dominant) {
    const double duration = cycle_of(op)->duration,
                 rate = (dominant->value - log_radius_one(op)) / duration;
    return (Stability){.radius = exp(rate * op->step),
                       .log_radius = rate * op->step,
                       .rate = rate,
                       .uncertainty = dominant->uncertainty * op->step / duration};
}

static Stability stability(const Operator *op, const Eigenvalue *dominant) {
    const double value = fmax(0, dominant->value);
    return stability_of_logarithm(
        op, &(Eigenvalue){.value = log(value),
                          .uncertainty = value > 0 ? log1p(dominant->uncertainty / value) : 0});
}

static mss_status simplify(Arena *arena, Operator *op, size_t sampled_ranks, mss_error *error) {
    (void)arena, (void)op, (void)sampled_ranks, (void)error;
    return MSS_OK;
}

static Rounding rounding(const Operator *op) {
    const double total = cycle_of(op)->rounding * (double)cycle_of(op)->periods;
    return (Rounding){.measured = total, .total = total};
}

/* It has no mean part to set apart. */
static bool has_noise(const Operator *op) {
    (void)op;
    return true;
}

static mss_status triangularise(Arena *arena, Operator *op, bool keep_errors, MeanPart *mean,
                                mss_error *error) {
    (void)arena, (void)op, (void)keep_errors, (void)error;
    *mean = (MeanPart){0};
    return MSS_OK;
}

/* Adds the images of `size` times each unit, over `size`. */
static mss_status add_images(Arena *arena, const Operator *op, double size, double sign,
                             double *sum, mss_error *error) {
    const size_t n = op->n, count = packed_size(n);
    double *x = NEW(arena, double, 3 * n * n + count), *image = x + n * n, *column = x + 3 * n * n;
    if (!x)
        return NO_MEMORY(error);
    size_t from = 0;
    for (PackedEntry e = {0}; e.row < n; e = packed_next(n, e), from++) {
        x[e.row * n + e.column] = x[e.column * n + e.row] = size;
        apply(op, BOTH_PARTS, x, image, image + n * n);
        x[e.row * n + e.column] = x[e.column * n + e.row] = 0;
        matrix_pack(n, image, column);
        for (size_t to = 0; to < count; to++)
            sum[to * count + from] += sign * column[to] / size;
    }
    return MSS_OK;
}

static mss_status packed(Arena *arena, const Operator *op, double *sum, mss_error *error) {
    return add_images(arena, op, 1, 1, sum, error);
}

/* Other digits in the input round otherwise, and show what cancels along the product. */
static mss_status packed_errors(Arena *arena, const Operator *op, double *sum, mss_error *error) {
    const size_t cells = packed_size(op->n) * packed_size(op->n);
    double *gap = NEW(arena, double, cells);
    if (!gap)
        return NO_MEMORY(error);
    TRY(add_images(arena, op, 1, 1, gap, error));
    const double least = rounding(op).total * vector_largest(cells, gap);
    TRY(add_images(arena, op, M_SQRT2, -1, gap, error));
    for (size_t k = 0; k < cells; k++)
        sum[k] += least + 2 * fabs(gap[k]);
    return MSS_OK;
}

static const OperatorKind CYCLE = {.positive = true,
                                   .plain_arnoldi = true,
                                   .threshold = radius_one,
                                   .least_scale = zero,
                                   .stability = stability,
                                   .simplify = simplify,
                                   .rounding = rounding,
                                   .has_noise = has_noise,
                                   .apply = apply,
                                   .triangularise = triangularise,
                                   .packed = packed,
                                   .packed_errors = packed_errors};

static const OperatorKind STEADY_CYCLE = {.positive = true,
                                          .lowest = -INFINITY,
                                          .threshold = log_radius_one,
                                          .stability = stability_of_logarithm,
                                          .simplify = simplify,
                                          .rounding = rounding,
                                          .respond = steady_response};

static mss_status check_history(const Cycle *p, int limit, mss_error *error) {
    if (p->op.n <= (size_t)limit)
        return MSS_OK;
    char cause[160] = "take a larger step";
    if (is_generator(p->legs->map))
        format_into(cause, sizeof cause,
                    "exact takes steps of its own, whatever 'step' is, and the delay is too long "
                    "beside the %s",
                    p->leg_count > 1 ? "period and the changes within it" : "number of states");
    return BAD_INPUT(error,
                     "the delay takes %zu steps, which make %zu values to remember, past the limit "
                     "of %d; %s",
                     p->depth, p->op.n, limit, cause);
}

mss_status cycle_complete(Arena *arena, Cycle *p, double period, mss_error *error) {
    const bool steady = p->leg_count == 1 && p->depth > 0 && p->legs->moments;
    p->op.kind = steady ? &STEADY_CYCLE : &CYCLE;
    p->op.n = p->head + p->depth * p->remembered;
    p->periods = larger(1, divide_up(p->depth, larger(1, p->leg_count)));
    p->duration = period * (double)p->periods;
    if (!steady)
        return cycle_prepare_passes(arena, p, error);
    TRY(check_history(p, MAX_STEADY_HISTORY, error));
    p->reach = steady_reach(p);
    return MSS_OK;
}

mss_status cycle_prepare_passes(Arena *arena, Cycle *p, mss_error *error) {
    const size_t n = p->op.n, inputs = cycle_inputs(p);
    if (p->pass)
        return MSS_OK;
    TRY(check_history(p, MAX_HISTORY, error));
    Pass *s = p->pass = NEW(arena, Pass, 1);
    if (!s)
        return NO_MEMORY(error);
    *s = (Pass){.x = NEW(arena, double, n *n),
                .levels = NEW(arena, double, p->depth),
                .weights = NEW(arena, double, p->tap_count *WIDEST_STENCIL),
                .rows = NEW(arena, double, inputs *n),
                .own = NEW(arena, double, inputs *inputs),
                .fresh = NEW(arena, double, p->head * p->head),
                .next = NEW(arena, double, p->head *n),
                .room = NEW(arena, double, 3 * inputs * inputs)};
    return s->x && s->levels && s->weights && s->rows && s->own && s->fresh && s->next && s->room
               ? MSS_OK
               : NO_MEMORY(error);
}

/* The log2 of the largest value. */
static double log_size(const Cycle *p) {
    const size_t n = p->op.n;
    double largest = -INFINITY;
    for (size_t i = 0; i < n; i++)
        largest = fmax(largest, log2(fabs(p->pass->x[i * n + i])) / 2 +
                                    (i < p->head ? p->pass->level
                                                 : p->pass->levels[(i - p->head) / p->remembered]));
    return largest;
}

void cycle_set_rate(Cycle *p, double rate) {
    for (size_t k = 0; k < p->leg_count; k++)
        p->legs[k].growth = rate * p->legs[k].span / (2 * M_LN2);
}

void cycle_find_growth(Cycle *p) {
    double before = 0, after = 0;
    cycle_set_rate(p, 0);
    if (!p->pass)
        return;
    start_levels(p);
    matrix_identity(p->op.n, p->pass->x);
    for (size_t turn = 0; turn < (p->depth > 0 ? 2 : 1); turn++) {
        for (size_t period = 0; period < p->periods; period++)
            for (Leg *leg = p->legs; leg < p->legs + p->leg_count; leg++)
                leg->growth = pass_leg(p, leg, NAN);
        before = after;
        after = log_size(p);
    }
    p->vanishes = after == -INFINITY;
    if (p->depth > 0)
        cycle_set_rate(p, isfinite(after) ? 2 * M_LN2 * (after - before) / p->duration : 0);
}
