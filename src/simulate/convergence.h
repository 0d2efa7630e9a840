/* Errors at the final time against a reference that follows the same Brownian paths. */
#ifndef MSS_SIMULATE_CONVERGENCE_H
#define MSS_SIMULATE_CONVERGENCE_H

#include "base/farm.h"
#include "simulate/plan.h"
#include "simulate/tally.h"

/* A scheme at one step size. */
typedef struct SchemeRun {
    StepPlan plan;
    uint64_t stride; /* in steps of the Brownian path */
} SchemeRun;

typedef struct Experiment {
    const SchemeRun *runs; /* the first is the reference */
    size_t count;
    const double *initial;
    double h; /* of the Brownian path */
    uint64_t steps, paths, seed;
    bool weak;
    Node functional; /* in the graph of the reference, and real */
} Experiment;

typedef struct ErrorSample {
    Tally errors;     /* |Y - X|, or f(Y) - f(X) */
    Tally sizes;      /* |Y| or |f(Y)| */
    double seconds;   /* spent in its steps, summed over threads */
    Tally magnitudes; /* of the errors; it lacks the paths that a checkpoint of release 1.0 holds */
} ErrorSample;

/* Fills a score for each contender. */
mss_status run_experiment(const Farm *farm, const Experiment *experiment, ErrorSample *scores,
                          mss_error *error);

/* Whether the error stands out from sampling noise, and from rounding. */
bool clears_noise(const ErrorSample *score);
bool clears_rounding(const ErrorSample *score);

/* Whether rare paths carry so much of the error that its standard error cannot be trusted. */
bool rare_paths_carry(const ErrorSample *score, const ErrorSample *reference);

/* The slope of log error over log step, from the scores that clear both; NaN with fewer than two.
 */
double fit_order(const SchemeRun *runs, const ErrorSample *scores, size_t count);

/* Makes the plan whose one step of `time` is the exact solution, if the equation is linear and its
 * matrices commute. The equation is a copy without axes, and is changed. */
mss_status plan_exact_solution(Equation *equation, double time, bool force_complex, StepPlan *plan,
                               bool *possible, mss_error *error);

#endif
