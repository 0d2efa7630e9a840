#include "verify/moments.h"

#include "equation/border.h"
#include "equation/linearise.h"
#include "operator/prediction.h"
#include "operator/stationary.h"
#include "scheme/euler_type.h"
#include "simulate/moment_ode.h"
#include "spectrum/point.h"
#include "verify/forecast.h"

/* Without a number of paths: a million, or as many as take about this many steps of one state. */
static const double DEFAULT_WORK = 4e8;

bool initial_is_complex(const Equation *copy, const Node *initial) {
    bool found = false;
    for (size_t i = 0; i < copy->dimension; i++)
        found |= node_uses(copy->graph, copy->map[initial[i]], USES_COMPLEX);
    return found;
}

double *initial_state(Arena *arena, const Equation *copy, const Node *initial, size_t order) {
    const size_t parts = order / copy->dimension;
    double *state = NEW(arena, double, order + 1);
    for (size_t k = 0; state && k < order; k++) {
        const Complex value = node_value(copy->graph, copy->map[initial[k / parts]]);
        state[k] = k % parts ? cimag(value) : creal(value);
    }
    if (state)
        state[order] = 1;
    return state;
}

/* A linear equation whose first `order` states are those asked about. */
typedef struct Predictor {
    Arena *scratch;
    const MomentRequest *request;
    Equation original, linear;
    bool force_complex, homogenised;
    size_t order, stride, offset; /* those states start at `offset`, after what is carried */
    Wide *diagonals;
} Predictor;

static mss_status prepare_series(Predictor *p, size_t states, size_t width, double **initial,
                                 mss_error *error) {
    p->stride = states;
    p->offset = states - states / width;
    p->order = states / width - p->homogenised;
    p->diagonals = NEW(p->scratch, Wide, p->request->times * states);
    const double *own = initial_state(p->scratch, &p->original, p->request->initial, p->order);
    *initial = NEW(p->scratch, double, states);
    if (!p->diagonals || !own || !*initial)
        return NO_MEMORY(error);
    vector_copy(states / width, own, *initial + p->offset);
    return MSS_OK;
}

static mss_status predict_by_ode(Predictor *p, Moments *moments, mss_error *error) {
    MomentOde ode;
    double *initial = NULL;
    TRY(moment_ode_create(p->scratch, &p->linear, p->force_complex, &ode, error));
    moments->too_large = !ode.matrix;
    if (moments->too_large)
        return MSS_OK;
    TRY(prepare_series(p, ode.order, 1, &initial, error));
    return moment_ode_solve(p->scratch, &ode, initial, p->request->every, p->request->times,
                            p->diagonals, error);
}

static mss_status operator_of(const Predictor *p, const Scheme *scheme, WhichStep which,
                              FactorList *list, mss_error *error) {
    Analysis analysis;
    TRY(analysis_build(&p->linear, scheme, which, &analysis, error));
    return assemble_whole(p->scratch, &analysis, p->force_complex, list, error);
}

static mss_status predict_stationary(Arena *arena, const Predictor *p, const Scheme *scheme,
                                     Moments *moments, mss_error *error) {
    Analysis analysis;
    Stability stability;
    FactorList list;
    TRY(analysis_at(p->scratch, p->request->equation, &p->request->place, scheme, &analysis,
                    error));
    TRY(analysis_stability(&analysis, &stability, error));
    if (stability.verdict != STABLE)
        return MSS_OK;
    TRY(operator_of(p, scheme, LATER_STEP, &list, error));
    const size_t d = p->original.dimension, own = list.op.n / analysis.width, parts = (own - 1) / d;
    if (list.op.infinite)
        return MSS_OK;
    double *diagonal = NEW(p->scratch, double, list.op.n);
    moments->stationary = NEW(arena, double, d);
    if (!diagonal || !moments->stationary)
        return NO_MEMORY(error);
    const bool packed =
        list.op.n <= (list.cross_count > 0 ? LARGEST_DENSE_ORDER + 1 : LARGEST_PACKED_STATIONARY);
    TRY(stationary_moments(p->scratch, &list, packed, diagonal, error));
    for (size_t k = 0; k + 1 < own; k++)
        moments->stationary[k / parts] += diagonal[list.op.n - own + k];
    return MSS_OK;
}

