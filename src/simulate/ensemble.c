#include "simulate/ensemble.h"

#include "simulate/population.h"

/* Paths are rescaled at ever longer intervals while they move by fewer bits than this between. */
enum { SAFE_BITS = 100, LONGEST_UNSCALED = 32 };

/* Tasks are cut by these, so checkpoints depend on them: enough to share out, and none long. */
enum { WANTED_TASKS = 256, MOST_BLOCKS_PER_TASK = 32 };

size_t blocks_per_task(uint64_t paths) {
    return larger(1, smaller(paths / LANES / WANTED_TASKS, MOST_BLOCKS_PER_TASK));
}

/* A result is the tallies and then one more, for what concerns the whole run. */
static size_t tally_count(const Ensemble *e) {
    return e->times * e->plan->dimension + 1;
}

static void merge_tallies(const void *context, const double *result, double *state) {
    for (size_t k = 0; k < tally_count(context); k++)
        tally_merge((Tally *)state + k, ((const Tally *)result)[k]);
}

static mss_status run_tallies(Arena *arena, const Farm *farm, const Ensemble *e, Batch batch,
                              MomentEstimate *estimate, mss_error *error) {
    *estimate = (MomentEstimate){.tallies = NEW(arena, Tally, tally_count(e))};
    if (!estimate->tallies)
        return NO_MEMORY(error);
    batch.result_size = batch.state_size = tally_count(e) * TALLY_DOUBLES;
    batch.merge = merge_tallies;
    batch.context = e;
    batch.state = (double *)estimate->tallies;
    TRY(farm_run(farm, &batch, error));
    size_t k = 0;
    while (k + 1 < tally_count(e) &&
           !few_carry(estimate->tallies[k].largest, estimate->tallies[k].mean,
                      estimate->tallies[k].count))
        k++;
    estimate->trusted = k / e->plan->dimension;
    return MSS_OK;
}

mss_status fit_sizes(Arena *arena, const Ensemble *given, bool as_released, const Ensemble **fitted,
                     mss_error *error) {
    Ensemble *copy = arena_copy(arena, given, 1, sizeof *copy);
    StepPlan *plan = arena_copy(arena, given->plan, 1, sizeof *plan);
    if (!copy || !plan)
        return NO_MEMORY(error);
    copy->plan = plan;
    copy->as_released = as_released;
    *fitted = copy;
    return state_sizes(arena, as_released ? NULL : &plan->bare, plan->order, given->initial,
                       &plan->sizes, error);
}

mss_status start_walk(const Ensemble *e, Worker *worker, size_t block, Walk *walk) {
    if (!worker->scratch) {
        Stepper *stepper = NULL;
        TRY(stepper_create(&worker->arena, e->plan, &stepper, &worker->error));
        worker->scratch = stepper;
    }
    *walk = (Walk){.ensemble = e,
                   .worker = worker,
                   .stepper = worker->scratch,
                   .name = {.seed = e->seed, .stream = PATH_STREAM, .block = block}};
    walk->stepper->active = smaller(LANES, e->paths - block * LANES);
    stepper_start(walk->stepper, e->initial);
    return MSS_OK;
}

/* A linear equation's paths are scaled back together, so that they never leave a double's range.
 * While they change slowly, it is enough to look now and then. */
static void rescale(Walk *walk) {
    const size_t rows = walk->ensemble->plan->state_order;
    double largest = kernels()->largest(walk->stepper->state, rows);
    const double shift = vector_normalise(1, &largest);
    if (shift != 0)
        vector_shift(rows * LANES, -shift, walk->stepper->state);
    walk->exponent += shift;
    walk->rescale_every = fabs(shift) > SAFE_BITS || walk->name.step == 0
                              ? 1
                              : smaller(2 * walk->rescale_every, LONGEST_UNSCALED);
    walk->rescale_at = walk->name.step + walk->rescale_every;
}

mss_status walk_on(Walk *walk, double done, double share) {
    const Ensemble *e = walk->ensemble;
    const StepPlan *plan = e->plan;
    for (uint64_t k = 0; k < e->every; k++) {
        if (plan->linear && walk->name.step == walk->rescale_at)
            rescale(walk);
        /* Counted first: after the step, this store would queue behind all of the step's own. */
        const RandomRow name = walk->name;
        walk->name.step++;
        TRY(stepper_advance(walk->stepper, name, &walk->worker->error));
        walk->exponent += plan->log2_growth;
        if (walk->name.step % STEPS_BETWEEN_REPORTS == 0)
            TRY(worker_report(walk->worker, done + share * (double)name.step /
                                                       (double)(e->every * (e->times - 1))));
    }
    stepper_mark_lost(walk->stepper);
    return MSS_OK;
}

static void tally_block(const Walk *walk, Tally *tallies) {
    const StepPlan *plan = walk->ensemble->plan;
    const double *row = walk->stepper->state;
    for (size_t i = 0; i < plan->dimension; i++, row += plan->order / plan->dimension * LANES) {
        double moduli[LANES];
        for (size_t lane = 0; plan->order > plan->dimension && lane < LANES; lane++)
            moduli[lane] = hypot(row[lane], row[LANES + lane]);
        tally_squares(&tallies[i], plan->order > plan->dimension ? moduli : row,
                      walk->stepper->active, 2 * walk->exponent);
    }
}

