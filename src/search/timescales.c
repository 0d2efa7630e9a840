#include "search/timescales.h"

#include "operator/moment.h"
#include "operator/sparse_operator.h"

#include <stdlib.h>

/* A default range spans at least this factor, starts no lower than where the radius shows the decay
 * by two digits, and has no two samples closer than the third. */
static const double LEAST_SPAN = 1000, VISIBLE_LOG = 100 * MARGINAL_LOG, SAME_STEP = 1e-9;

/* The limit of docs/limits.md. */
enum { MOST_SAMPLES = 4000000 };

/* A mode that falls behind the slowest by this many factors e in a step no longer matters. */
static const double DIED_OUT = 15;

/* Up to this fraction of the fastest time the radius is 1 + rate h, and a few samples do. */
static const double SMALL_STEP = 0.01, SPACING_OF_SMALL_STEPS = 16;

/* A drift this much slower than the noise sets no limit on the step. */
static const double SLOWEST_DRIFT = 1e-3;

/* An explicit scheme of degree s is stable for no h |lambda| past 2 s^2. This leaves some room. */
static const double LENGTH_PER_SQUARED_DEGREE = 2.5;

static mss_status append_modes(Arena *arena, size_t n, double *matrix, size_t first,
                               const Eigenvalues *modes, mss_error *error) {
    Eigenvalues own;
    if (!matrix)
        return MSS_OK;
    TRY(eigenvalues(arena, n, matrix, &own, error));
    vector_copy(n, own.real, modes->real + first);
    vector_copy(n, own.imaginary, modes->imaginary + first);
    return MSS_OK;
}

/* Block by block, in natural units. */
static mss_status find_modes(Arena *arena, const Analysis *exact, Timescales *scales,
                             mss_error *error) {
    const Equation *equation = &exact->equation;
    const Summands *summands = &exact->summands;
    const Node nodes[] = {drift_in_calculus(equation, ITO).linear, exact->factors[0]};
    if (exact->sparse && equation->dimension > LARGEST_WITH_ALL_MODES) {
        scales->order = SKETCHED_MODES;
        TRY(sparse_modes(arena, exact, nodes[0], &scales->modes, error));
        return sparse_modes(arena, exact, nodes[1], &scales->drift_modes, error);
    }
    DataMatrix *data = NEW(arena, DataMatrix, summands->count);
    const Graph *graph = graph_with_data(arena, equation->graph, summands->nodes + summands->first,
                                         summands->count, data);
    if (!data || !graph)
        return NO_MEMORY(error);
    Blocks blocks;
    TRY(equation_blocks(arena, equation, summands, NULL, 1, WITHOUT_NEUTRAL_MODES, &blocks, error));
    for (const Block *block = blocks.list; block < blocks.list + blocks.count; block++) {
        double *matrices[2] = {NULL};
        size_t n = block->dimension;
        for (size_t k = 0; k < summands->count; k++)
            data[k] = block->summands[k];
        TRY(evaluate_matrices(arena, graph, block->dimension, nodes, nodes[0] == nodes[1] ? 1 : 2,
                              &n, matrices, error));
        TRY(append_modes(arena, n, matrices[0], scales->order, &scales->modes, error));
        TRY(append_modes(arena, n, matrices[1], scales->order, &scales->drift_modes, error));
        scales->order += n;
    }
    if (nodes[0] == nodes[1])
        scales->drift_modes = scales->modes;
    return MSS_OK;
}

mss_status timescales_of(Arena *arena, const Analysis *exact, double rate, Timescales *scales,
                         mss_error *error) {
    const size_t room = 2 * exact->equation.dimension;
    double *parts = NEW(arena, double, 4 * room);
    if (!parts)
        return NO_MEMORY(error);
    *scales = (Timescales){.rate = rate,
                           .modes = {parts, parts + room},
                           .drift_modes = {parts + 2 * room, parts + 3 * room}};
    if (!exact->spans_steps)
        TRY(find_modes(arena, exact, scales, error));
    TRY(equation_fastest_rate(arena, &exact->equation, &exact->summands, &scales->fastest, error));
    scales->fastest = fmax(scales->fastest, fabs(rate));
    if (scales->fastest == 0)
        scales->fastest = 1 / creal(node_value(exact->equation.graph, exact->equation.step));
    for (size_t i = 0; i < scales->order; i++)
        scales->fastest_mode = fmax(scales->fastest_mode, hypot(scales->drift_modes.real[i],
                                                                scales->drift_modes.imaginary[i]));
    if (exact->equation.jump_count > 0) /* many small ones act as a drift */
        scales->fastest = fmax(scales->fastest, scales->fastest_mode);
    scales->fastest_mode =
        fmax(scales->fastest_mode, (exact->spans_steps ? 1 : SLOWEST_DRIFT) * scales->fastest);
    return MSS_OK;
}

