#include "operator/route.h"

#include "base/limits.h"
#include "base/watch.h"
#include "equation/timing.h"

#include <float.h>

/* Numbers in the legs of one period: 2 GB. */
static const double LARGEST_ROUTE = 2.5e8;

/* Of a period or a step: times this close are one. */
static const double NO_TIME = 1e-12;

/* Times the least factor of a mesh, this fills a stencil. */
enum { FEWEST_IN_A_PIECE = 3 };

mss_status route_blocks(Assembler *assembler, double step, Cut cut, SurveyEffort effort,
                        Blocks *blocks, mss_error *error) {
    const Equation *equation = &assembler->analysis->equation;
    const double *axes = assembler->evaluator.variables[VAR_AXIS];
    *blocks = (Blocks){0};
    TRY(survey_terms(assembler->scratch, equation, axes, effort, &blocks->survey, error));
    const mss_status status = check_period(assembler->scratch, equation, axes, QUICK_SURVEY, error);
    assembler->refused = status != MSS_OK;
    TRY(status);
    TRY(blocks_of_survey(assembler->scratch, step, equation->cross_count > 0 ? WHOLE_EQUATION : cut,
                         blocks, error));
    assembler->evaluator.units =
        vector_largest(equation->dimension, blocks->units) > 0 ? blocks->units : NULL;
    assembler->evaluator.force_complex = blocks->survey.is_complex;
    assembler->time = 0;
    return assembler_check_exponents(assembler, step, error);
}

static bool is_remembered(const TermSurvey *survey, const Block *block, size_t state) {
    for (size_t i = 0; i < block->dimension; i++)
        if (survey->delayed[block->states[i] * survey->magnitudes->rows + state])
            return true;
    return false;
}

/* A scheme may be random where its equation is not. */
static bool is_noisy(const Analysis *analysis, const TermSurvey *survey) {
    const size_t blocks = analysis->width * analysis->width;
    for (size_t k = blocks; analysis->kind == BY_EXPANSION && k < blocks * analysis->factor_count;
         k++)
        if (!is_zero(analysis->factors[k]))
            return true;
    return survey->has_noise || analysis->kind > BY_EXPANSION;
}

mss_status route_create(Arena *arena, Assembler *assembler, const Blocks *blocks,
                        const Block *block, double step, Route *route, mss_error *error) {
    const Analysis *analysis = assembler->analysis;
    TRY(evaluator_find_order(&assembler->evaluator, error));
    const size_t order = assembler->evaluator.order, parts = order / analysis->equation.dimension,
                 n = parts * block->dimension, carried = analysis->width - analysis->tap_count;
    size_t *inputs = NEW(arena, size_t, analysis->width * n), *sources = NEW(arena, size_t, n);
    if (!inputs || !sources)
        return NO_MEMORY(error);
    size_t count = 0, remembered = 0;
    for (size_t i = 0; i < n; i++)
        if (is_remembered(&blocks->survey, block, block->states[i / parts]))
            sources[remembered++] = i;
    for (size_t k = 0; k < analysis->width; k++) {
        for (size_t j = 0; j < (k < carried ? n : remembered); j++) {
            const size_t i = k < carried ? j : sources[j];
            inputs[count++] = block_place(analysis->width, k) * order +
                              block->states[i / parts] * parts + i % parts;
        }
    }
    *route = (Route){.assembler = assembler,
                     .survey = &blocks->survey,
                     .step = step,
                     .rate = block->rate,
                     .noisy = is_noisy(analysis, &blocks->survey),
                     .shape = {.op = {.step = step},
                               .head = carried * n,
                               .tap_count = remembered > 0 ? analysis->tap_count : 0,
                               .remembered = remembered,
                               .sources = sources},
                     .inputs = inputs};
    return MSS_OK;
}

static void select_inputs(const Route *route, size_t n, size_t count, const double *whole,
                          double *out) {
    const size_t p = cycle_inputs(&route->shape);
    for (size_t j = 0; j < count; j++, whole += n * n) {
        for (size_t row = 0; row < p; row++, out += p) {
            const double *from = whole + route->inputs[row] * n;
            for (size_t column = 0; column < p; column++)
                out[column] = from[route->inputs[column]];
        }
    }
}

mss_status route_factors(Arena *arena, Route *route, double time, FactorList *list,
                         mss_error *error) {
    Arena *scratch = route->assembler->scratch;
    const ArenaBlock *mark = scratch->used;
    const size_t p = cycle_inputs(&route->shape);
    FactorList whole;
    TRY(watch_poll(error));
    TRY(assemble_at(route->assembler, time, route->started, route->careful, &whole, error));
    route->started = true;
    *list = whole;
    if (whole.op.infinite)
        return MSS_OK;
    if (whole.cross_count > 0)
        return BAD_INPUT(error, "a covariance that is no sum of squares, such as x (1 - x), is not "
                                "analysed with a period or a delay");
    list->op.n = p;
    list->dimension = whole.dimension * p / whole.op.n;
    list->norm_error += whole.op.kind->rounding(&whole.op).measured;
    list->errors = NULL;
    if (!(list->factors = NEW(arena, double, whole.count *p *p)))
        return NO_MEMORY(error);
    select_inputs(route, whole.op.n, whole.count, whole.factors, list->factors);
    arena_release(scratch, mark);
    return MSS_OK;
}

