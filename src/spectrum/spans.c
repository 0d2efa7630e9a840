#include "spectrum/spans.h"

#include "base/limits.h"
#include "operator/period.h"

#include <float.h>

/* Of the rate: the error past which `exact` warns, with a delay and without, and the part of it
 * that one point aims for; a grid aims for its root. A search for the sign is content with the
 * last. */
static const double DELAY_TOLERANCE = 1e-6, PERIOD_TOLERANCE = 1e-9, AIM = 0.03,
                    FOR_THE_SIGN = 0.03;

/* With both, a boundary would take minutes for digits that no figure shows. */
static const double CHART_TOLERANCE = 1e-3;

/* Errors of a rate near zero are held against this part of the equation's slowest natural rate. */
static const double LEAST_RATE = 0.03;

/* The first mesh has steps of so many times the fastest rate, within these counts. */
static const double COARSEST_STEP = 2, FEWEST_STEPS = 4, MOST_FIRST_STEPS = 48;

/* Meshes grow by 3/2 and 4/3 in turn. Extrapolation takes the last few, and starts with the third.
 */
enum { MOST_MESHES = 20, EXTRAPOLATED = 6, FEWEST_MESHES = 3 };

/* Of the fastest rate: what rounding does to an extrapolated one. */
static const double ROUNDING = 1e-12;

/* Where a refinement is cut short, its error may be of first order, and this many times its last
 * change. */
static const double UNRESOLVED_MARGIN = 8;

static double longest_span(const Route *route) {
    return fmax(route->survey->period, route->survey->delay);
}

static Stability per_step(Stability whole, double length, double step) {
    whole.log_radius *= step / length;
    whole.uncertainty *= step / length;
    whole.radius = exp(whole.log_radius);
    return whole;
}

static mss_status cycle_stability(Arena *arena, Cycle *cycle, Solver solver, bool with_verdict,
                                  Stability *stability, mss_error *error) {
    *stability = (Stability){.log_radius = -INFINITY, .rate = -INFINITY, .verdict = STABLE};
    return cycle->vanishes
               ? MSS_OK
               : operator_stability(arena, &cycle->op, solver, with_verdict, stability, error);
}

/* Rates on ever finer meshes, and where they lead as the square of the step goes to zero. */
typedef struct Refinement {
    size_t count;
    double squares[MOST_MESHES], row[EXTRAPOLATED]; /* Neville's last row */
    double rate, doubt;
    double rounding; /* of the last mesh's own rate */
} Refinement;

static void extrapolate(Refinement *r, double step, double rate) {
    const size_t k = r->count++;
    double value = rate, change = INFINITY;
    r->squares[k] = step * step;
    for (size_t j = 0; j < EXTRAPOLATED; j++) {
        const double before = r->row[j];
        r->row[j] = value;
        if (j == k || j + 1 == EXTRAPOLATED)
            break;
        change = (value - before) / (r->squares[k - j - 1] / r->squares[k] - 1);
        value += change;
    }
    r->doubt = k > 0 ? fmax(fabs(change), fabs(value - r->rate) / 2) : INFINITY;
    r->rate = value;
}

static Mesh mesh_of(const Route *route, size_t level) {
    const TermSurvey *survey = route->survey;
    const double span = survey->period > 0 ? survey->period : survey->delay;
    const bool delayed = route->shape.tap_count > 0;
    double first = fmax(FEWEST_STEPS, span * route->rate / COARSEST_STEP);
    first = fmin(first, MOST_FIRST_STEPS * (delayed ? span / survey->delay : 1));
    if (survey->period > 0)
        first =
            fmax(fmax(first, 2 * FEWEST_STEPS), delayed ? FEWEST_STEPS * span / survey->delay : 0);
    const size_t pairs = (size_t)ceil(fmin(first, MOST_FIRST_STEPS * MOST_FIRST_STEPS) / 2),
                 factor = (2 + level % 2) << level / 2;
    return (Mesh){.steps = pairs, .factor = factor};
}

