#include "simulate/convergence.h"

#include "base/threads.h"
#include "equation/jumps.h"
#include "simulate/ensemble.h"
#include "simulate/stepper.h"

/* An error counts above so many standard errors, and above this fraction of the values. */
static const double SIGNIFICANT = 3, ROUNDING = 1e-13;

/* The squared relative error that terms of higher order give every point of a fit: some 3%. */
static const double MODEL_VARIANCE = 1e-3;

/* Of a mean of errors, and one path's share in their variance: past both, `make coverage` finds
 * that error bars miss too often. */
static const double MOST_SKEWNESS = 0.25, LEAST_VARIANCE_SHARE = 0.01;

/* The increments over one stride, gathered from those of a finer level. */
typedef struct Level {
    uint64_t stride, due; /* it is complete when this many fine steps are done */
    const struct Level *finer;
    IncrementRows increments;
    bool empty;
} Level;

typedef struct RunState {
    Stepper *stepper;
    const Level *level;
    double exponent;
    double fastest; /* the seconds of its quickest step so far */
} RunState;

/* One thread's. */
typedef struct BrownianPath {
    const Experiment *experiment;
    RandomVariables variables;
    Needs needs;
    size_t level_count;
    Level *levels; /* from fine to coarse */
    RunState *runners;
    Tape functional; /* from `argument` to `value` */
    double *argument, *value;
} BrownianPath;

static mss_status add_level(Arena *arena, BrownianPath *path, uint64_t stride, mss_error *error) {
    Level *level = &path->levels[path->level_count++];
    *level = (Level){.stride = stride};
    for (const Level *finer = path->levels; finer < level; finer++)
        if (stride % finer->stride == 0)
            level->finer = finer;
    for (size_t k = 0; k < path->experiment->count; k++)
        if (path->experiment->runs[k].stride == stride)
            path->runners[k].level = level;
    return increment_rows_create(arena, &path->variables, path->needs, false, &level->increments,
                                 error);
}

static mss_status create_path(Arena *arena, const Experiment *e, BrownianPath *path,
                              mss_error *error) {
    const StepPlan *reference = &e->runs[0].plan;
    *path = (BrownianPath){.experiment = e,
                           .variables = {.noises = reference->noises,
                                         .jumps = reference->equation.jump_count,
                                         .jump_roots = reference->method.step.variables.jump_roots},
                           .levels = NEW(arena, Level, e->count + 1),
                           .runners = NEW(arena, RunState, e->count),
                           .functional = {.arena = arena},
                           .argument = NEW(arena, double, (reference->order + 1) * LANES),
                           .value = NEW(arena, double, LANES)};
    if (!path->levels || !path->runners || !path->argument || !path->value)
        return NO_MEMORY(error);
    for (size_t k = 0; k < e->count; k++) {
        TRY(stepper_create(arena, &e->runs[k].plan, &path->runners[k].stepper, error));
        path->needs = needs_of_both(path->needs, e->runs[k].plan.needs);
    }
    for (uint64_t stride = 1; stride < UINT64_MAX;) {
        TRY(add_level(arena, path, stride, error));
        const uint64_t last = stride;
        stride = UINT64_MAX;
        for (size_t k = 0; k < e->count; k++)
            if (e->runs[k].stride > last && e->runs[k].stride < stride)
                stride = e->runs[k].stride;
    }
    TRY(increment_rows_prepare_jumps(arena, &path->levels->increments, e->h, error));
    double *time = path->argument + reference->order * LANES;
    kernels()->combine(time, e->h * (double)e->steps, NULL, 0);
    tape_compile(&path->functional, reference->method.graph,
                 &(TapeInputs){.rows = {[VAR_STATE] = path->argument, [VAR_TIME] = time}},
                 &e->functional, 1, path->value);
    return path->functional.failed ? NO_MEMORY(error) : MSS_OK;
}

static void gather(const BrownianPath *path, Level *level) {
    const Level *finer = level->finer;
    if (level->empty)
        increment_rows_copy(&finer->increments, &level->increments);
    else
        increment_rows_extend(&level->increments, &finer->increments,
                              path->experiment->h * (double)finer->stride);
    level->empty = false;
}

/* A step that took far longer than the quickest was interrupted by another process. */
static double time_worked(RunState *runner, double elapsed) {
    enum { SLOWEST = 32 };
    runner->fastest = runner->fastest > 0 ? fmin(runner->fastest, elapsed) : elapsed;
    return fmin(elapsed, SLOWEST * runner->fastest);
}

