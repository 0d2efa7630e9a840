#include "verify/expect.h"

#include "operator/assemble.h"
#include "simulate/moment_ode.h"
#include "verify/forecast.h"
#include "verify/quadratics.h"

/* The mean and the covariance of a linear equation's `n` states, and what moves them. Those asked
 * about are `order` of them, from `offset` on. */
typedef struct Law {
    size_t n, order, offset;
    double *mean, *covariance, *work;
    FactorList step, first; /* a scheme's */
    CovarianceFlow flow;    /* or that of `exact`, from look to look */
    Forecast forecast;      /* or, with a period or a delay, that of either */
} Law;

/* In the user's units, where sums and products round as in any. */
static mss_status step_of(Arena *arena, const ClosedEquation *closed, const Scheme *scheme,
                          WhichStep which, FactorList *list, mss_error *error) {
    Analysis analysis;
    TRY(analysis_build(&closed->linear, scheme, which, &analysis, error));
    TRY(assemble_whole(arena, &analysis, closed->force_complex, list, error));
    const size_t n = list->op.n, parts = n / list->dimension;
    for (size_t k = 0; !list->op.infinite && k < list->count * n * n; k++)
        list->factors[k] =
            times_power_of_two(list->factors[k], list->exponent + list->units[k / n % n / parts] -
                                                     list->units[k % n / parts]);
    return MSS_OK;
}

/* m' = K_0 m and C' = K_0 C K_0' + the sum over j > 0 of K_j (C + m m') K_j'. Nothing cancels, as
 * it would in E[Y Y'] - m m'. */
static void take_step(const Law *law, const FactorList *list) {
    const size_t n = law->n;
    double *moments = law->work, *next = moments + n * n, *work = next + n * n;
    for (size_t k = 0; k < n * n; k++)
        moments[k] = law->covariance[k] + law->mean[k / n] * law->mean[k % n];
    list->op.kind->apply(&list->op, NOISE_PART, moments, next, work);
    matrix_sandwich(n, list->factors, law->covariance, 1, next, work);
    vector_copy(n * n, next, law->covariance);
    for (size_t i = 0; i < n; i++)
        next[i] = vector_dot(n, list->factors + i * n, law->mean);
    vector_copy(n, next, law->mean);
}

static void copy_forecast(const Law *law) {
    const Forecast *f = &law->forecast;
    for (size_t i = 0; i < f->n; i++) {
        law->mean[i] = times_power_of_two(f->mean[i], f->exponent + f->units[i]);
        for (size_t j = 0; j < f->n; j++)
            law->covariance[i * f->n + j] = times_power_of_two(
                f->covariance[i * f->n + j], 2 * f->exponent + f->units[i] + f->units[j]);
    }
}

/* `n` stays 0 if the equation is too large. */
static mss_status start_law(Arena *arena, Arena *own, const ClosedEquation *closed,
                            const MomentRequest *request, const Scheme *scheme, Law *law,
                            mss_error *error) {
    *law = (Law){0};
    if (closed->timed) {
        TRY(forecast_start(arena, own, closed, request, scheme, &law->forecast, error));
        if ((law->n = law->forecast.n) == 0)
            return MSS_OK;
    } else if (scheme->definition) {
        TRY(step_of(arena, closed, scheme, LATER_STEP, &law->step, error));
        law->n = law->step.op.n;
        law->offset = law->n - law->n / (law->step.dimension / closed->linear.dimension);
        law->first = law->step;
        if (law->offset > 0)
            TRY(step_of(arena, closed, scheme, FIRST_STEP, &law->first, error));
    } else {
        MomentOde ode;
        TRY(moment_ode_create(arena, &closed->linear, closed->force_complex, &ode, error));
        if (!ode.matrix)
            return MSS_OK;
        TRY(covariance_flow_create(arena, &closed->linear, &ode, request->every, &law->flow,
                                   error));
        law->n = ode.order;
    }
    const size_t n = law->n;
    law->order = closed->timed ? law->forecast.order : n - law->offset - closed->homogenised;
    const double *initial = initial_state(arena, &closed->original, request->initial, law->order);
    law->mean = NEW(arena, double, n);
    law->covariance = NEW(arena, double, n *n);
    law->work = NEW(arena, double, 3 * n * n);
    if (!initial || !law->mean || !law->covariance || !law->work)
        return NO_MEMORY(error);
    vector_copy(law->order + closed->homogenised, initial, law->mean + law->offset);
    return MSS_OK;
}

