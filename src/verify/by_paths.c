#include "verify/by_paths.h"

/* Over some hundred steps, an instability of any strength shows against half the step. More than a
 * million would take minutes. */
static const double FEWEST_REFERENCE_STEPS = 0x1p9, MOST_REFERENCE_STEPS = 0x1p20;

/* A step is small once no state's size changed by this factor in the last two halvings. One would
 * not do: an instability grows as fast at two steps on either side of the worst. */
static const double AGREEMENT = 100;
enum { AGREEING_RUNS = 3, LEAST_HALVINGS = 4 };

/* Steps lie on a ladder with so many rungs in each factor e. The gap between the last two is then
 * halved a few times, so that 1% is kept with room to spare. */
enum { RUNGS = 101, HALVINGS = 3, DEFAULT_RESOLUTION = 6 };

/* How many trials there will be is not known: each takes this share of the progress that is left.
 */
static const double PROGRESS_SHARE = 0.04;

typedef struct Searcher {
    Arena *arena, scratch;
    Farm farm;
    const PathSearch *search;
    const Scheme *scheme;
    PathLimit *limit;
    double *reach, *natural; /* of the last trial, as log2 by state */
    double *bounds;          /* NULL until there is a small step */
    mss_error *error;
} Searcher;

/* The step that is taken for h, which a period or a delay can shorten. */
static double step_taken(const Searcher *s, double h) {
    const Equation *equation = s->search->paths.equation;
    return step_within(
        creal(node_value(equation->graph,
                         equation->period != ZERO ? equation->period : equation->delay)),
        h);
}

static mss_status follow_paths(Searcher *s, PathTrial *trial) {
    const PathSearch *search = s->search;
    MomentRequest request = search->paths;
    TRY(check_step_limit(search->time, trial->step, s->error));
    request.place =
        (Place){.settings = &(Setting){STEP_PARAMETER, trial->step}, .setting_count = 1};
    request.every = 1;
    request.times = 1 + (size_t)floor(search->time / trial->step * (1 + 1e-12));
    StepPlan plan;
    Ensemble ensemble;
    mss_error cause;
    const mss_status status =
        plan_ensemble(&s->scratch, &request, s->scheme, &plan, &ensemble, &cause);
    if (status == MSS_OVERFLOW) {
        trial->refusal = arena_format(s->arena, "%s", cause.message);
        return trial->refusal ? MSS_OK : NO_MEMORY(s->error);
    }
    if (status != MSS_OK)
        return FAIL(s->error, status, "%s", cause.message);
    const Ensemble *fitted = NULL;
    TRY(fit_sizes(&s->scratch, &ensemble, false, &fitted, s->error));
    const StateSizes *sizes = &fitted->plan->sizes;
    for (size_t i = 0; i < plan.dimension; i++)
        s->natural[i] = sizes->log2_common + log2(sizes->size[i * plan.order / plan.dimension]);
    Farm part = s->farm;
    part.to = s->farm.from += PROGRESS_SHARE * (part.to - part.from);
    return find_blow_up(&s->scratch, &part, plan.linear ? &ensemble : fitted, s->bounds,
                        &trial->blow_up, s->reach, s->error);
}

static mss_status try_step(Searcher *s, double step, bool *good) {
    PathLimit *limit = s->limit;
    PathTrial trial = {.step = step_taken(s, step), .growth = -INFINITY};
    TRY(follow_paths(s, &trial));
    arena_release(&s->scratch, NULL);
    *good = trial_is_good(&trial);
    if (!*good)
        limit->next = trial; /* each search goes on below its last failure */
    if (!s->bounds)
        return MSS_OK;
    for (size_t i = 0; i < s->search->paths.equation->dimension; i++)
        trial.growth = fmax(trial.growth, s->reach[i] - s->bounds[i] + log2(BLOW_UP_FACTOR));
    if (!GROW(s->arena, PathTrial, limit->trials, limit->count))
        return NO_MEMORY(s->error);
    limit->trials[limit->count++] = trial;
    return MSS_OK;
}

/* A state that hardly moves, or is only the rounding of others, counts with its natural size. */
static double size_of(const Searcher *s, const double *reach, size_t state) {
    return fmax(reach[state], s->natural[state]);
}