static mss_status step_runners(const BrownianPath *path, const Level *level, RandomRow name,
                               ErrorSample *scores, mss_error *error) {
    const Experiment *e = path->experiment;
    name.step = level->due / level->stride - 1;
    for (size_t k = 0; k < e->count; k++) {
        RunState *runner = &path->runners[k];
        if (runner->level != level)
            continue;
        const StepPlan *plan = runner->stepper->plan;
        const double start = k > 0 ? clock_seconds() : 0;
        TRY_AT(stepper_follow(runner->stepper, &level->increments, name, error), error, "%s",
               plan->name);
        scores[k].seconds += k > 0 ? time_worked(runner, clock_seconds() - start) : 0;
        runner->exponent += plan->log2_growth;
    }
    return MSS_OK;
}

static mss_status advance(const BrownianPath *path, RandomRow name, ErrorSample *scores,
                          mss_error *error) {
    const uint64_t done = name.step + 1;
    increment_rows_draw(&path->levels->increments, name, path->experiment->h);
    for (Level *level = path->levels; level < path->levels + path->level_count; level++) {
        if (level->finer && level->finer->due == done + level->finer->stride)
            gather(path, level);
        if (level->due == done) {
            TRY(step_runners(path, level, name, scores, error));
            level->due += level->stride;
            level->empty = true;
        }
    }
    return MSS_OK;
}

/* Between two paths of a block, or for NULL from 0. Squares that leave a double's range do not
 * make the distance do so. */
static double lane_distance(size_t n, const double *y, const double *x) {
    double squares = 0, distance = 0;
    for (size_t at = 0; at < n * LANES; at += LANES) {
        const double difference = y[at] - (x ? x[at] : 0);
        squares += difference * difference;
    }
    if (isnormal(squares))
        return sqrt(squares);
    for (size_t at = 0; at < n * LANES; at += LANES)
        distance = hypot(distance, y[at] - (x ? x[at] : 0));
    return distance;
}

static void score_block(const BrownianPath *path, size_t used, ErrorSample *scores) {
    const Experiment *e = path->experiment;
    const size_t n = e->runs[0].plan.order;
    double reference_value[LANES];
    for (size_t k = 0; k < e->count; k++) {
        double *y = path->runners[k].stepper->state;
        const double *x = path->runners[0].stepper->state;
        stepper_mark_lost(path->runners[k].stepper);
        vector_shift(n * LANES, path->runners[k].exponent, y);
        vector_copy(n * LANES, y, path->argument);
        tape_run(&path->functional);
        if (k == 0)
            vector_copy(LANES, path->value, reference_value);
        for (size_t lane = 0; lane < used; lane++) {
            const double error = e->weak ? path->value[lane] - reference_value[lane]
                                         : lane_distance(n, y + lane, x + lane),
                         size =
                             e->weak ? fabs(path->value[lane]) : lane_distance(n, y + lane, NULL);
            tally_add(&scores[k].errors, (Wide){.mantissa = error});
            tally_add(&scores[k].magnitudes, (Wide){.mantissa = fabs(error)});
            tally_add(&scores[k].sizes, (Wide){.mantissa = size});
        }
    }
}

static mss_status run_blocks(const void *context, Worker *worker, size_t task, double *result) {
    const Experiment *e = context;
    if (!worker->scratch) {
        worker->scratch = NEW(&worker->arena, BrownianPath, 1);
        TRY(worker->scratch ? create_path(&worker->arena, e, worker->scratch, &worker->error)
                            : NO_MEMORY(&worker->error));
    }
    const BrownianPath *path = worker->scratch;
    const size_t count = blocks_per_task(e->paths);
    for (size_t block = task * count; block < (task + 1) * count && block * LANES < e->paths;
         block++) {
        const size_t used = smaller(LANES, e->paths - block * LANES);
        for (size_t k = 0; k < e->count; k++) {
            stepper_start(path->runners[k].stepper, e->initial);
            path->runners[k].stepper->active = used;
            path->runners[k].exponent = 0;
        }
        for (size_t k = 0; k < path->level_count; k++) {
            path->levels[k].due = path->levels[k].stride;
            path->levels[k].empty = true;
        }
        for (RandomRow name = {.seed = e->seed, .stream = PATH_STREAM, .block = block};
             name.step < e->steps; name.step++) {
            TRY(advance(path, name, (ErrorSample *)result, &worker->error));
            if ((name.step + 1) % STEPS_BETWEEN_REPORTS == 0)
                TRY(worker_report(worker, ((double)(block - task * count) +
                                           (double)name.step / (double)e->steps) /
                                              (double)count));
        }
        score_block(path, used, (ErrorSample *)result);
    }
    return MSS_OK;
}

static void merge_scores(const void *context, const double *result, double *state) {
    const ErrorSample *part = (const ErrorSample *)result;
    ErrorSample *total = (ErrorSample *)state;
    for (size_t k = 0; k < ((const Experiment *)context)->count; k++) {
        tally_merge(&total[k].errors, part[k].errors);
        tally_merge(&total[k].sizes, part[k].sizes);
        tally_merge(&total[k].magnitudes, part[k].magnitudes);
        total[k].seconds += part[k].seconds;
    }
}

