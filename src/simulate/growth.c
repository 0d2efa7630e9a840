#include "simulate/growth.h"

#include "linalg/factor.h"
#include "simulate/population.h"
#include "simulate/tally.h"

/* The first half of the segments is burn-in, and the others show whether the start still drifts. */
enum { SEGMENTS = 8, FIRST_WATCHED_SEGMENT = 2 };

/* The pilot steps a whole basis, at n times the cost of a path: these keep it below the run's. */
enum { LARGEST_GUIDED_ORDER = 8, PILOT_BLOCKS = 4, MOST_PILOT_STEPS = 4096 };

/* A segment drifts if it is more standard errors than the first from the mean. The second is a
 * margin for a start that fades as slowly as 1/steps, and the third allows for rounding. */
static const double DRIFTING = 3, DRIFT_MARGIN = 1.5, ROUNDING = 1e-13;

/* If one population holds all but this of the sum, the jackknife's logarithm would be infinite. */
static const double LEAST_REMAINDER = 1e-3;

/* The least that a guide may make of any direction, as a fraction of its trace. */
static const double GUIDE_FLOOR = 1e-4;

/* In times of the equation's fastest rate. Over less, growth looks steady whatever the start. */
static const double TIMES_TO_FORGET = 20;

double steps_to_forget(const StepPlan *plan) {
    return fmax(whole_steps(TIMES_TO_FORGET / plan_stiffness(plan), plan->h),
                TIMES_TO_FORGET * (double)plan->history);
}

double steps_in_whole_periods(const StepPlan *plan, double steps) {
    const double unit = SEGMENTS * (double)plan->period_steps;
    return unit > 0 ? ceil(steps / unit) * unit : steps;
}

/* The guide. With drift that is far from normal, a short vector can have a great future, and
 * weights by plain length kill it. A pilot run learns a better length, y' Q y, as the mean square
 * length after many steps. Any Q leaves the growth as it is: it only lowers variance and burn-in.
 */

/* next += the sum over a block's lanes of R' Q R, where R is a step in natural units. */
static mss_status pull_back(Stepper *stepper, RandomRow name, const double *q, double *next,
                            double *columns, double *images, mss_error *error) {
    const StepPlan *plan = stepper->plan;
    const size_t n = plan->order, length = n * LANES;
    for (size_t j = 0; j < n; j++) {
        double unit[LARGEST_GUIDED_ORDER] = {0};
        unit[j] = plan->sizes.size[j];
        stepper_start(stepper, unit);
        TRY(stepper_advance(stepper, name, error));
        for (size_t i = 0; i < n; i++)
            vector_scale(LANES, plan->sizes.reciprocal[i], stepper->state + i * LANES);
        vector_copy(length, stepper->state, columns + j * length);
        matrix_product(n, n, LANES, 1, view(q, n), view(stepper->state, LANES), 0,
                       images + j * length, LANES);
    }
    matrix_product(n, length, n, 1, view(columns, length), transposed(images, length), 1, next, n);
    return MSS_OK;
}

/* Leaves `*guide` NULL if the pilot dies out or overflows. */
static mss_status learn_guide(Arena *arena, const StepPlan *plan, RandomRow name, uint64_t steps,
                              double **guide, mss_error *error) {
    const size_t n = plan->order;
    double *q = NEW(arena, double, 3 * n * n), *columns = NEW(arena, double, 2 * n * n * LANES);
    if (!q || !columns)
        return NO_MEMORY(error);
    double *next = q + n * n, *sum = next + n * n;
    Stepper *stepper = NULL;
    TRY(stepper_create(arena, plan, &stepper, error));
    matrix_identity(n, q);
    for (name.step = 0; name.step < steps; name.step++) {
        vector_scale(n * n, 0, next);
        for (uint64_t block = 0; block < PILOT_BLOCKS; block++) {
            name.block = UINT64_MAX - block;
            TRY(pull_back(stepper, name, q, next, columns, columns + n * n * LANES, error));
        }
        const double trace = matrix_trace(n, next);
        if (!isnormal(trace))
            return MSS_OK;
        for (size_t k = 0; k < n * n; k++)
            q[k] = next[k] / trace;
        vector_add(n * n, (double)(name.step + 1), q, sum);
    }
    vector_scale(n * n, 1 / matrix_trace(n, sum), sum);
    for (size_t i = 0; i < n; i++)
        sum[i * n + i] += GUIDE_FLOOR;
    *guide = cholesky(n, sum) ? sum : NULL;
    return MSS_OK;
}