static mss_status find_bounds(Searcher *s) {
    const PathSearch *search = s->search;
    const size_t d = search->paths.equation->dimension;
    const double first =
                     fmin(search->time / FEWEST_REFERENCE_STEPS,
                          search->from > 0 ? ldexp(search->from, AGREEING_RUNS - 1) : search->to),
                 last = fmin(search->time / MOST_REFERENCE_STEPS, ldexp(first, -LEAST_HALVINGS));
    double *before = NEW(s->arena, double, d), step = 2 * first;
    if (!before)
        return NO_MEMORY(s->error);
    for (size_t runs = 0; runs < AGREEING_RUNS;) {
        bool good = false, agrees = true;
        if (step / 2 < last)
            return MSS_OK;
        step /= 2;
        s->limit->next = (PathTrial){0};
        TRY(try_step(s, step, &good));
        for (size_t i = 0; i < d; i++)
            agrees &= fabs(size_of(s, before, i) - size_of(s, s->reach, i)) <= log2(AGREEMENT);
        vector_copy(d, s->reach, before);
        runs = !good ? 0 : agrees ? runs + 1 : 1;
    }
    s->limit->reference = step;
    s->bounds = before;
    for (size_t i = 0; i < d; i++)
        s->bounds[i] = size_of(s, s->reach, i) + log2(BLOW_UP_FACTOR);
    return MSS_OK;
}

static double rung_step(const Searcher *s, size_t rung) {
    return fmin(s->limit->from * exp((double)rung / RUNGS), s->search->to);
}

/* Whether a step fails can come and go, as it samples a spike at other times. So after climbing in
 * strides to a failure, it goes down rung by rung until a whole stride below the lowest one holds.
 * `*failed` is that rung. */
static mss_status climb(Searcher *s, size_t *failed) {
    const size_t stride =
        divide_up(RUNGS, s->search->resolution ? s->search->resolution : DEFAULT_RESOLUTION);
    bool good = true;
    for (*failed = 0;; *failed += stride) {
        TRY(try_step(s, rung_step(s, *failed), &good));
        if (!good)
            break;
        if (rung_step(s, *failed) == s->search->to)
            return MSS_OK;
    }
    for (size_t rung = *failed; rung > 0 && rung + stride > *failed;) {
        rung--;
        good = rung_step(s, rung) < s->search->to;
        if (good && rung % stride != 0)
            TRY(try_step(s, rung_step(s, rung), &good));
        *failed = good ? *failed : rung;
    }
    return MSS_OK;
}

static mss_status search_steps(Searcher *s) {
    PathLimit *limit = s->limit;
    TRY(find_bounds(s));
    if (!s->bounds)
        return MSS_OK;
    size_t failed = 0;
    limit->from = s->search->from > 0 ? s->search->from : limit->reference;
    TRY(climb(s, &failed));
    limit->to = limit->next.step == 0 ? s->search->to : failed > 0 ? rung_step(s, failed - 1) : 0;
    for (size_t k = 0; k < HALVINGS && limit->to > 0 && limit->next.step > 0; k++) {
        const double middle = (limit->to + limit->next.step) / 2;
        bool good = false;
        TRY(try_step(s, middle, &good));
        limit->to = good ? middle : limit->to;
    }
    if (limit->to > 0 && limit->next.step > 0)
        limit->to = step_taken(s, limit->to);
    return MSS_OK;
}

mss_status find_path_limit(Arena *arena, const Farm *farm, const PathSearch *search,
                           const Scheme *scheme, PathLimit *limit, mss_error *error) {
    const size_t d = search->paths.equation->dimension;
    *limit = (PathLimit){0};
    Searcher s = {.arena = arena,
                  .farm = *farm,
                  .search = search,
                  .scheme = scheme,
                  .limit = limit,
                  .reach = NEW(arena, double, d),
                  .natural = NEW(arena, double, d),
                  .error = error};
    const mss_status status = s.reach && s.natural ? search_steps(&s) : NO_MEMORY(error);
    arena_free(&s.scratch);
    return status;
}
