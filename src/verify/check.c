#include "verify/check.h"

#include "equation/jumps.h"
#include "equation/linearise.h"
#include "simulate/convergence.h"
#include "simulate/mesh_growth.h"
#include "simulate/moment_ode.h"
#include "spectrum/sweep.h"

/* A first run's steps, for one point and for each of many: enough for most starts to fade. */
enum { STEPS_FOR_ONE = 256, STEPS_FOR_MANY = 128 };

/* Up to three runs, each four times as long. A run that cannot forget its start stays short. */
enum { ATTEMPTS = 3, LONGER = 4, LEAST_PATHS = 1024, LEAST_STEPS = 16, SHORT_RUN = 8192 };

/* Steps of a path of two states: for one point, and for each of many. */
static const double WORK_FOR_ONE = 0x1p25, WORK_FOR_MANY = 0x1p20;

/* Likewise for `exact` with a period or a delay, as meshes_cost counts. */
static const double MESH_WORK_FOR_ONE = 1e8, MESH_WORK_FOR_MANY = 1e7;

/* Unasked, a run of two states takes no more steps than this, which is a few seconds. */
static const double LONGEST_RUN = 0x1p17;

/* A start that adds less than this to the logarithm of the radius is not worth a longer run. */
static const double SLIGHT_FOR_ONE = 0.002, SLIGHT_FOR_MANY = 0.02;

static double cost_of_step(const StepPlan *plan) {
    return fmax(1, member_cost(plan) / 2);
}

/* If the steps to forget the start are out of reach, a short run does as well as any. Release 1.0
 * never took more, and let rounding add a step. */
static double first_steps(const Checklist *list, const StepPlan *plan) {
    const bool released = list->as_released;
    if (list->time > 0)
        return fmax(LEAST_STEPS,
                    released ? ceil(list->time / plan->h) : whole_steps(list->time, plan->h));
    const double needed =
        released ? ceil(20 / (plan->h * plan_stiffness(plan))) : steps_to_forget(plan);
    const bool in_reach =
        !released && has_direction(plan) && needed * cost_of_step(plan) <= LONGEST_RUN;
    return fmax(list->many ? STEPS_FOR_MANY : STEPS_FOR_ONE,
                in_reach ? needed : fmin(SHORT_RUN, needed));
}

/* Small steps need many to forget the start, and have little variance to ask for many paths. */
static GrowthRun first_run(const Checklist *list, const StepPlan *plan, size_t index) {
    const double cost = cost_of_step(plan),
                 steps = steps_in_whole_periods(plan, first_steps(list, plan));
    const double paths = (list->many ? WORK_FOR_MANY : WORK_FOR_ONE) / (cost * steps);
    return (GrowthRun){.steps = (uint64_t)steps,
                       .paths = list->paths > 0 ? list->paths : (uint64_t)fmax(LEAST_PATHS, paths),
                       .seed = list->seed,
                       .serial = ATTEMPTS * index,
                       .guided = true,
                       .moment = list->checks[index].scheme->moment};
}

static bool wants_longer(const Checklist *list, const StepPlan *plan, const CheckResult *result) {
    const GrowthEstimate *estimate = &result->estimate;
    const Judgement *judgement = &result->judgement;
    const double longer = LONGER * estimate->steps;
    if (longer > MAX_STEPS)
        return false;
    if (!list->as_released && judgement->outcome != CONTRADICTED &&
        (estimate->steps_needed > 0 || (list->time == 0 && longer > LONGEST_RUN)))
        return false;
    const double slight = (list->many ? SLIGHT_FOR_MANY : SLIGHT_FOR_ONE) *
                          (list->as_released ? 1 : fmin(1, plan->h * plan_stiffness(plan)));
    const bool unsettled = estimate->transient > fmax(3 * estimate->error, slight);
    return judgement->suspicious ||
           (list->time == 0 && (unsettled || judgement->obstacle == TOO_FEW_STEPS ||
                                judgement->obstacle == START_LINGERS));
}

static void leave_unchecked(Obstacle obstacle, CheckResult *result) {
    result->estimate.value = NAN;
    result->judgement =
        (Judgement){.outcome = INCONCLUSIVE, .obstacle = obstacle, .low = NAN, .high = NAN};
}

