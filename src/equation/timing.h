/* What a period and a delay make of the step, the stages' times and the matrices. */
#ifndef MSS_EQUATION_TIMING_H
#define MSS_EQUATION_TIMING_H

#include "equation/equation.h"

/* The largest step up to h that divides the period, or else the delay. */
Node fitted_step(const Equation *equation, Node h);

/* The same in numbers; a span of 0 stands for none. */
double step_within(double span, double h);

/* Of a copy: whether a matrix depends on t, and whether one is delayed. If neither holds, a period
 * or a delay has only set the step. */
bool equation_is_periodic(const Equation *equation);
bool equation_is_delayed(const Equation *equation);

static inline bool equation_spans_steps(const Equation *equation) {
    return equation_is_periodic(equation) || equation_is_delayed(equation);
}

/* X(t_n + time - delay) is (1 - weight) Y[n - lag] + weight Y[n - lag - 1]. */
typedef struct Tap {
    size_t lag;
    double weight;
} Tap;

/* For a stage at that time into the step. Fails if the value is not yet known at its start. */
mss_status delay_tap(double delay, double step, double time, Tap *tap, mss_error *error);

/* A scalar or a matrix with `time` in the place of t. Running out of memory fails the graph. */
Node node_at_time(Graph *graph, Node node, Node time);

/* Means and largest values over a period are those at so many equally spaced times. */
enum { PHASES = 16 };

static inline double phase_of(size_t k) {
    return ((double)k + 0.5) / PHASES;
}

/* Leaves the mean over a period in `linear`, and moves what varies into `rest`. */
Term with_constant_linear_part(const Equation *equation, Term term);

#endif