static void read_law(const Law *law, const ExpectRequest *request, double t, Quadratics *quadratics,
                     Complex (*values)[2]) {
    const double *covariance = law->covariance + law->offset * (law->n + 1);
    quadratics_evaluate(quadratics, t, law->mean + law->offset);
    for (size_t k = 0; k < request->count; k++) {
        values[k][MEAN] = quadratic_mean(quadratics, k, covariance, law->n);
        if (request->observables[k].names[VARIANCE])
            values[k][VARIANCE] = affine_variance(quadratics, k, covariance, law->n);
    }
}

static mss_status move_on(Law *law, const Scheme *scheme, uint64_t steps, bool from_start,
                          mss_error *error) {
    if (law->forecast.n > 0) {
        TRY(forecast_next(&law->forecast, error));
        copy_forecast(law);
    } else if (!scheme->definition) {
        covariance_flow_apply(&law->flow, law->mean, law->covariance);
    } else {
        for (uint64_t step = 0; step < steps; step++)
            take_step(law, from_start && step == 0 ? &law->first : &law->step);
    }
    return MSS_OK;
}

static mss_status note_complex(Arena *arena, const Flat *flat, size_t count, Expectation *e,
                               mss_error *error) {
    if (!(e->is_complex = NEW(arena, bool, count)))
        return NO_MEMORY(error);
    for (size_t k = 0; k < count; k++)
        e->is_complex[k] = flat[k].part[1] != ZERO;
    return MSS_OK;
}

static mss_status predict(Arena *arena, Arena *scratch, Arena *own, const ExpectRequest *request,
                          const Scheme *scheme, Expectation *e, mss_error *error) {
    const MomentRequest *paths = &request->paths;
    const size_t count = request->count;
    ClosedEquation closed;
    Law law;
    TRY(close_moments(scratch, paths, scheme, &closed, error));
    e->confinement = closed.confinement;
    if (!closed.found)
        return MSS_OK;
    TRY(start_law(scratch, own, &closed, paths, scheme, &law, error));
    e->too_large = law.n == 0;
    e->infinite = law.step.op.infinite || law.first.op.infinite;
    if (e->too_large || e->infinite)
        return MSS_OK;
    Flat *flat = NULL;
    Quadratics quadratics;
    Graph *graph = closed.original.graph;
    TRY(flatten_observables(&closed.original, law.order, request->observables, count, &flat,
                            error));
    TRY(note_complex(arena, flat, count, e, error));
    TRY(quadratics_create(graph, law.order, request->observables->names[VARIANCE] ? 1 : 2, flat,
                          count, &quadratics, error));
    e->is_predicted = arena_copy(arena, quadratics.found, count, sizeof(bool));
    e->predicted = arena_array(arena, paths->times * count, sizeof *e->predicted);
    if (!e->is_predicted || !e->predicted)
        return NO_MEMORY(error);
    const double h = creal(node_value(graph, closed.original.step));
    for (size_t time = 0; time < paths->times; time++) {
        if (time > 0)
            TRY(move_on(&law, scheme, paths->every, time == 1, error));
        read_law(&law, request, h * (double)(time * paths->every), &quadratics,
                 e->predicted + time * count);
    }
    if (law.forecast.infinite)
        *e = (Expectation){.infinite = true};
    e->doubt = forecast_doubt(&law.forecast);
    return MSS_OK;
}

static mss_status estimate(Arena *arena, Arena *scratch, const Farm *farm,
                           const ExpectRequest *request, const Scheme *scheme, Expectation *e,
                           mss_error *error) {
    StepPlan plan;
    Ensemble ensemble;
    Flat *flat = NULL;
    TRY(plan_ensemble(scratch, &request->paths, scheme, &plan, &ensemble, error));
    TRY(flatten_observables(&plan.equation, plan.order, request->observables, request->count, &flat,
                            error));
    TRY(note_complex(arena, flat, request->count, e, error));
    e->paths = ensemble.paths;
    return observe_paths(arena, farm, &ensemble, flat, request->count, &e->observed, error);
}

mss_status compute_expectation(Arena *arena, const Farm *farm, const ExpectRequest *request,
                               const Scheme *scheme, Expectation *expectation, mss_error *error) {
    *expectation = (Expectation){0};
    Arena scratch = {0}, own = {0};
    mss_status status = predict(arena, &scratch, &own, request, scheme, expectation, error);
    arena_free(&own);
    arena_release(&scratch, NULL);
    if (status == MSS_OK && scheme->definition)
        status = estimate(arena, &scratch, farm, request, scheme, expectation, error);
    arena_free(&scratch);
    return status;
}