/* The equation's own paths are exact at any step, so the step is cut into `parts` in which the
 * weights |Y|^P vary little. */
static mss_status plan_exact_paths(Equation equation, double power, StepPlan *plan, double *parts,
                                   bool *possible, mss_error *error) {
    const double h = creal(node_value(equation.graph, equation.step));
    *possible = false;
    if (equation.dimension > LARGEST_ODE_ORDER || /* each path needs exponentials of its own */
        equation_spans_steps(&equation) || equation_jumps(&equation))
        return MSS_OK;
    TRY(plan_exact_solution(&equation, h, false, plan, possible, error));
    double variance = 0;
    for (size_t m = 1; *possible && m <= plan->noises; m++)
        variance += h * pow(power * natural_norm(&plan->sizes, plan->terms[m].exponent), 2);
    *parts = fmax(1, ceil(variance));
    return *parts > 1 ? plan_exact_solution(&equation, h / *parts, false, plan, possible, error)
                      : MSS_OK;
}

static void join_parts(double parts, GrowthEstimate *estimate) {
    estimate->value *= parts;
    estimate->error *= parts;
    estimate->transient *= parts;
    estimate->hidden *= parts;
}

/* A difference is called a contradiction only if it outlasts longer runs, the last without a guide.
 */
static mss_status simulate(const Farm *farm, const Checklist *list, size_t index,
                           const Equation *equation, CheckResult *result, mss_error *error) {
    StepPlan plan;
    bool possible = true;
    double parts = 1;
    if (list->checks[index].scheme->definition)
        TRY(plan_create(equation, list->checks[index].scheme, false, &plan, error));
    else
        TRY(plan_exact_paths(*equation, list->checks[index].scheme->moment.power, &plan, &parts,
                             &possible, error));
    if (!possible) {
        leave_unchecked(NO_EXACT_PATHS, result);
        return MSS_OK;
    }
    TRY(check_step_limit(list->time, plan.h, error));
    if (list->as_released)
        TRY(state_sizes(equation->graph->arena, NULL, plan.order, NULL, &plan.sizes, error));
    GrowthRun run = first_run(list, &plan, index);
    if (plan.period_steps > 0)
        TRY(check_step_limit((double)run.steps * plan.h, plan.h, error));
    Farm again = farm ? *farm : (Farm){0};
    again.from = again.to;
    for (int attempt = 1;; attempt++) {
        TRY(estimate_growth(farm && attempt > 1 ? &again : farm, &plan, &run, &result->estimate,
                            error));
        join_parts(parts, &result->estimate);
        result->judgement = (list->as_released ? judge : judge_with_start)(
            &result->stability, &result->estimate, list->count);
        if (attempt == ATTEMPTS || !wants_longer(list, &plan, result))
            break;
        run.serial++;
        run.steps *= LONGER;
        run.guided = attempt + 1 < ATTEMPTS || !result->judgement.suspicious;
        if (list->paths == 0 && !result->judgement.suspicious)
            run.paths = larger(LEAST_PATHS, run.paths / LONGER);
    }
    result->judgement = judge_with_start(&result->stability, &result->estimate, list->count);
    result->time = result->estimate.steps * plan.h;
    return MSS_OK;
}

/* A longer run decides what a short one leaves in doubt. */
static mss_status grow_on_meshes(Arena *arena, Arena *scratch, const Checklist *list,
                                 const Equation *equation, CheckResult *result, mss_error *error) {
    const double h = creal(node_value(equation->graph, equation->step)),
                 work = list->many ? MESH_WORK_FOR_MANY : MESH_WORK_FOR_ONE;
    MeshEquation meshes;
    TRY(mesh_equation_create(arena, scratch, equation, false, &meshes, error));
    TRY(mesh_growth(arena, &meshes, h, work, &result->estimate, error));
    const Judgement first = judge(&result->stability, &result->estimate, list->count);
    return isnan(result->estimate.value) || (first.outcome == CONFIRMED && !first.suspicious)
               ? MSS_OK
               : mesh_growth(arena, &meshes, h, LONGER * LONGER * work, &result->estimate, error);
}