typedef struct GrowthJob {
    const StepPlan *plan;
    const double *guide;
    RandomRow name;
    PopulationSizes sizes;
    uint64_t segment_steps;
    MomentOrder moment;
} GrowthJob;

/* One population's. */
typedef struct PopulationRecord {
    double gains[SEGMENTS]; /* of the logarithm of the mean */
    Tally weights;          /* after the burn-in */
} PopulationRecord;

static mss_status run_population(const void *context, Worker *worker, size_t task, double *result) {
    const GrowthJob *job = context;
    PopulationRecord *record = (PopulationRecord *)result;
    Population *population = worker->scratch;
    if (!population)
        TRY(population_create(&worker->arena, job->plan, job->guide, job->sizes.size, &population,
                              &worker->error));
    worker->scratch = population;
    population->moment = job->moment;
    RandomRow name = job->name;
    name.block = task;
    population_start(population, name, NULL);
    for (size_t segment = 0; segment < SEGMENTS; segment++) {
        population->log_mean = population->mean_weight > 0 ? 0 : -INFINITY;
        for (uint64_t k = 0; k < job->segment_steps; k++) {
            TRY(population_step(population, &worker->error));
            if (segment >= SEGMENTS / 2)
                tally_merge(&record->weights, (Tally){.count = (double)population->size,
                                                      .mean = population->mean_weight,
                                                      .largest = population->largest_weight,
                                                      .exponent = population->weight_exponent});
        }
        record->gains[segment] = population->log_mean;
        TRY(worker_report(worker, (double)(segment + 1) / SEGMENTS));
    }
    return MSS_OK;
}

/* Pooling a segment's gains before taking the logarithm avoids the bias of order 1/size that the
 * populations' own logarithms have. Adds to `influence` how much each population moves the result.
 */
static double pooled_gain(const PopulationRecord *records, size_t count, size_t segment,
                          double *influence) {
    double top = -INFINITY, sum = 0;
    for (size_t p = 0; p < count; p++)
        top = fmax(top, records[p].gains[segment]);
    if (isinf(top))
        return top;
    for (size_t p = 0; p < count; p++)
        sum += exp(records[p].gains[segment] - top);
    for (size_t p = 0; p < count; p++)
        influence[p] = -log(fmax(LEAST_REMAINDER, (sum - exp(records[p].gains[segment] - top)) /
                                                      sum * (double)count / (double)(count - 1)));
    return top + log(sum / (double)count);
}

/* For P = 0, where the gains are means of logarithms. */
static double mean_gain(const PopulationRecord *records, size_t count, size_t segment,
                        double *influence) {
    double mean = 0;
    for (size_t p = 0; p < count; p++)
        mean += records[p].gains[segment] / (double)count;
    for (size_t p = 0; isfinite(mean) && p < count; p++)
        influence[p] = (records[p].gains[segment] - mean) / (double)(count - 1);
    return mean;
}

/* The jackknife's. */
static double standard_error(const double *influence, size_t count) {
    return sqrt(vector_dot(count, influence, influence) * (double)(count - 1) / (double)count);
}

/* The weights of a high moment vary so much that pooling leaves a bias. Each population's own is
 * the gap between the logarithm of the mean weight and the mean of the logarithms. Pooling removes
 * it while it adds up to little over a segment. */
static void allow_for_bias(const GrowthJob *job, const PopulationRecord *records,
                           const Tally *weights, GrowthEstimate *estimate) {
    double gap = wide_log(tally_mean(weights)) + job->moment.power * M_LN2 * job->plan->log2_growth;
    for (size_t p = 0; p < job->sizes.populations; p++)
        for (size_t segment = SEGMENTS / 2; segment < SEGMENTS; segment++)
            gap -=
                records[p].gains[segment] / (estimate->steps / 2 * (double)job->sizes.populations);
    if (isfinite(gap) && gap > 0)
        estimate->error = hypot(estimate->error, gap * fmin(1, gap * (double)job->segment_steps));
    estimate->overrun = weights->largest > weights->mean * (double)job->sizes.size;
}

