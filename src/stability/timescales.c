#include "stability/timescales.h"

#include <stdlib.h>

enum { MOST_SAMPLES = 4000000, RESONANT_MODES = 6 };

/* A mode that falls behind the slowest by this many factors e in a step no longer matters. */
static const double DIED_OUT = 15;

static bool is_small(const Timescales *scales) {
    return scales->order <= DENSE_ORDER;
}

mss_status timescales_of(Arena *arena, const Equation *equation, double rate, Timescales *scales,
                         mss_error *error) {
    const size_t count = equation->term_count + 1;
    const Term drift = drift_in_calculus(equation, ITO);
    Node *nodes = NEW(arena, Node, count);
    double **matrices = NEW(arena, double *, count);
    if (!nodes || !matrices)
        return NO_MEMORY(error);
    nodes[0] = drift.linear;
    nodes[1] = drift.rest;
    for (size_t m = 1; m < equation->term_count; m++)
        nodes[m + 1] = term_matrix(equation->graph, &equation->terms[m]);
    *scales = (Timescales){.rate = rate};
    TRY(evaluate_matrices(arena, equation->graph, equation->dimension, nodes, count, &scales->order,
                          matrices, error));
    const size_t n = scales->order;
    double *linear = matrices[0] ? matrices[0] : NEW(arena, double, n *n),
           *units = NEW(arena, double, n);
    if (!linear || !units)
        return NO_MEMORY(error);
    TRY(eigenvalues(arena, n, linear, &scales->modes, error));
    for (size_t i = 0; i < n; i++)
        scales->fastest =
            fmax(scales->fastest, hypot(scales->modes.real[i], scales->modes.imaginary[i]));
    for (size_t k = 1; k < count; k++) {
        if (!matrices[k])
            continue;
        TRY(balancing_scales(n, matrices[k], units, error));
        scales->fastest += pow(matrix_norm(n, matrices[k]), k == 1 ? 1 : 2);
    }
    scales->fastest = fmax(scales->fastest, fabs(rate));
    scales->fastest = scales->fastest > 0 ? scales->fastest : 1;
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

/* From well below the limit |rate|/fastest^2 that light damping sets explicit schemes, up to ten
 * times the moments' own time scale, but over no more periods than can be scanned quickly. */
void default_step_range(const Timescales *scales, double *from, double *to) {
    const double rate =
        fabs(scales->rate) > 1e-9 * scales->fastest ? fabs(scales->rate) : scales->fastest;
    const double most_periods = is_small(scales) ? 100 : 8;
    double damping = 1;
    for (size_t i = 0; i < scales->order; i++)
        if (scales->modes.imaginary[i] != 0)
            damping = fmin(damping, fmax(rate, fabs(scales->modes.real[i])) /
                                        hypot(scales->modes.real[i], scales->modes.imaginary[i]));
    *from = fmax(0.01 * damping / scales->fastest, 1e-11 / rate);
    *to = 10 / rate;
    while (*to * live_frequency(scales, *to) > most_periods * M_PI)
        *to /= 1.25;
    const double unit = pow(10, floor(log10(*to)));
    *to = ceil(*to / unit) * unit;
    *from = pow(10, floor(log10(fmin(*from, *to / 1000))));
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

/* The least damped modes with a frequency of zero or more, up to RESONANT_MODES. */
static size_t leading_modes(const Timescales *scales, size_t *modes) {
    size_t count = 0;
    for (size_t i = 0; i < scales->order; i++) {
        if (scales->modes.imaginary[i] < 0)
            continue;
        size_t place = count;
        for (; place > 0 && scales->modes.real[modes[place - 1]] < scales->modes.real[i]; place--)
            modes[place] = modes[place - 1];
        modes[place] = i;
        count = smaller(count + 1, is_small(scales) ? RESONANT_MODES : 1);
    }
    return count;
}

/* Two modes resonate where the sum or the difference of their frequencies turns full circles. */
static mss_status add_resonances(const Timescales *scales, double from, double to, Samples *samples,
                                 mss_error *error) {
    size_t modes[RESONANT_MODES + 1] = {0};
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

mss_status sample_steps(Arena *arena, const Timescales *scales, bool lawson, double from, double to,
                        size_t resolution, double **steps, size_t *count, mss_error *error) {
    const double fineness = resolution > 0 ? (double)resolution : is_small(scales) ? 32 : 4;
    Samples samples = {.arena = arena};
    double h = from;
    while (h < to) {
        TRY(add_sample(&samples, h, error));
        const double frequency = lawson ? live_frequency(scales, h) : 0;
        /* Far below every time scale the radius is 1 + rate h, and a few samples do. */
        const double stride = h *
                              (h * scales->fastest < 0.01 ? 16
                               : is_small(scales)         ? 1
                                                          : 2) /
                              fineness;
        h += frequency > 0 ? fmin(stride, M_PI / (fineness * frequency)) : stride;
    }
    TRY(add_sample(&samples, to, error));
    if (lawson)
        TRY(add_resonances(scales, from, to, &samples, error));
    qsort(samples.steps, samples.count, sizeof *samples.steps, rising);
    *count = 1;
    for (size_t k = 1; k < samples.count; k++)
        if (samples.steps[k] > samples.steps[*count - 1] * (1 + 1e-9) || k + 1 == samples.count)
            samples.steps[(*count)++] = samples.steps[k];
    *steps = samples.steps;
    return MSS_OK;
}