/* Whether the moments of an equation with functions are those of an affine one, which p->linear
 * then becomes. */
static mss_status make_affine(Predictor *p, const Scheme *scheme, Moments *moments,
                              mss_error *error) {
    const size_t d = p->original.dimension;
    Closure closure = {0};
    Derivatives derivatives;
    if (functions_use(&p->linear, USES_TIME | USES_CALL))
        return MSS_OK;
    if (!p->force_complex)
        TRY(equation_close(&p->linear, FOR_MOMENTS, &closure, error));
    TRY(equation_differentiate(&p->linear, &derivatives, error));
    TRY(equation_is_affine(&p->linear, &derivatives, &p->homogenised, error));
    if (closure.found && scheme->definition) {
        /* Its paths keep no condition, and a second look at the noise would see more than q. */
        Method method;
        p->homogenised = closure.condition_count == 0 &&
                         scheme_check_noises(scheme, wiener_count(&p->linear), NULL) == MSS_OK;
        TRY(method_build(&p->original, scheme, LATER_STEP, &method, error));
        TRY(p->homogenised ? method_adds_noise_once(&method, &p->homogenised, error) : MSS_OK);
    }
    if (!p->homogenised)
        return MSS_OK;
    size_t order = p->force_complex ? 2 * d : d;
    TRY(equation_homogenise(&p->linear, &order, error));
    p->force_complex = false;
    if (closure.condition_count == 0)
        return MSS_OK;
    const double *initial = initial_state(p->scratch, &p->original, p->request->initial, d);
    TRY(initial ? check_confinement(p->scratch, &p->linear, &closure, initial,
                                    &moments->confinement, error)
                : NO_MEMORY(error));
    p->homogenised = moments->confinement != LEAVES;
    return MSS_OK;
}

static bool is_timed(const Equation *equation) {
    return equation_spans_steps(equation) ||
           (equation->period != ZERO && functions_use(equation, USES_TIME));
}

static mss_status predict_timed(Arena *arena, Arena *scratch, Arena *own,
                                const MomentRequest *request, const Scheme *scheme,
                                Moments *moments, mss_error *error) {
    ClosedEquation closed;
    Forecast f;
    TRY(close_moments(scratch, request, scheme, &closed, error));
    if (!closed.found)
        return MSS_OK;
    TRY(forecast_start(scratch, own, &closed, request, scheme, &f, error));
    const size_t d = closed.original.dimension;
    moments->too_large = f.n == 0;
    if (moments->too_large)
        return MSS_OK;
    if (!(moments->predicted = NEW(arena, Wide, request->times * d)))
        return NO_MEMORY(error);
    for (size_t time = 0; time < request->times; time++) {
        if (time > 0)
            TRY(forecast_next(&f, error));
        for (size_t k = 0; k < f.order; k++) {
            Wide *moment = &moments->predicted[time * d + k * d / f.order];
            moment->mantissa += f.infinite && time > 0
                                    ? INFINITY
                                    : fmax(0, f.covariance[k * (f.n + 1)]) + f.mean[k] * f.mean[k];
            moment->exponent = 2 * (f.exponent + f.units[k]);
        }
    }
    moments->doubt = forecast_doubt(&f);
    return MSS_OK;
}