/* Whether it takes no more than some seconds. */
static bool is_affordable(const Route *route, Mesh mesh, bool closely) {
    const TermSurvey *survey = route->survey;
    const double legs = survey->period > 0 ? mesh_legs(route, mesh) : 1,
                 span = survey->period > 0 ? survey->period : mesh_step(route, mesh),
                 steps = route->shape.tap_count > 0 ? survey->delay / span * legs : 0,
                 inputs = (double)cycle_inputs(&route->shape);
    const bool steady = route->survey->period == 0 && inputs <= MOST_PACKED_INPUTS;
    return steps * (double)route->shape.remembered / (steady ? STEADY_ADVANTAGE : 1) <=
               (closely ? LONGEST_CLOSE_HISTORY : LONGEST_SWEPT_HISTORY) &&
           legs * (1000 + inputs * inputs * inputs) <=
               (closely ? MOST_CLOSE_LEG_WORK : MOST_SWEPT_LEG_WORK);
}

static mss_status rate_on_mesh(Arena *arena, Route *route, size_t level, bool closely,
                               Refinement *r, mss_error *error) {
    const Mesh mesh = mesh_of(route, level);
    Cycle cycle;
    Stability found;
    TRY(route_of_flow(arena, route, mesh, &cycle, error));
    if (level > 0 && cycle.depth > 0 && (!cycle.pass || r->doubt * cycle.duration < 1))
        cycle_set_rate(&cycle, r->rate + (r->row[0] - r->rate) * pow(mesh_step(route, mesh), 2) /
                                             r->squares[level - 1]);
    else
        cycle_find_growth(&cycle);
    TRY(cycle_stability(arena, &cycle, UNCHECKED_SOLVER, closely && !cycle.pass, &found, error));
    if (!isfinite(found.rate))
        return FAIL(error, MSS_OVERFLOW, "the equation is too stiff for its delay to be resolved");
    extrapolate(r, mesh_step(route, mesh), found.rate);
    r->rounding = found.uncertainty / route->step;
    return MSS_OK;
}

/* A leg holds the delayed value still. If the drift passes on what changes within a leg, such as
 * noise or a fast mode, coarse meshes agree with each other on the rate of another equation. One
 * state without noise has nothing of the kind that outlasts its slow modes, and a mode that only
 * decays fast does no harm. */
static bool is_resolved(const Route *route, const Refinement *r) {
    if (route->feedback == 0 || (route->shape.head == 1 && !route->noisy))
        return true;
    const double older = exp(fmax(0, -r->rate * route->survey->delay / 2)),
                 pace = fmin(route->rate,
                             route->frequency + (route->feedback + route->noise * older) * older);
    return sqrt(r->squares[r->count - 1]) * pace <= COARSEST_STEP;
}

static Stability conclude(const Route *route, const Refinement *r, double allowed, bool for_sign) {
    const double h = route->step,
                 doubt = is_resolved(route, r) ? fmax(r->doubt, r->rounding) : INFINITY,
                 rounding = ROUNDING * fmax(route->rate, 1 / longest_span(route)),
                 bound = (doubt > allowed ? UNRESOLVED_MARGIN : 1) * doubt + rounding;
    /* A search need come no closer to zero. */
    const double rate = for_sign && fabs(r->rate) <= fmin(bound, allowed) ? 0 : r->rate;
    return (Stability){.radius = exp(rate * h),
                       .log_radius = rate * h,
                       .rate = rate,
                       .verdict = fabs(rate) <= bound ? MARGINAL
                                  : rate < 0          ? STABLE
                                                      : UNSTABLE,
                       .unresolved = doubt > allowed + rounding ? bound * h : 0};
}

