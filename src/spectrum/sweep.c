#include "spectrum/sweep.h"

#include "base/threads.h"
#include "equation/timing.h"

#include <stdatomic.h>

/* A recurrence of s stages, as Chebyshev's, has s^2 times the rounding of a short scheme. */
enum { FEW_STAGES = 10 };

/* Lanes take `exact` at times 1/128 of a period apart, and can miss a pulse that needs more. */
enum { MOST_EFFORT_IN_LANES = 3 * QUICK_SURVEY };

static bool keep_all(const void *context, Graph *target, const Cell *cell, Node *replacement) {
    (void)context, (void)target, (void)cell;
    *replacement = ZERO;
    return false;
}

static mss_status prepare_undelayed(Arena *arena, Sweep *sweep, mss_error *error) {
    Equation source = sweep->analysis.equation, copy;
    if (!equation_is_delayed(&source) || !node_uses(source.graph, source.delay, USES_AXIS))
        return MSS_OK;
    if (!(sweep->undelayed = NEW(arena, Analysis, 1)))
        return NO_MEMORY(error);
    source.delay = ZERO;
    TRY(equation_copy(arena, &source, keep_all, NULL, &copy, error));
    return analysis_build(&copy, sweep->analysis.scheme, LATER_STEP, sweep->undelayed, error);
}

mss_status sweep_prepare(Arena *arena, const Equation *source, const Place *place,
                         const Scheme *scheme, Neutrality neutrality, Sweep *sweep,
                         mss_error *error) {
    *sweep = (Sweep){.uncertainty = NEW(arena, _Atomic double, 2),
                     .cut = neutrality.modes > 0 ? WITHOUT_NEUTRAL_MODES : INTO_BLOCKS,
                     .marginal = neutrality.marginal};
    if (!sweep->uncertainty)
        return NO_MEMORY(error);
    sweep->unresolved = sweep->uncertainty + 1;
    Analysis *analysis = &sweep->analysis;
    TRY(analysis_at(arena, source, place, scheme, analysis, error));
    TRY(prepare_undelayed(arena, sweep, error));
    const size_t stages = analysis->drift_degree;
    sweep->negligible = MARGINAL_LOG * (double)(stages > FEW_STAGES ? stages * stages : 1);
    bool moving = analysis->equation.cross_count > 0 || analysis->spans_steps ||
                  (analysis->sparse && neutrality.modes == 0) ||
                  check_requirements(&analysis->equation, NULL) != MSS_OK;
    for (size_t k = 0; k < analysis->summands.first; k++)
        moving |= node_uses(analysis->equation.graph, analysis->summands.nodes[k], USES_AXIS);
    if (!moving) {
        if (!(sweep->blocks = NEW(arena, Blocks, 1)))
            return NO_MEMORY(error);
        TRY(equation_blocks(arena, &analysis->equation, &analysis->summands, NULL, 1, sweep->cut,
                            sweep->blocks, error));
    }
    return lane_plan(analysis, sweep->cut, sweep->blocks, &sweep->lanes, error);
}

static size_t usual_chunk(const Sweep *sweep) {
    const LanePlan *lanes = &sweep->lanes;
    switch (lanes->method) {
    case BY_CLOSED_FORM: return CLOSED_FORMS_PER_TASK;
    case BY_MEANS: return lanes->means.variables == 1 ? MEANS_PER_TASK : LANES;
    case BY_PROGRAMS: return lane_points_per_task(lanes->programs.largest);
    case BY_PERIOD: return LANES;
    default:
        if (sweep->analysis.scalar)
            return SCALAR_MOMENTS_PER_TASK;
        return points_per_task(sweep->analysis.equation.dimension,
                               sweep->analysis.kind == BY_QUADRATURE ||
                                   sweep->analysis.spans_steps ||
                                   sweep->analysis.kind == BY_RATIOS);
    }
}

size_t sweep_chunk(const Sweep *sweep) {
    return smaller(usual_chunk(sweep), sweep->analysis.equation.track ? LANES : SIZE_MAX);
}

bool sweep_is_light(const Sweep *sweep) {
    return usual_chunk(sweep) >= LIGHT_TASK;
}

bool sweep_is_wide(const Sweep *sweep) {
    return sweep->analysis.equation.dimension >= SMALLEST_SHARED_POINT && !sweep->analysis.sparse;
}

bool sweep_is_partial(const Sweep *sweep) {
    return sweep->analysis.equation.track || sweep->analysis.equation.requirement_count > 0;
}

