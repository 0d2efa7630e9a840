#include "spectrum/consistency.h"

#include "spectrum/point.h"

/* Terms that vanish with the step are gone at the first. At the second, as lambda h or mu^2 h, the
 * terms of higher order and rounding are both far below the third. A recurrence rounds by the
 * square of its degree. */
static const double TINY_STEP = 1e-24, SMALL_RATE = 1e-7, TOLERANCE = 1e-4, ROUNDING = 2e-8;

/* At the tiny step, a coefficient such as 1 - exp(-h) cancels to nothing. */
static const double SMALL_STEP = 1e-10;

/* The logarithms of the growth in a step, of the mean's square and of the mean square. */
typedef struct Growths {
    double mean, square;
    size_t degree;
} Growths;

typedef struct TestEquation {
    double linear, rest, noise; /* times h, or its root */
    size_t noises;
    bool only_written; /* to find the mistakes that the analysis of one noise would not see */
} TestEquation;

typedef struct Candidate {
    const Definition *definition;
    const double *options;
    double step;
} Candidate;

static mss_status analyse(Arena *arena, const Candidate *candidate, TestEquation test,
                          WhichStep which, Analysis *analysis, mss_error *error) {
    const Definition *definition = candidate->definition;
    Graph *g = NULL;
    TRY(graph_create(arena, &g, error));
    Scheme *scheme = NEW(arena, Scheme, 1);
    Term *terms = NEW(arena, Term, test.noises + 1);
    if (!scheme || !terms)
        return NO_MEMORY(error);
    *scheme = (Scheme){.name = definition->name, .definition = definition};
    for (size_t i = 0; i < MAX_SCHEME_OPTIONS; i++)
        scheme->options[i] = graph_constant(g, candidate->options[i]);
    for (size_t m = 0; m <= test.noises; m++)
        terms[m] = (Term){
            .linear = graph_times(g,
                                  m == 0 ? test.linear / candidate->step
                                         : test.noise / sqrt(candidate->step * (double)test.noises),
                                  IDENTITY),
            .rest = graph_times(g, m == 0 ? test.rest / candidate->step : 0, IDENTITY)};
    const Equation equation = {.graph = g,
                               .dimension = 1,
                               .term_count = test.noises + 1,
                               .terms = terms,
                               .calculus = definition->calculus,
                               .step = graph_constant(g, candidate->step)};
    Equation copy;
    TRY(equation_at(arena, &equation, &(Place){0}, &copy, error));
    if (test.only_written)
        return method_build(&copy, scheme, which, &analysis->method, error);
    return analysis_build(&copy, scheme, which, analysis, error);
}

static mss_status growths_on(Arena *arena, const Candidate *candidate, TestEquation test,
                             Growths *growths, mss_error *error) {
    Analysis analysis;
    FactorList list;
    Stability stability;
    TRY(analyse(arena, candidate, test, LATER_STEP, &analysis, error));
    analysis.rough = true;
    growths->degree = analysis.drift_degree;
    for (int only_mean = 0; only_mean < 2; only_mean++) {
        TRY(assemble_whole(arena, &analysis, false, &list, error));
        list.count = only_mean ? 1 : list.count;
        TRY(operator_stability(arena, &list.op, DENSE_SOLVER, false, &stability, error));
        *(only_mean ? &growths->mean : &growths->square) = stability.log_radius;
    }
    return MSS_OK;
}

static bool is_off(double found, double wanted, double tolerance) {
    return !(fabs(found - wanted) <= tolerance);
}

/* The variance and the correction, with the noise spread evenly over some processes. With abs(dW)
 * in the scheme, the error goes like mu, which two values of that take out. */
static mss_status measure_noise(Arena *arena, const Candidate *candidate, size_t noises,
                                Consistency *c, mss_error *error) {
    Growths at[2];
    for (size_t k = 0; k < 2; k++)
        TRY(growths_on(arena, candidate,
                       (TestEquation){.noise = (k ? 2 : 1) * sqrt(SMALL_RATE), .noises = noises},
                       &at[k], error));
    const double mean = (2 * at[0].mean - at[1].mean / 4) / SMALL_RATE,
                 square = (2 * at[0].square - at[1].square / 4) / SMALL_RATE;
    c->correction = mean / 2;
    c->variance = square - mean;
    return MSS_OK;
}