static mss_status predict(Arena *arena, Arena *scratch, const MomentRequest *request,
                          const Scheme *scheme, Moments *moments, mss_error *error) {
    Predictor p = {.scratch = scratch, .request = request};
    TRY(equation_at(scratch, request->equation, &request->place, &p.original, error));
    if (is_timed(&p.original)) {
        Arena own = {0};
        const mss_status status =
            predict_timed(arena, scratch, &own, request, scheme, moments, error);
        arena_free(&own);
        return status;
    }
    const size_t d = p.original.dimension;
    p.linear = p.original;
    p.force_complex = initial_is_complex(&p.original, request->initial);
    if (equation_has_functions(&p.linear)) {
        TRY(make_affine(&p, scheme, moments, error));
        if (!p.homogenised)
            return MSS_OK;
        TRY(predict_stationary(arena, &p, scheme, moments, error));
    }
    if (scheme->definition) {
        FactorList list, first;
        double *initial = NULL;
        TRY(operator_of(&p, scheme, LATER_STEP, &list, error));
        const size_t width = list.dimension / p.linear.dimension;
        if (width > 1)
            TRY(operator_of(&p, scheme, FIRST_STEP, &first, error));
        list.op.infinite |= width > 1 && first.op.infinite;
        TRY(prepare_series(&p, list.op.n, width, &initial, error));
        TRY(predict_moments(scratch, width > 1 ? &first : &list, &list, initial, request->every,
                            request->times, p.diagonals, error));
    } else {
        TRY(predict_by_ode(&p, moments, error));
    }
    if (!p.diagonals)
        return MSS_OK;
    moments->predicted = NEW(arena, Wide, request->times * d);
    if (!moments->predicted)
        return NO_MEMORY(error);
    for (size_t time = 0; time < request->times; time++) {
        for (size_t k = 0; k < p.order; k++) {
            Wide *moment = &moments->predicted[time * d + k * d / p.order];
            moment->mantissa += p.diagonals[time * p.stride + p.offset + k].mantissa;
            moment->exponent = p.diagonals[time * p.stride + p.offset + k].exponent;
        }
    }
    return MSS_OK;
}

mss_status close_moments(Arena *arena, const MomentRequest *request, const Scheme *scheme,
                         ClosedEquation *closed, mss_error *error) {
    Predictor p = {.scratch = arena, .request = request};
    Moments moments = {0};
    TRY(equation_at(arena, request->equation, &request->place, &p.original, error));
    p.linear = p.original;
    p.force_complex = initial_is_complex(&p.original, request->initial);
    const bool linear = !equation_has_functions(&p.linear), timed = is_timed(&p.linear);
    if (!linear && timed)
        TRY(equation_border(&p.linear, &p.homogenised, error));
    else if (!linear)
        TRY(make_affine(&p, scheme, &moments, error));
    *closed = (ClosedEquation){.found = linear || p.homogenised,
                               .original = p.original,
                               .linear = p.linear,
                               .force_complex = p.force_complex,
                               .homogenised = p.homogenised,
                               .timed = timed,
                               .confinement = moments.confinement};
    return MSS_OK;
}

mss_status plan_ensemble(Arena *arena, const MomentRequest *request, const Scheme *scheme,
                         StepPlan *plan, Ensemble *ensemble, mss_error *error) {
    Equation copy;
    TRY(equation_at(arena, request->equation, &request->place, &copy, error));
    TRY(plan_create(&copy, scheme, initial_is_complex(&copy, request->initial), plan, error));
    const double work = (double)(request->every * request->times) *
                        (request->resampled ? member_cost(plan) : plan_cost(plan));
    *ensemble = (Ensemble){
        .plan = plan,
        .initial = initial_state(arena, &copy, request->initial, plan->order),
        .paths = request->paths > 0
                     ? request->paths
                     : (uint64_t)pow(10, fmax(3, fmin(6, floor(log10(DEFAULT_WORK / work))))),
        .seed = request->seed,
        .every = request->every,
        .times = request->times};
    return ensemble->initial ? MSS_OK : NO_MEMORY(error);
}

static mss_status estimate(Arena *arena, Arena *scratch, const Farm *farm,
                           const MomentRequest *request, const Scheme *scheme, Moments *moments,
                           mss_error *error) {
    StepPlan plan;
    Ensemble ensemble;
    TRY(plan_ensemble(scratch, request, scheme, &plan, &ensemble, error));
    moments->paths = ensemble.paths;
    return (request->resampled ? estimate_by_resampling : estimate_plainly)(
        arena, farm, &ensemble, &moments->estimate, error);
}

mss_status compute_moments(Arena *arena, const Farm *farm, const MomentRequest *request,
                           const Scheme *scheme, Moments *moments, mss_error *error) {
    *moments = (Moments){0};
    Arena scratch = {0};
    mss_status status = predict(arena, &scratch, request, scheme, moments, error);
    arena_release(&scratch, NULL);
    if (status == MSS_OK && scheme->definition)
        status = estimate(arena, &scratch, farm, request, scheme, moments, error);
    arena_free(&scratch);
    return status;
}