double count_lost(const Stepper *stepper) {
    if (isfinite(kernels()->largest(stepper->state, stepper->plan->order)))
        return 0;
    double lost = 0;
    for (size_t lane = 0; lane < stepper->active; lane++) {
        bool finite = true;
        for (size_t i = 0; i < stepper->plan->order; i++)
            finite &= isfinite(stepper->state[i * LANES + lane]) != 0;
        lost += !finite;
    }
    return lost;
}

static mss_status run_plain(const void *context, Worker *worker, size_t task, double *result) {
    const Ensemble *e = context;
    Tally *tallies = (Tally *)result;
    const size_t count = blocks_per_task(e->paths);
    for (size_t k = 0; k < count && (task * count + k) * LANES < e->paths; k++) {
        Walk walk;
        TRY(start_walk(e, worker, task * count + k, &walk));
        for (size_t time = 0; time < e->times; time++) {
            if (time > 0)
                TRY(walk_on(&walk, (double)k / (double)count, 1 / (double)count));
            tally_block(&walk, tallies + time * e->plan->dimension);
        }
        tallies[tally_count(e) - 1].lost += count_lost(walk.stepper);
    }
    return MSS_OK;
}

mss_status estimate_plainly(Arena *arena, const Farm *farm, const Ensemble *ensemble,
                            MomentEstimate *estimate, mss_error *error) {
    const Ensemble *e = ensemble;
    if (!e->plan->linear)
        TRY(fit_sizes(arena, ensemble, false, &e, error));
    TRY(run_tallies(
        arena, farm, e,
        (Batch){.tasks = divide_up(e->paths, LANES * blocks_per_task(e->paths)), .run = run_plain},
        estimate, error));
    estimate->lost_paths = estimate->tallies[tally_count(e) - 1].lost;
    return MSS_OK;
}

static PopulationSizes populations_of(const Ensemble *e) {
    return population_sizes(e->paths, e->plan);
}

static mss_status run_population(const void *context, Worker *worker, size_t task, double *result) {
    const Ensemble *e = context;
    const size_t d = e->plan->dimension, parts = e->plan->order / d;
    Population *population = worker->scratch;
    if (!population)
        TRY(population_create(&worker->arena, e->plan, NULL, populations_of(e).size, &population,
                              &worker->error));
    worker->scratch = population;
    population->equal_shares = !e->as_released && d > 1;
    population_start(population,
                     (RandomRow){.seed = e->seed, .stream = POPULATION_STREAM, .block = task},
                     e->initial);
    Tally *tallies = (Tally *)result;
    for (size_t time = 0; time < e->times; time++) {
        for (uint64_t k = 0; time > 0 && k < e->every; k++) {
            TRY(population_step(population, &worker->error));
            TRY(worker_report(worker,
                              (double)population->name.step / (double)(e->every * (e->times - 1))));
            tally_merge(&tallies[tally_count(e) - 1],
                        (Tally){.count = (double)population->size,
                                .mean = population->mean_weight,
                                .largest = population->largest_weight});
        }
        for (size_t i = 0; i < d; i++) {
            Wide moment = wide_exp(population->log_mean);
            moment.mantissa *= population_share(population, parts * i) +
                               (parts == 2 ? population_share(population, 2 * i + 1) : 0);
            if (time == 0)
                moment = (Wide){
                    .mantissa = vector_dot(parts, e->initial + parts * i, e->initial + parts * i)};
            tally_add(&tallies[time * d + i], moment);
        }
    }
    return MSS_OK;
}

mss_status estimate_by_resampling(Arena *arena, const Farm *farm, const Ensemble *ensemble,
                                  MomentEstimate *estimate, mss_error *error) {
    const Ensemble *e = NULL;
    bool as_released = false;
    TRY(resumes_first_release(farm, &as_released, error));
    TRY(fit_sizes(arena, ensemble, as_released, &e, error));
    TRY(run_tallies(arena, farm, e,
                    (Batch){.tasks = populations_of(e).populations, .run = run_population},
                    estimate, error));
    /* Resampling cannot help if rare increments carry a single step. */
    const Tally *weights = &estimate->tallies[tally_count(e) - 1];
    if (few_carry(weights->largest, weights->mean, weights->count))
        estimate->trusted = smaller(estimate->trusted, 1);
    return MSS_OK;
}

static mss_status run_sample(const void *context, Worker *worker, size_t task, double *result) {
    const Ensemble *e = context;
    const size_t n = e->plan->order;
    Walk walk;
    TRY(start_walk(e, worker, task, &walk));
    for (size_t time = 0; time < e->times; time++) {
        if (time > 0)
            TRY(walk_on(&walk, 0, 1));
        for (size_t lane = 0; lane < walk.stepper->active; lane++)
            for (size_t i = 0; i < n; i++)
                result[(lane * e->times + time) * n + i] =
                    times_power_of_two(walk.stepper->state[i * LANES + lane], walk.exponent);
    }
    return MSS_OK;
}

mss_status sample_paths(Arena *arena, const Farm *farm, const Ensemble *ensemble, double **values,
                        mss_error *error) {
    const Ensemble *e = ensemble;
    if (!e->plan->linear)
        TRY(fit_sizes(arena, ensemble, false, &e, error));
    Batch batch = {.tasks = divide_up(e->paths, LANES),
                   .result_size = smaller(LANES, e->paths) * e->times * e->plan->order,
                   .run = run_sample,
                   .context = e};
    batch.state_size = batch.tasks * batch.result_size;
    batch.state = *values = NEW(arena, double, batch.state_size);
    return batch.state ? farm_run(farm, &batch, error) : NO_MEMORY(error);
}