static mss_status start_sweeper(Sweeper *sweeper, mss_error *error) {
    const Equation *equation = &sweeper->sweep->analysis.equation;
    if (sweeper->variables)
        return MSS_OK;
    double *variables = NEW(&sweeper->arena, double, equation_variables(equation));
    Node *nodes = NEW(&sweeper->arena, Node, equation->requirement_count + 1);
    if (!variables || !nodes)
        return NO_MEMORY(error);
    for (size_t k = 0; k < equation->requirement_count; k++)
        nodes[k] = equation->requirements[k].met;
    nodes[equation->requirement_count] = equation->delay;
    if (equation->requirement_count > 0 || sweeper->sweep->undelayed)
        TRY(evaluator_create(&sweeper->requirements, &sweeper->arena, &sweeper->scratch,
                             equation->graph, equation->dimension, nodes,
                             equation->requirement_count + 1, error));
    if (equation->track)
        TRY(follower_create(&sweeper->arena, equation->track, &sweeper->follower, error));
    sweeper->requirements.variables[VAR_AXIS] = sweeper->variables = variables;
    return MSS_OK;
}

/* Sets the variables, and fails if the equation or its rest point is absent there. */
static mss_status visit(Sweeper *sweeper, double x, double y, mss_error *error) {
    const Equation *equation = &sweeper->sweep->analysis.equation;
    sweeper->variables[0] = x;
    sweeper->variables[1] = y;
    if (sweeper->requirements.graph)
        evaluator_run_scalars(&sweeper->requirements);
    for (size_t k = 0; k < equation->requirement_count; k++)
        if (!(creal(sweeper->requirements.scalars[equation->requirements[k].met]) > 0))
            return BAD_INPUT(error, "%s", equation->requirements[k].otherwise);
    return equation->track ? follower_run(&sweeper->follower, sweeper->variables, error) : MSS_OK;
}

void sweep_survey(Sweep *sweep, double x, double y) {
    const Equation *equation = &sweep->analysis.equation;
    if (!equation_is_periodic(equation) || sweep->effort == CLOSE_SURVEY)
        return;
    Sweeper sweeper = {.sweep = sweep};
    TermSurvey survey;
    if (start_sweeper(&sweeper, NULL) == MSS_OK && visit(&sweeper, x, y, NULL) == MSS_OK &&
        survey_terms(&sweeper.arena, equation, sweeper.variables, CLOSE_SURVEY, &survey, NULL) ==
            MSS_OK)
        sweep->effort = larger(sweep->effort, effort_needed(&survey));
    if (sweep->effort > MOST_EFFORT_IN_LANES && sweep->analysis.kind == BY_GENERATOR)
        sweep->lanes.method = NO_LANES;
    sweeper_free(&sweeper);
}

/* `*undefined` tells a failure of the point from one of the whole sweep. */
static mss_status run_point(Sweeper *sweeper, double x, double y, Stability *stability,
                            bool *undefined, mss_error *error) {
    *undefined = false;
    TRY(start_sweeper(sweeper, error));
    *undefined = true;
    TRY(visit(sweeper, x, y, error));
    *undefined = false;
    const Sweep *sweep = sweeper->sweep;
    const bool undelayed =
        sweep->undelayed && sweeper->requirements.scalars[sweep->analysis.equation.delay] == 0;
    Assembler *assembler = &sweeper->assemblers[undelayed];
    if (!sweeper->has_assembler[undelayed])
        TRY(assembler_create(assembler, &sweeper->arena, &sweeper->scratch,
                             undelayed ? sweep->undelayed : &sweep->analysis, error));
    sweeper->has_assembler[undelayed] = true;
    assembler->evaluator.variables[VAR_AXIS] = sweeper->variables;
    arena_release(&sweeper->scratch, NULL);
    PointQuery query = {.cut = sweep->cut,
                        .blocks = sweep->blocks,
                        .for_sign = sweep->for_sign,
                        .effort = sweep->effort};
    const mss_status status = point_stability(assembler, &query, stability, error);
    *undefined = query.undefined;
    if (sweep->marginal && fabs(stability->log_radius) <= 8 * stability->uncertainty)
        *stability = (Stability){.radius = 1};
    return status;
}

/* Whether all lanes plainly meet the requirements, which spares looking at each. */
static bool lanes_meet_requirements(const Sweeper *sweeper, size_t count) {
    const Equation *equation = &sweeper->sweep->analysis.equation;
    if (!sweeper->lanes.met)
        return false;
    tape_run(&sweeper->lanes.requirements);
    size_t unmet = 0;
    for (size_t k = 0; k < equation->requirement_count; k++)
        for (size_t i = 0; i < count; i++)
            unmet += sweeper->lanes.met[k * LANES + i] > 0 ? 0U : 1U;
    return unmet == 0;
}