static mss_status start_cycle(Arena *arena, const Route *route, double legs, Cycle *cycle,
                              mss_error *error) {
    const double p = (double)cycle_inputs(&route->shape);
    *cycle = route->shape;
    if (legs > MAX_PERIOD_STEPS ||
        legs * p * p * (double)(route->assembler->analysis->factor_count + 2) > LARGEST_ROUTE)
        return BAD_INPUT(error,
                         "a period takes %.0f steps, past the limit of %d, or of 2 GB for their "
                         "matrices; %s",
                         legs, MAX_PERIOD_STEPS,
                         route->assembler->analysis->kind == BY_GENERATOR
                             ? "exact takes steps of its own, several in each delay and between "
                               "any two jumps, so try a scheme"
                             : "take a larger step");
    cycle->legs = NEW(arena, Leg, (size_t)legs);
    return cycle->legs ? MSS_OK : NO_MEMORY(error);
}

/* By Bendixson, no frequency is above the norm of the skew part. */
static void note_rates(Route *route, const FactorList *list) {
    const size_t n = route->shape.head, p = list->op.n;
    const double *drift = list->factors;
    for (size_t i = 0; i < n; i++) {
        double skew = 0, delayed = 0, noise = 0;
        for (size_t j = 0; j < p; j++) {
            skew += j < n ? fabs(drift[i * p + j] - drift[j * p + i]) / 2 : 0;
            delayed += j < n ? 0 : fabs(drift[i * p + j]);
        }
        for (size_t m = 1; m < list->count; m++)
            noise += vector_dot(p, list_factor(list, m) + i * p, list_factor(list, m) + i * p);
        route->frequency = fmax(route->frequency, skew);
        route->feedback = fmax(route->feedback, delayed);
        route->noise = fmax(route->noise, noise);
    }
}

static mss_status add_leg(Arena *arena, Route *route, double time, double span, const Stencil *taps,
                          Cycle *cycle, mss_error *error) {
    FactorList *list = NEW(arena, FactorList, 1);
    if (!list)
        return NO_MEMORY(error);
    TRY(route_factors(arena, route, time, list, error));
    cycle->op.infinite |= list->op.infinite;
    if (cycle->op.infinite)
        return MSS_OK;
    if (is_generator(list))
        note_rates(route, list);
    Leg *leg = &cycle->legs[cycle->leg_count++];
    cycle->rounding += list->op.kind->rounding(&list->op).total;
    TRY(leg_create(arena, cycle->head, list, span, leg, error));
    leg->taps = taps;
    for (size_t t = 0; t < cycle->tap_count; t++)
        cycle->depth = larger(cycle->depth, taps[t].lag + taps[t].count - 1);
    return MSS_OK;
}

static mss_status scheme_taps(Arena *arena, const Route *route, Stencil **taps, mss_error *error) {
    const Assembler *assembler = route->assembler;
    if (!(*taps = NEW(arena, Stencil, route->shape.tap_count)))
        return NO_MEMORY(error);
    for (size_t t = 0; t < route->shape.tap_count; t++) {
        Tap tap;
        TRY(delay_tap(route->survey->delay, route->step,
                      creal(assembler->evaluator.scalars[assembler->analysis->tap_times[t]]), &tap,
                      error));
        (*taps)[t] = (Stencil){.lag = tap.lag,
                               .count = tap.weight > 0 ? 2 : 1,
                               .weights = {1 - tap.weight, tap.weight}};
    }
    return MSS_OK;
}

static mss_status add_steps(Arena *arena, Route *route, double steps, Cycle *cycle,
                            mss_error *error) {
    Stencil *taps = NULL;
    TRY(scheme_taps(arena, route, &taps, error));
    TRY(start_cycle(arena, route, steps, cycle, error));
    for (size_t k = 0; k < (size_t)steps && !cycle->op.infinite; k++)
        TRY(add_leg(arena, route, (double)k * route->step, route->step, taps, cycle, error));
    return MSS_OK;
}

mss_status route_of_scheme(Arena *arena, Route *route, Cycle *cycle, mss_error *error) {
    const double steps = fmax(1, round(route->survey->period / route->step));
    TRY(add_steps(arena, route, steps, cycle, error));
    return cycle_complete(arena, cycle, steps * route->step, error);
}

double mesh_step(const Route *route, Mesh mesh) {
    const double steps = (double)(mesh.steps * mesh.factor);
    return route->survey->period > 0 ? route->survey->period / steps
                                     : route->survey->delay / (steps + 0.5);
}