static mss_status solve_ode(Arena *arena, const Checklist *list, const Equation *equation,
                            CheckResult *result, mss_error *error) {
    leave_unchecked(TOO_LARGE, result);
    if (equation_spans_steps(equation)) {
        Arena scratch = {0};
        const mss_status status = grow_on_meshes(arena, &scratch, list, equation, result, error);
        arena_free(&scratch);
        TRY(status);
    } else {
        MomentOde ode;
        TRY(moment_ode_create(arena, equation, false, &ode, error));
        if (ode.matrix)
            TRY(moment_ode_growth(arena, &ode, &result->estimate, error));
    }
    if (isnan(result->estimate.value))
        return MSS_OK;
    result->judgement = judge(&result->stability, &result->estimate, list->count);
    const bool coarse = equation_spans_steps(equation) &&
                        (result->stability.verdict != MARGINAL || result->stability.unresolved > 0);
    result->judgement.obstacle = result->judgement.outcome != INCONCLUSIVE ? NO_OBSTACLE
                                 : coarse                                  ? COARSE_MESH
                                                                           : RADIUS_OF_ONE;
    return MSS_OK;
}

/* The two sides each get a copy of the equation, and share nothing else. */
static mss_status check_equation(Arena *arena, const Farm *farm, const Checklist *list,
                                 size_t index, const Equation *equation, CheckResult *result,
                                 mss_error *error) {
    if (!list->checks[index].scheme->definition && !list->checks[index].scheme->moment.other)
        return solve_ode(arena, list, equation, result, error);
    if (result->stability.log_radius != INFINITY)
        return simulate(farm, list, index, equation, result, error);
    result->estimate = (GrowthEstimate){.value = NAN, .freedom = INFINITY};
    result->judgement = judge(&result->stability, &result->estimate, list->count);
    return MSS_OK;
}

/* A neutral mode makes the radius 1, which has no side. What can be confirmed is that no other mode
 * grows, so the check is repeated on the leading block of those. */
static mss_status check_other_modes(Arena *arena, const Farm *farm, const Checklist *list,
                                    size_t index, const Analysis *whole, CheckResult *result,
                                    mss_error *error) {
    const Equation *source = &whole->equation;
    Blocks blocks;
    TRY(equation_blocks(arena, source, &whole->summands, NULL,
                        creal(node_value(source->graph, source->step)), WITHOUT_NEUTRAL_MODES,
                        &blocks, error));
    const Block *leading = NULL;
    CheckResult other = {0};
    Equation part;
    for (size_t k = 0; blocks.neutral_modes > 0 && k < blocks.count; k++) {
        Analysis analysis;
        Stability stability;
        TRY(equation_of_block(arena, source, &whole->summands, &blocks.list[k], &part, error));
        TRY(analysis_build(&part, whole->scheme, LATER_STEP, &analysis, error));
        TRY(analysis_stability(&analysis, &stability, error));
        if (!leading || stability.log_radius > other.stability.log_radius) {
            leading = &blocks.list[k];
            other.stability = stability;
        }
    }
    if (!leading || other.stability.verdict != STABLE)
        return MSS_OK;
    TRY(equation_of_block(arena, source, &whole->summands, leading, &part, error));
    TRY(check_equation(arena, farm, list, index, &part, &other, error));
    result->judgement.outcome = other.judgement.outcome;
    result->judgement.obstacle =
        other.judgement.outcome == CONFIRMED ? BY_OTHER_MODES : other.judgement.obstacle;
    result->judgement.effort = other.judgement.effort;
    return MSS_OK;
}

static mss_status predict(Arena *arena, const Checklist *list, const Scheme *scheme,
                          const Place *place, Analysis *analysis, Stability *stability,
                          mss_error *error) {
    TRY(analysis_at(arena, list->equation, place, scheme, analysis, error));
    return analysis_stability(analysis, stability, error);
}

/* No simulation shows one that is far out, but the second moment does. */
static bool has_pole(Arena *arena, const Checklist *list, const Check *check) {
    Scheme in_mean_square = *check->scheme;
    in_mean_square.moment = (MomentOrder){0};
    Analysis analysis;
    Stability stability;
    return analysis_at(arena, list->equation, &check->place, &in_mean_square, &analysis, NULL) ==
               MSS_OK &&
           analysis.system_count > 0 && analysis_stability(&analysis, &stability, NULL) == MSS_OK &&
           stability.log_radius == INFINITY;
}