/* The scores in a checkpoint of release 1.0 end before their magnitudes. */
static mss_status migrate_scores(Checkpoint *checkpoint, size_t count, mss_error *error) {
    const size_t stored = offsetof(ErrorSample, magnitudes) / sizeof(double);
    if (!checkpoint || checkpoint->next == checkpoint->count ||
        checkpoint->batches[checkpoint->next].size != count * stored)
        return MSS_OK;
    SavedBatch *saved = &checkpoint->batches[checkpoint->next];
    ErrorSample *scores = NEW(checkpoint->arena, ErrorSample, count);
    if (!scores)
        return NO_MEMORY(error);
    for (size_t k = 0; k < count; k++)
        vector_copy(stored, saved->state + k * stored, (double *)&scores[k]);
    saved->state = (double *)scores;
    saved->size = count * (sizeof(ErrorSample) / sizeof(double));
    return MSS_OK;
}

mss_status run_experiment(const Farm *farm, const Experiment *e, ErrorSample *scores,
                          mss_error *error) {
    TRY(migrate_scores(farm ? farm->checkpoint : NULL, e->count, error));
    const size_t size = e->count * (sizeof(ErrorSample) / sizeof(double));
    const Batch batch = {.tasks = divide_up(e->paths, LANES * blocks_per_task(e->paths)),
                         .result_size = size,
                         .run = run_blocks,
                         .merge = merge_scores,
                         .context = e,
                         .state = (double *)scores,
                         .state_size = size};
    return farm_run(farm, &batch, error);
}

bool clears_noise(const ErrorSample *score) {
    return fabs(wide_value(tally_mean(&score->errors))) >
           SIGNIFICANT * wide_value(tally_error(&score->errors));
}

bool clears_rounding(const ErrorSample *score) {
    return fabs(wide_value(tally_mean(&score->errors))) >
           ROUNDING * wide_value(tally_mean(&score->sizes));
}

/* A mean of n values is about normal while their skewness is below sqrt(n). The sample's own
 * skewness is lowest in just those runs that lack the rare paths, and miss. So take that of a
 * lognormal with the same spread, about c^3 for a large coefficient of variation c. Values that are
 * often 0 and else alike also have a large c, but then no path holds much of the variance. */
bool rare_paths_carry(const ErrorSample *score, const ErrorSample *reference) {
    const Tally *errors = &score->errors;
    const Tally *sample =
        score->magnitudes.count >= errors->count / 2 ? &score->magnitudes : &reference->sizes;
    const double variation = sqrt(sample->squared_deviations / sample->count) / sample->mean,
                 farthest = errors->largest - fabs(errors->mean);
    return pow(variation, 3) > MOST_SKEWNESS * sqrt(errors->count) &&
           farthest * farthest > LEAST_VARIANCE_SHARE * errors->squared_deviations;
}

/* By weighted least squares. */
double fit_order(const SchemeRun *runs, const ErrorSample *scores, size_t count) {
    double total = 0, x = 0, y = 0, xx = 0, xy = 0;
    size_t used = 0;
    for (size_t k = 0; k < count; k++) {
        if (!clears_noise(&scores[k]) || !clears_rounding(&scores[k]))
            continue;
        const double size = fabs(wide_value(tally_mean(&scores[k].errors))),
                     noise = wide_value(tally_error(&scores[k].errors)) / size;
        const double weight = 1 / (MODEL_VARIANCE + noise * noise), log_step = log(runs[k].plan.h);
        used++;
        total += weight;
        x += weight * log_step;
        y += weight * log(size);
        xx += weight * log_step * log_step;
        xy += weight * log_step * log(size);
    }
    return used < 2 ? NAN : (total * xy - x * y) / (total * xx - x * x);
}

/* Any FSL scheme is exact once everything is in its exponential. */
mss_status plan_exact_solution(Equation *equation, double time, bool force_complex, StepPlan *plan,
                               bool *possible, mss_error *error) {
    *possible = false;
    if (equation_has_functions(equation) || equation_jumps(equation) ||
        equation_spans_steps(equation))
        return MSS_OK;
    for (size_t m = 0; m < equation->term_count; m++)
        equation->terms[m] = (Term){.linear = term_matrix(equation->graph, &equation->terms[m]),
                                    .rest = ZERO_MATRIX};
    equation->step = graph_constant(equation->graph, time);
    static const char *const drift[] = {"0", "h"}, *const noise[] = {"0", "dW"};
    static const Definition table = {
        .name = "exact", .noises = ANY_NOISES, .stages = 1, .entries = {drift, noise}};
    static const Scheme euler = {.name = "exact", .definition = &table, .lawson = FULL_LAWSON};
    const mss_status status = plan_create(equation, &euler, force_complex, plan, error);
    *possible = status == MSS_OK;
    return plan->noncommuting ? MSS_OK : status;
}