static double slowest_decay(const Timescales *scales) {
    double rightmost = -INFINITY;
    for (size_t i = 0; i < scales->order; i++)
        rightmost = fmax(rightmost, scales->modes.real[i]);
    return rightmost;
}

/* The highest frequency that still matters at this step. */
static double live_frequency(const Timescales *scales, double h) {
    const double slowest = slowest_decay(scales);
    double highest = 0;
    for (size_t i = 0; i < scales->order; i++)
        if ((slowest - scales->modes.real[i]) * h < DIED_OUT)
            highest = fmax(highest, scales->modes.imaginary[i]);
    return highest;
}

static double longest_explicit_step(const Timescales *scales, size_t degree) {
    return LENGTH_PER_SQUARED_DEGREE * (double)(degree * degree) / scales->fastest_mode;
}

double within_periods(const Timescales *scales, double to) {
    const double most_half_periods = step_effort(scales->order).half_periods;
    while (to * live_frequency(scales, to) > most_half_periods * M_PI)
        to /= 1.25;
    return to;
}

/* From well below the limit |rate|/fastest^2 that light damping sets explicit schemes, or as far
 * down as a radius shows a decay, up to ten times the moments' own time scale. */
void default_step_range(const Timescales *scales, size_t degree, double *from, double *to) {
    const Eigenvalues *modes = &scales->drift_modes;
    const double rate = scales->rate != 0 ? fabs(scales->rate) : scales->fastest,
                 small = SMALL_STEP / scales->fastest;
    double damping = 1;
    for (size_t i = 0; i < scales->order; i++)
        if (modes->imaginary[i] != 0)
            damping = fmin(damping, fmax(rate, fabs(modes->real[i])) /
                                        hypot(modes->real[i], modes->imaginary[i]));
    const double own = within_periods(scales, 10 / rate);
    *from = fmin(own / LEAST_SPAN, fmax(damping * small, fmin(small, VISIBLE_LOG / rate)));
    *to = fmax(own, longest_explicit_step(scales, degree));
}

typedef struct Samples {
    Arena *arena;
    double *steps;
    size_t count;
} Samples;

static mss_status add_sample(Samples *samples, double h, mss_error *error) {
    if (samples->count == MOST_SAMPLES)
        return BAD_INPUT(error,
                         "resolving the drift's frequencies over this range takes more than the "
                         "limit of %d steps; give a shorter range",
                         MOST_SAMPLES);
    if (!GROW(samples->arena, double, samples->steps, samples->count))
        return NO_MEMORY(error);
    samples->steps[samples->count++] = h;
    return MSS_OK;
}

/* The least damped modes with a frequency of zero or more, as many as the effort allows. */
static size_t leading_modes(const Timescales *scales, size_t *modes) {
    size_t count = 0;
    for (size_t i = 0; i < scales->order; i++) {
        if (scales->modes.imaginary[i] < 0)
            continue;
        size_t place = count;
        for (; place > 0 && scales->modes.real[modes[place - 1]] < scales->modes.real[i]; place--)
            modes[place] = modes[place - 1];
        modes[place] = i;
        count = smaller(count + 1, step_effort(scales->order).resonant_modes);
    }
    return count;
}

/* Two modes resonate where the sum or the difference of their frequencies turns full circles. */
static mss_status add_resonances(const Timescales *scales, double from, double to, Samples *samples,
                                 mss_error *error) {
    size_t modes[MOST_RESONANT_MODES + 1] = {0};
    const size_t count = leading_modes(scales, modes);
    for (size_t pair = 0; pair < count * count; pair++) {
        const size_t i = modes[pair / count], j = modes[pair % count];
        const double beat =
            fabs(scales->modes.imaginary[i] + (i <= j ? 1 : -1) * scales->modes.imaginary[j]);
        const double lag =
                         slowest_decay(scales) - fmin(scales->modes.real[i], scales->modes.real[j]),
                     period = 2 * M_PI / beat;
        const double first = floor(from / period) + 1;
        for (size_t k = 0; beat > 0; k++) {
            const double h = (first + (double)k) * period;
            if (h >= to || lag * h >= DIED_OUT)
                break;
            TRY(add_sample(samples, h, error));
        }
    }
    return MSS_OK;
}