static mss_status check_in(Arena *arena, const Farm *farm, const Checklist *list, size_t index,
                           CheckResult *result, mss_error *error) {
    const Check *check = &list->checks[index];
    Analysis analysis;
    bool may_be_infinite = false;
    const mss_status status =
        predict(arena, list, check->scheme, &check->place, &analysis, &result->stability, error);
    if (status != MSS_OK && (!check->scheme->moment.other || status == MSS_NO_MEMORY))
        return status;
    if (status != MSS_OK) {
        may_be_infinite = check->scheme->moment.power >= 1 && has_pole(arena, list, check);
        const double radius = may_be_infinite && check->scheme->moment.power > 2 ? INFINITY : NAN;
        result->stability = (Stability){.radius = radius, .log_radius = radius};
    }
    Equation equation;
    TRY(equation_at(arena, list->equation, &check->place, &equation, error));
    TRY(equation_linearise(&equation, error));
    TRY(check_equation(arena, farm, list, index, &equation, result, error));
    if (may_be_infinite && result->judgement.obstacle != NO_FINITE_RADIUS)
        result->judgement.obstacle = MAY_BE_INFINITE;
    if (result->judgement.obstacle != RADIUS_OF_ONE || result->judgement.suspicious ||
        list->as_released || equation_spans_steps(&equation))
        return MSS_OK;
    Farm again = farm ? *farm : (Farm){0};
    again.from = again.to;
    return check_other_modes(arena, farm ? &again : NULL, list, index, &analysis, result, error);
}

static mss_status run_check(const Farm *farm, const Checklist *list, size_t index,
                            CheckResult *result, mss_error *error) {
    Arena arena = {0};
    const mss_status status = check_in(&arena, farm, list, index, result, error);
    if (status != MSS_OK)
        error_prefix(error, "%s", list->checks[index].scheme->name);
    arena_free(&arena);
    return status;
}

/* A result as the doubles that tasks hand in, and checkpoints keep. */
enum { RADIUS, LOG_RADIUS, ESTIMATE, LOW, HIGH, OUTCOME, OBSTACLE, EFFORT, PATHS, TIME, PACKED };

static mss_status run_task(const void *context, Worker *worker, size_t task, double *packed) {
    CheckResult r = {0};
    TRY(run_check(NULL, context, task, &r, &worker->error));
    const double values[PACKED] = {
        [RADIUS] = r.stability.radius,     [LOG_RADIUS] = r.stability.log_radius,
        [ESTIMATE] = r.estimate.value,     [LOW] = r.judgement.low,
        [HIGH] = r.judgement.high,         [OUTCOME] = r.judgement.outcome,
        [OBSTACLE] = r.judgement.obstacle, [EFFORT] = r.judgement.effort,
        [PATHS] = r.estimate.paths,        [TIME] = r.time};
    vector_copy(PACKED, values, packed);
    return MSS_OK;
}

static CheckResult unpack(const double *p) {
    return (CheckResult){.stability = {.radius = p[RADIUS], .log_radius = p[LOG_RADIUS]},
                         .estimate = {.value = p[ESTIMATE], .paths = p[PATHS]},
                         .judgement = {.outcome = (Outcome)p[OUTCOME],
                                       .obstacle = (Obstacle)p[OBSTACLE],
                                       .low = p[LOW],
                                       .high = p[HIGH],
                                       .effort = p[EFFORT]},
                         .time = p[TIME]};
}

mss_status run_checks(Arena *arena, const Farm *farm, const Checklist *list, CheckResult **results,
                      mss_error *error) {
    const Batch batch = {.tasks = list->count,
                         .result_size = PACKED,
                         .run = run_task,
                         .context = list,
                         .state = NEW(arena, double, list->count *PACKED),
                         .state_size = list->count * PACKED};
    *results = NEW(arena, CheckResult, list->count);
    if (!*results || !batch.state)
        return NO_MEMORY(error);
    if (list->many)
        TRY(farm_run(farm, &batch, error));
    for (size_t k = 0; k < list->count; k++) {
        const Farm part = farm_part(farm, k, list->count);
        if (list->many)
            (*results)[k] = unpack(batch.state + k * PACKED);
        else
            TRY(run_check(&part, list, k, &(*results)[k], error));
    }
    return MSS_OK;
}