static mss_status refine(Arena *arena, Route *route, const PointQuery *query, Stability *stability,
                         mss_error *error) {
    const bool closely = query->with_verdict;
    const double least = LEAST_RATE * fmin(route->rate, 1 / longest_span(route)),
                 tolerance = route->shape.tap_count == 0                    ? PERIOD_TOLERANCE
                             : query->for_sign && route->survey->period > 0 ? CHART_TOLERANCE
                                                                            : DELAY_TOLERANCE;
    Refinement r = {0};
    double allowed = 0;
    for (size_t level = 0; level < MOST_MESHES; level++) {
        if (level >= FEWEST_MESHES && !is_affordable(route, mesh_of(route, level), closely))
            break;
        const ArenaBlock *mark = arena->used;
        const mss_status status = rate_on_mesh(arena, route, level, closely, &r, error);
        arena_release(arena, mark);
        if (status == MSS_NO_CONVERGENCE && level >= 2)
            break;
        TRY(status);
        allowed = fmax(tolerance * fmax(fabs(r.rate), least),
                       query->for_sign ? FOR_THE_SIGN * fabs(r.rate) : 0);
        if (r.count >= FEWEST_MESHES && is_resolved(route, &r) &&
            r.doubt <= fmax(r.rounding, (closely           ? AIM
                                         : query->for_sign ? 1
                                                           : sqrt(AIM)) *
                                            allowed))
            break;
    }
    *stability = conclude(route, &r, allowed, query->for_sign);
    return MSS_OK;
}

static mss_status route_stability(Arena *arena, Route *route, PointQuery *query,
                                  Stability *stability, mss_error *error) {
    const bool exact = route->assembler->analysis->kind == BY_GENERATOR,
               forgets = route->shape.tap_count == 0;
    const double period = route->survey->period;
    if (forgets && period == 0) { /* a block that the delay does not reach */
        FactorList list;
        TRY(route_factors(arena, route, 0, &list, error));
        query->undefined = false;
        return operator_stability(arena, &list.op, AUTOMATIC_SOLVER, query->with_verdict, stability,
                                  error);
    }
    if (forgets &&
        route->shape.head <= (route->noisy ? LARGEST_QUICK_ORDER : LARGEST_MEAN_PERIOD)) {
        Operator *op = NULL;
        TRY(period_operator(arena, route, query->with_verdict, &op, error));
        query->undefined = false;
        TRY(operator_stability(arena, op, AUTOMATIC_SOLVER, query->with_verdict, stability, error));
        *stability = per_step(*stability, period, route->step);
        return MSS_OK;
    }
    if (exact)
        return refine(arena, route, query, stability, error);
    Cycle cycle;
    TRY(route_of_scheme(arena, route, &cycle, error));
    query->undefined = false;
    if (!cycle.op.infinite)
        cycle_find_growth(&cycle);
    return cycle_stability(arena, &cycle, query->with_verdict ? AUTOMATIC_SOLVER : UNCHECKED_SOLVER,
                           query->with_verdict, stability, error);
}

static mss_status blocks_stability(Arena *arena, Assembler *assembler, double step,
                                   PointQuery *query, Stability *stability, mss_error *error) {
    Blocks blocks;
    TRY(route_blocks(assembler, step, INTO_BLOCKS,
                     query->with_verdict ? CLOSE_SURVEY : larger(QUICK_SURVEY, query->effort),
                     &blocks, error));
    for (size_t k = 0; k < blocks.count; k++) {
        Route route;
        Stability part;
        query->undefined = true;
        TRY(route_create(arena, assembler, &blocks, &blocks.list[k], step, &route, error));
        route.careful = query->with_verdict && assembler->analysis->kind != BY_GENERATOR;
        TRY(route_stability(arena, &route, query, &part, error));
        if (k == 0)
            *stability = part;
        stability_merge(stability, &part);
        arena_release(arena, NULL);
    }
    return MSS_OK;
}

mss_status span_stability(Assembler *assembler, double step, PointQuery *query,
                          Stability *stability, mss_error *error) {
    Arena arena = {0};
    const mss_status status = blocks_stability(&arena, assembler, step, query, stability, error);
    arena_free(&arena);
    return status;
}