static int rising(const void *a, const void *b) {
    const double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

static void sort_samples(Samples *samples) {
    size_t kept = 1;
    qsort(samples->steps, samples->count, sizeof *samples->steps, rising);
    for (size_t k = 1; k < samples->count; k++)
        if (samples->steps[k] > samples->steps[kept - 1] * (1 + SAME_STEP) ||
            k + 1 == samples->count)
            samples->steps[kept++] = samples->steps[k];
    samples->count = kept;
}

/* A little past the last step at which the radius falls, or is below 1. Beyond its roots, a
 * polynomial only grows. */
static mss_status end_of_oscillation(const Sweep *sweep, const Samples *samples, double *end,
                                     mss_error *error) {
    Sweeper sweeper = {.sweep = sweep};
    double *logs = NEW(samples->arena, double, samples->count);
    const mss_status status = logs ? sweeper_share(&sweeper, NULL, samples->count, samples->steps,
                                                   samples->steps, true, logs, error)
                                   : NO_MEMORY(error);
    sweeper_free(&sweeper);
    TRY(status);
    size_t last = samples->count - 1;
    while (last > 0 && !(logs[last] < fmax(0, logs[last - 1]) && isfinite(logs[last - 1])))
        last--;
    *end = samples->steps[smaller(last + 2, samples->count - 1)];
    return MSS_OK;
}

/* Where a polynomial is bounded, its extrema lie no closer than Chebyshev's on that interval. They
 * crowd at its end, which each round therefore finds more closely. */
static mss_status resolve_polynomial(const Sweep *sweep, double fineness, Samples *samples,
                                     mss_error *error) {
    enum { ROUNDS = 3 };
    const double from = samples->steps[0],
                 nodes = ceil(fineness / 2) * (double)sweep->analysis.drift_degree;
    for (int round = 0; round < ROUNDS; round++) {
        double end = 0;
        TRY(end_of_oscillation(sweep, samples, &end, error));
        for (size_t k = 1; (double)k < nodes; k++) {
            const double h = end * pow(sin(M_PI_2 * (double)k / nodes), 2);
            if (h > from)
                TRY(add_sample(samples, h, error));
        }
        sort_samples(samples);
    }
    return MSS_OK;
}

mss_status sample_steps(Arena *arena, const Timescales *scales, const Sweep *sweep, double from,
                        double to, size_t resolution, double **steps, size_t *count,
                        mss_error *error) {
    const StepEffort effort =
        step_effort(sweep->analysis.scheme->moment.other ? moment_like_states(&sweep->analysis)
                                                         : scales->order);
    const size_t degree = sweep->analysis.drift_degree;
    const double fineness = resolution > 0 ? (double)resolution : effort.resolution;
    const bool lawson = sweep->analysis.scheme->lawson != PLAIN;
    /* In a large system the modes fill each other's gaps, and a few samples for each stage do. */
    const double polynomial_end = longest_explicit_step(scales, degree),
                 polynomial_stride =
                     fmax(16 / scales->fastest_mode, polynomial_end / (double)degree) / fineness;
    Samples samples = {.arena = arena};
    double h = from;
    while (h < to) {
        TRY(add_sample(&samples, h, error));
        const double frequency = lawson ? live_frequency(scales, h) : 0;
        const double stride =
            h * (h * scales->fastest < SMALL_STEP ? SPACING_OF_SMALL_STEPS : effort.spacing) /
            fineness;
        h += fmin(fmin(stride, h < polynomial_end ? polynomial_stride : INFINITY),
                  frequency > 0 ? M_PI / (fineness * frequency) : INFINITY);
    }
    TRY(add_sample(&samples, to, error));
    if (lawson)
        TRY(add_resonances(scales, from, to, &samples, error));
    sort_samples(&samples);
    if (effort.thorough && degree > 2)
        TRY(resolve_polynomial(sweep, fineness, &samples, error));
    *count = samples.count;
    *steps = samples.steps;
    return MSS_OK;
}
