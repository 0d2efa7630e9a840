#include "search/divisors.h"

#include "base/limits.h"
#include "equation/timing.h"
#include "operator/leg.h"

/* A scan reaches this far below the fastest time, so that explicit schemes are seen to be stable.
 */
static const double STEPS_PER_FASTEST_TIME = 8;

/* The fewest and the most steps that it cuts a period into. Then the same for a delay, where the
 * most are to be divided by the states, and the most if the cycle is not steady. These take
 * seconds. */
static const double PERIOD_STEPS[] = {4096, 1e5}, DELAY_STEPS[] = {1024, 16000},
                    UNSTEADY_HISTORY = 400;

/* All fractions are tried down to so many times the resolution, and then it counts as so much less.
 */
enum { DEFAULT_RESOLUTION = 32, ALL_UP_TO = 4 };

double span_of(const Analysis *along_the_step) {
    const Equation *equation = &along_the_step->equation;
    const Node span = equation->period != ZERO ? equation->period : equation->delay;
    return is_constant(equation->graph, span) ? creal(node_value(equation->graph, span)) : 0;
}

static double within(const double bounds[2], double most, double steps) {
    return fmin(most, fmax(bounds[0], steps));
}

double finest_divisor(const Analysis *exact, const Timescales *scales) {
    const Equation *equation = &exact->equation;
    const double period = creal(node_value(equation->graph, equation->period)),
                 delay = creal(node_value(equation->graph, equation->delay)),
                 d = (double)equation->dimension, wanted = STEPS_PER_FASTEST_TIME * scales->fastest;
    const bool periodic = equation_is_periodic(equation),
               steady = !periodic && 3 * equation->dimension <= MOST_PACKED_INPUTS;
    const double in_period =
                     within(PERIOD_STEPS, PERIOD_STEPS[1] / ceil(d * d / 16), period * wanted),
                 in_delay = within(DELAY_STEPS, (steady ? DELAY_STEPS[1] : UNSTEADY_HISTORY) / d,
                                   delay * wanted);
    return fmax(periodic ? period / in_period : 0,
                equation_is_delayed(equation) ? delay / fmax(ALL_UP_TO, in_delay) : 0);
}

mss_status sample_divisors(Arena *arena, double span, double from, double to, size_t resolution,
                           double **samples, size_t *count, mss_error *error) {
    const double fineness = (double)(resolution > 0 ? resolution : DEFAULT_RESOLUTION),
                 fewest = round(span / step_within(span, to));
    *samples = NULL;
    *count = 0;
    for (double parts = round(span / step_within(span, from)); parts >= fewest;) {
        if (!isfinite(parts) || !GROW(arena, double, *samples, *count))
            return NO_MEMORY(error);
        (*samples)[(*count)++] = span / parts;
        const double coarser =
            fmax(ALL_UP_TO * fineness, floor(parts / (1 + ALL_UP_TO / fineness)));
        parts = fmin(parts - 1, fmax(fewest, coarser));
    }
    return MSS_OK;
}