double mesh_legs(const Route *route, Mesh mesh) {
    return (double)(mesh.factor * larger(mesh.steps, FEWEST_IN_A_PIECE * route->survey->cut_count));
}

/* A part of the period in which the coefficients are smooth, with steps of one length. */
typedef struct Piece {
    double start, step;
    size_t first, steps;
} Piece;

typedef struct Pieces {
    Piece *list;
    size_t count, steps;
} Pieces;

static mss_status cut_period(Arena *arena, const Route *route, Mesh mesh, Pieces *pieces,
                             mss_error *error) {
    const TermSurvey *survey = route->survey;
    *pieces = (Pieces){.list = NEW(arena, Piece, survey->cut_count + 1)};
    if (!pieces->list)
        return NO_MEMORY(error);
    double start = 0;
    for (size_t k = 0; k <= survey->cut_count; k++) {
        const double end = k < survey->cut_count ? survey->cuts[k] : survey->period,
                     share = (end - start) / survey->period;
        if (share < NO_TIME)
            continue;
        const size_t steps =
            mesh.factor *
            larger(FEWEST_IN_A_PIECE, (size_t)ceil(share * (double)mesh.steps - NO_TIME));
        pieces->list[pieces->count++] = (Piece){.start = start,
                                                .step = (end - start) / (double)steps,
                                                .first = pieces->steps,
                                                .steps = steps};
        pieces->steps += steps;
        start = end;
    }
    return MSS_OK;
}

/* Lagrange's, at so many steps back, among the values from `least` to `most` steps back. */
static Stencil stencil_at(double back, double least, double most) {
    if (fabs(back - round(back)) < NO_TIME && round(back) >= least)
        return (Stencil){.lag = (size_t)round(back), .count = 1, .weights = {1}};
    const double count = fmin(WIDEST_STENCIL, most - least + 1);
    Stencil tap = {
        .lag = (size_t)fmax(least, fmin(most + 1 - count, floor(back) + 1 - floor(count / 2))),
        .count = (size_t)count};
    for (size_t k = 0; k < tap.count; k++) {
        tap.weights[k] = 1;
        for (size_t j = 0; j < tap.count; j++)
            tap.weights[k] *= j == k ? 1 : (back - (double)(tap.lag + j)) / ((double)k - (double)j);
    }
    return tap;
}

/* For that step of the period, from within the piece that holds the time. */
static Stencil stencil_of(const TermSurvey *survey, const Pieces *pieces, size_t step,
                          double time) {
    const double periods = floor(time / survey->period), phase = time - periods * survey->period;
    const Piece *piece = pieces->list;
    while (piece + 1 < pieces->list + pieces->count && piece[1].start <= phase)
        piece++;
    const double most = (double)step - periods * (double)pieces->steps - (double)piece->first,
                 back = most - (phase - piece->start) / piece->step;
    return survey->cut_count > 0 ? stencil_at(back, fmax(0, most - (double)piece->steps), most)
                                 : stencil_at(back, 0, INFINITY);
}

static mss_status flow_over_period(Arena *arena, Route *route, Mesh mesh, Cycle *cycle,
                                   mss_error *error) {
    Pieces pieces;
    TRY(cut_period(arena, route, mesh, &pieces, error));
    TRY(start_cycle(arena, route, (double)pieces.steps, cycle, error));
    Stencil *taps = NEW(arena, Stencil, pieces.steps);
    if (!taps)
        return NO_MEMORY(error);
    cycle->interpolates_moments = true;
    for (const Piece *piece = pieces.list; piece < pieces.list + pieces.count; piece++) {
        for (size_t k = piece->first; k < piece->first + piece->steps; k++) {
            const double middle = piece->start + ((double)(k - piece->first) + 0.5) * piece->step;
            if (cycle->tap_count > 0)
                taps[k] = stencil_of(route->survey, &pieces, k, middle - route->survey->delay);
            TRY(add_leg(arena, route, middle, piece->step, &taps[k], cycle, error));
        }
    }
    return cycle_complete(arena, cycle, route->survey->period, error);
}

mss_status route_of_flow(Arena *arena, Route *route, Mesh mesh, Cycle *cycle, mss_error *error) {
    if (route->survey->period > 0)
        return flow_over_period(arena, route, mesh, cycle, error);
    Stencil *tap = NEW(arena, Stencil, 1);
    if (!tap)
        return NO_MEMORY(error);
    *tap = (Stencil){.lag = mesh.steps * mesh.factor, .count = 1, .weights = {1}};
    TRY(start_cycle(arena, route, 1, cycle, error));
    TRY(add_leg(arena, route, 0, mesh_step(route, mesh), tap, cycle, error));
    return cycle_complete(arena, cycle, mesh_step(route, mesh), error);
}