static mss_status summarise(Arena *arena, const GrowthJob *job, const PopulationRecord *records,
                            GrowthEstimate *estimate, mss_error *error) {
    const size_t count = job->sizes.populations;
    const double length = (double)job->segment_steps, window = length * SEGMENTS / 2;
    double *influence = NEW(arena, double, 2 * count), gains[SEGMENTS], errors[SEGMENTS];
    if (!influence)
        return NO_MEMORY(error);
    *estimate = (GrowthEstimate){.paths = (double)(count * job->sizes.size),
                                 .steps = 2 * window,
                                 .freedom = (double)(count - 1)};
    for (size_t segment = 0; segment < SEGMENTS; segment++) {
        gains[segment] = (moment_power(job->moment) > 0 ? pooled_gain : mean_gain)(
            records, count, segment, influence);
        errors[segment] = standard_error(influence, count);
        if (segment >= SEGMENTS / 2) {
            estimate->value += gains[segment] / window;
            vector_add(count, 1, influence, influence + count);
        }
    }
    if (isinf(estimate->value))
        return MSS_OK;
    estimate->error = standard_error(influence + count, count) / window;
    /* A start that fades like 1/steps or faster moves the third segment more than it does the mean.
     */
    for (size_t segment = FIRST_WATCHED_SEGMENT; segment < SEGMENTS; segment++)
        estimate->transient = fmax(estimate->transient,
                                   DRIFT_MARGIN * (fabs(gains[segment] / length - estimate->value) -
                                                   DRIFTING * errors[segment] / length));
    estimate->transient += ROUNDING * (1 + fabs(estimate->value));
    estimate->hidden =
        (1 + log((double)job->plan->state_order) - (job->guide ? log(GUIDE_FLOOR) : 0)) / window *
        (moment_degree(job->moment) / 2);
    /* An equation in which nothing moves has nothing to forget. */
    const double needed =
        has_direction(job->plan) && plan_stiffness(job->plan) > 0 ? steps_to_forget(job->plan) : 0;
    estimate->steps_needed = 2 * window < needed ? needed : 0;
    Tally weights = {0};
    for (size_t p = 0; p < count; p++)
        tally_merge(&weights, records[p].weights);
    estimate->heavy_tailed = few_carry(weights.largest, weights.mean, weights.count);
    const double unseen = plan_unseen_jumps(job->plan, weights.count, moment_power(job->moment));
    if (unseen > 0) {
        const double gain = log1p(unseen * exp(fmax(0, -estimate->value)));
        estimate->transient += gain;
        estimate->heavy_tailed |= gain > fabs(estimate->value);
    }
    if (job->moment.other && job->moment.power > 0)
        allow_for_bias(job, records, &weights, estimate);
    return MSS_OK;
}

static mss_status estimate_in(Arena *arena, const Farm *farm, const StepPlan *plan,
                              const GrowthRun *run, GrowthEstimate *estimate, mss_error *error) {
    GrowthJob job = {.plan = plan,
                     .name = {.seed = run->seed, .stream = GROWTH_STREAM + run->serial},
                     .sizes = population_sizes(run->paths, plan),
                     .segment_steps = divide_up(
                         (uint64_t)steps_in_whole_periods(plan, (double)run->steps), SEGMENTS),
                     .moment = run->moment};
    double *guide = NULL;
    if (run->guided && moment_power(run->moment) >= 1 && !plan->first &&
        !equation_spans_steps(&plan->equation) && plan->order > 1 &&
        plan->order <= LARGEST_GUIDED_ORDER)
        TRY(learn_guide(arena, plan, job.name, smaller(run->steps / 2 + 1, MOST_PILOT_STEPS),
                        &guide, error));
    job.guide = guide;
    PopulationRecord *records = NEW(arena, PopulationRecord, job.sizes.populations);
    if (!records)
        return NO_MEMORY(error);
    const size_t size = sizeof(PopulationRecord) / sizeof(double);
    const Batch batch = {.tasks = job.sizes.populations,
                         .result_size = size,
                         .run = run_population,
                         .context = &job,
                         .state = (double *)records,
                         .state_size = job.sizes.populations * size};
    TRY(farm_run(farm, &batch, error));
    return summarise(arena, &job, records, estimate, error);
}

mss_status estimate_growth(const Farm *farm, const StepPlan *plan, const GrowthRun *run,
                           GrowthEstimate *estimate, mss_error *error) {
    Arena arena = {0};
    const mss_status status = estimate_in(&arena, farm, plan, run, estimate, error);
    arena_free(&arena);
    return status;
}