/* A row of points, of which the `absent` ones have no radius. */
static mss_status run_lanes(Sweeper *sweeper, size_t count, const double *x, const double *y,
                            bool logarithm, bool *absent, bool *visited, double *out,
                            mss_error *error) {
    const Sweep *sweep = sweeper->sweep;
    TRY(start_sweeper(sweeper, error));
    if (!sweeper->has_lanes)
        TRY(lane_runner_create(&sweeper->lanes, &sweeper->arena, &sweep->analysis, &sweep->lanes,
                               error));
    sweeper->has_lanes = true;
    double *axes = sweeper->lanes.axes, row[LANES];
    vector_copy(count, x, axes);
    vector_copy(count, y, axes + LANES);
    const size_t variables = equation_variables(&sweep->analysis.equation);
    *visited = sweep_is_partial(sweep) && !lanes_meet_requirements(sweeper, count);
    for (size_t i = 0; *visited && i < count; i++) {
        absent[i] = visit(sweeper, x[i], y[i], NULL) != MSS_OK;
        for (size_t k = 2; k < variables; k++)
            axes[k * LANES + i] = sweeper->variables[k];
    }
    for (size_t k = 0; k < variables; k++)
        for (size_t i = count; i < LANES; i++)
            axes[k * LANES + i] = axes[k * LANES];
    lanes_run(&sweeper->lanes, count, logarithm, count == LANES ? out : row, absent);
    if (count < LANES)
        vector_copy(count, row, out);
    return MSS_OK;
}

static void raise_to(_Atomic double *largest, double value) {
    double seen = *largest;
    while (value > seen && !atomic_compare_exchange_weak(largest, &seen, value))
        continue;
}

static mss_status run_row(Sweeper *sweeper, size_t count, const double *x, const double *y,
                          bool logarithm, double *out, mss_error *error) {
    const bool fast = sweeper->sweep->lanes.method != NO_LANES;
    bool absent[LANES] = {false}, visited = false;
    if (fast)
        TRY(run_lanes(sweeper, count, x, y, logarithm, absent, &visited, out, error));
    if (fast && count == LANES && !visited && !isnan(kernels()->largest(out, 1)))
        return MSS_OK;
    for (size_t i = 0; i < count; i++) {
        if (fast && !isnan(out[i]) && !absent[i])
            continue;
        Stability stability = {0};
        bool undefined = absent[i];
        const mss_status status =
            undefined ? MSS_OK : run_point(sweeper, x[i], y[i], &stability, &undefined, error);
        if (status != MSS_OK && !undefined)
            return status;
        if (is_ill_conditioned(&stability))
            raise_to(sweeper->sweep->uncertainty, stability.uncertainty);
        if (!undefined)
            raise_to(sweeper->sweep->unresolved, stability.unresolved);
        out[i] = undefined ? NAN : logarithm ? stability.log_radius : stability.radius;
    }
    return MSS_OK;
}

mss_status sweeper_run(Sweeper *sweeper, size_t count, const double *x, const double *y,
                       bool logarithm, double *out, mss_error *error) {
    for (size_t first = 0; first < count; first += LANES)
        TRY(run_row(sweeper, smaller(LANES, count - first), x + first, y + first, logarithm,
                    out + first, error));
    return MSS_OK;
}

void sweeper_free(Sweeper *sweeper) {
    arena_free(&sweeper->arena);
    arena_free(&sweeper->scratch);
}

typedef struct Points {
    const Sweep *sweep;
    size_t count, chunk;
    const double *x, *y;
    bool logarithm;
} Points;

static mss_status run_chunk(const void *context, Worker *worker, size_t task, double *result) {
    const Points *points = context;
    const size_t first = task * points->chunk;
    Sweeper sweeper = {.sweep = points->sweep};
    const mss_status status =
        sweeper_run(&sweeper, smaller(points->chunk, points->count - first), points->x + first,
                    points->y + first, points->logarithm, result, &worker->error);
    sweeper_free(&sweeper);
    return status;
}

mss_status sweeper_share(Sweeper *sweeper, const Farm *farm, size_t count, const double *x,
                         const double *y, bool logarithm, double *out, mss_error *error) {
    const Points points = {.sweep = sweeper->sweep,
                           .count = count,
                           .chunk = sweep_chunk(sweeper->sweep),
                           .x = x,
                           .y = y,
                           .logarithm = logarithm};
    if (count <= points.chunk || (!farm && threads_allowed() == 1))
        return sweeper_run(sweeper, count, x, y, logarithm, out, error);
    Arena arena = {0};
    const size_t tasks = divide_up(count, points.chunk);
    const Batch batch = {.tasks = tasks,
                         .result_size = points.chunk,
                         .run = run_chunk,
                         .context = &points,
                         .state = NEW(&arena, double, tasks *points.chunk),
                         .one_at_a_time = sweep_is_wide(sweeper->sweep)};
    const mss_status status = batch.state ? farm_run(farm, &batch, error) : NO_MEMORY(error);
    if (status == MSS_OK)
        vector_copy(count, batch.state, out);
    arena_free(&arena);
    return status;
}

void gaps_add(Gaps *gaps, double x, double y) {
    if (gaps->count++ == 0) {
        gaps->x = x;
        gaps->y = y;
    }
}

mss_status sweep_explain(const Sweep *sweep, double x, double y, mss_error *error) {
    Sweeper sweeper = {.sweep = sweep};
    Stability stability;
    bool undefined = false;
    const mss_status status = run_point(&sweeper, x, y, &stability, &undefined, error);
    sweeper_free(&sweeper);
    return status;
}