/* On dX = 0, Y must stay as it is until all that `start` carries has been used. */
static mss_status check_start(Arena *arena, const Candidate *candidate, mss_error *error) {
    double state[MAX_CARRIED + 1] = {0}, next[MAX_CARRIED + 1] = {0};
    Analysis analysis;
    FactorList list;
    for (size_t step = 0, n = 1; step < 2 * n; step++) {
        if (step < 2) {
            TRY(analyse(arena, candidate, (TestEquation){0}, step == 0 ? FIRST_STEP : LATER_STEP,
                        &analysis, error));
            TRY(assemble_whole(arena, &analysis, false, &list, error));
        }
        n = list.op.n;
        if (n != analysis.width || list.op.infinite)
            return MSS_OK;
        state[n - 1] = 1;
        for (size_t i = 0; i < n; i++)
            next[i] = vector_dot(n, list.factors + i * n, state) * exp2(list.exponent);
        vector_copy(n, next, state);
        if (is_off(state[n - 1], 1, TOLERANCE))
            return BAD_INPUT(error,
                             "on dX = 0, step %zu makes Y %.6g times as large; 'start' must give "
                             "each carried value as if there had been earlier steps",
                             step + 1, state[n - 1]);
    }
    return MSS_OK;
}

static mss_status measure(Arena *arena, const Candidate *candidate, Consistency *c,
                          mss_error *error) {
    const Definition *definition = candidate->definition;
    const size_t noises = definition->noises == NO_NOISE    ? 0
                          : definition->noises == ONE_NOISE ? 1
                                                            : 2;
    const double wanted = definition->calculus == ITO ? 0 : 0.5;
    Analysis analysis;
    Growths at[2];
    for (WhichStep which = LATER_STEP; which <= FIRST_STEP && definition->step.text; which++)
        TRY(analyse(arena, candidate, (TestEquation){.noises = noises, .only_written = true}, which,
                    &analysis, error));
    *c = (Consistency){.drift = 1, .variance = 1, .correction = wanted};
    /* The equation grows, so that the parasitic roots of a weakly stable scheme do not lead. */
    for (size_t k = 0; k < 2; k++)
        TRY(growths_on(arena, candidate,
                       (TestEquation){.linear = k ? 0 : SMALL_RATE, .rest = k ? SMALL_RATE : 0},
                       &at[k], error));
    const double tolerance = TOLERANCE + ROUNDING * (double)(at->degree * at->degree);
    for (size_t k = 0; k < 2 && !c->drift_is_off; k++) {
        c->drift = at[k].mean / (2 * SMALL_RATE);
        c->drift_is_off = is_off(c->drift, 1, tolerance);
    }
    if (definition->start.text && !c->drift_is_off)
        TRY(check_start(arena, candidate, error));
    if (noises == 0 || c->drift_is_off)
        return MSS_OK;
    TRY(measure_noise(arena, candidate, 1, c, error));
    Consistency two = *c;
    /* Not every step with two noises has exact moments. */
    if (noises > 1 && definition->step.text && !is_off(c->variance, 1, tolerance) &&
        measure_noise(arena, candidate, 2, &two, NULL) == MSS_OK &&
        is_off(two.variance, 1, tolerance))
        return BAD_INPUT(error,
                         "with two noises, %s has %.6g times their variance; sum over all noises, "
                         "each with random variables of its own, or write 'noises: one'",
                         definition->name, two.variance);
    c->variance_is_off = is_off(c->variance, 1, tolerance);
    c->correction_is_off = is_off(c->correction, wanted, tolerance);
    return MSS_OK;
}

static bool is_anything_off(const Consistency *c) {
    return c->drift_is_off || c->variance_is_off || c->correction_is_off;
}

mss_status measure_consistency(const Definition *definition, const double *options,
                               Consistency *consistency, mss_error *error) {
    Arena arena = {0};
    Consistency again;
    const mss_status status =
        measure(&arena, &(Candidate){definition, options, TINY_STEP}, consistency, error);
    if (status == MSS_OK && is_anything_off(consistency) &&
        measure(&arena, &(Candidate){definition, options, SMALL_STEP}, &again, NULL) == MSS_OK &&
        !is_anything_off(&again))
        *consistency = again;
    arena_free(&arena);
    return status;
}
