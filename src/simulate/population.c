#include "simulate/population.h"

#include <math.h>
#include <string.h>

/* Below this, some weights have underflowed. */
static const double LEAST_MEAN_WEIGHT = 1e-290;

/* Enough for a standard error; fewer where a step is dear, so that each is still large. */
enum { POPULATIONS = 32, POPULATIONS_IF_LARGE = 8, LARGE_ORDER = 100 };

/* Larger populations would gain little, and memory must not grow with the paths. */
enum { LARGEST_SIZE = 16384, MOST_DOUBLES = 1 << 21 };

/* A state that starts at 0 may be mere rounding until it has had this part of the mean square, in
 * natural units. Below the second, its squares are about to underflow. */
static const double ROUNDING_SHARE = 1e-20, LEAST_SQUARE = 1e-280;

typedef struct Share {
    double square, factor; /* the members' mean, and what a square adds to a weight */
    bool counts;
} Share;

PopulationSizes population_sizes(uint64_t paths, const StepPlan *plan) {
    const size_t order = plan->order, held = order * (1 + plan->history),
                 blocks = divide_up(paths, LANES),
                 most = larger(1, smaller(LARGEST_SIZE, MOST_DOUBLES / held) / LANES);
    const size_t populations =
        larger(order > LARGE_ORDER ? POPULATIONS_IF_LARGE : POPULATIONS, divide_up(blocks, most));
    return (PopulationSizes){.populations = populations,
                             .size = divide_up(blocks, populations) * LANES};
}

mss_status resumes_first_release(const Farm *farm, bool *as_released, mss_error *error) {
    Checkpoint *checkpoint = farm ? farm->checkpoint : NULL;
    SavedBatch *empty = NULL;
    *as_released = checkpoint && checkpoint->count > 0 && checkpoint->batches[0].size > 0;
    return checkpoint && checkpoint->next == 0 && !*as_released
               ? checkpoint_next(checkpoint, 0, &empty, error)
               : MSS_OK;
}

mss_status population_create(Arena *arena, const StepPlan *plan, const double *guide, size_t size,
                             Population **population, mss_error *error) {
    Population *p = *population = NEW(arena, Population, 1);
    if (!p)
        return NO_MEMORY(error);
    *p = (Population){.guide = guide,
                      .size = size,
                      .members = NEW(arena, double, plan->state_order *size),
                      .offspring = NEW(arena, double, plan->state_order *size),
                      .weights = NEW(arena, double, size),
                      .lengths = NEW(arena, double, size),
                      .shares = NEW(arena, Share, plan->dimension),
                      .parents = NEW(arena, uint32_t, size + 2)};
    if (!p->members || !p->offspring || !p->weights || !p->lengths || !p->shares || !p->parents)
        return NO_MEMORY(error);
    return stepper_create(arena, plan, &p->stepper, error);
}

/* The whole history counts as much as Y. */
static double weight_of_row(const StepPlan *plan, size_t row) {
    return row < plan->order * plan->method.step.width ? 1 : 1 / (double)plan->history;
}

/* Takes the stepper's block into the next generation, with its weights. */
static void admit_block(const Population *p, size_t first) {
    const Kernels *k = kernels();
    const size_t n = p->stepper->plan->state_order, order = p->stepper->plan->order;
    const double *state = p->stepper->state, *per_size = p->stepper->plan->sizes.reciprocal;
    double *weights = p->weights + first, guided[LANES];
    for (size_t i = 0; i < n; i++) {
        const double *row = state + i * LANES;
        vector_copy(LANES, row, p->offspring + i * p->size + first);
        if (p->equal_shares)
            continue;
        for (size_t j = i; p->guide && j < n; j++) {
            k->combine(guided, 0,
                       (Product[]){
                           {.scale = p->guide[i * n + j] * per_size[j], .first = state + j * LANES},
                           {.scale = 1, .first = guided}},
                       j > i ? 2 : 1);
            row = guided;
        }
        k->combine(weights, 0,
                   (Product[]){{.scale = p->guide ? 1
                                                  : weight_of_row(p->stepper->plan, i) *
                                                        per_size[i % larger(1, order)] *
                                                        per_size[i % larger(1, order)],
                                .first = row,
                                .second = row},
                               {.scale = 1, .first = weights}},
                   i > 0 ? 2 : 1);
    }
}

static double mean_square(const Population *p, size_t component) {
    const double *values = p->members + component * p->size;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < p->size; i++)
        sum += values[i] * values[i];
    return sum / (double)p->size;
}

/* Sets what each state's square counts for. The mean weight stays what it is in natural units. */
static void share_equally(const Population *p) {
    const StepPlan *plan = p->stepper->plan;
    const size_t d = plan->dimension, parts = plan->order / d;
    double total = 0, sum = 0;
    for (size_t i = 0; i < d; i++) {
        p->shares[i].square =
            mean_square(p, parts * i) + (parts == 2 ? mean_square(p, 2 * i + 1) : 0);
        p->shares[i].factor = pow(plan->sizes.reciprocal[parts * i], 2);
        total += p->shares[i].square * p->shares[i].factor;
    }
    for (Share *state = p->shares; isnormal(total) && state < p->shares + d; state++) {
        const double part = state->square * state->factor / total;
        state->counts = p->name.step == 0 ? part > 0 : state->counts || part > ROUNDING_SHARE;
        if (state->counts && state->square > LEAST_SQUARE && part > LEAST_SQUARE &&
            isfinite(total / state->square))
            state->factor = total / state->square;
        sum += state->square * state->factor;
    }
    for (size_t i = 0; sum > 0 && i < d; i++)
        p->shares[i].factor *= total / sum;
}

static void weigh_by_shares(const Population *p) {
    const StepPlan *plan = p->stepper->plan;
    const size_t n = plan->state_order, order = larger(1, plan->order);
    for (size_t first = 0; first < p->size; first += LANES) {
        for (size_t i = 0; i < n; i++) {
            const double *row = p->members + i * p->size + first;
            const Product terms[] = {
                {.scale =
                     weight_of_row(plan, i) * p->shares[i % order * plan->dimension / order].factor,
                 .first = row,
                 .second = row},
                {.scale = 1, .first = p->weights + first}};
            kernels()->combine(p->weights + first, 0, terms, i > 0 ? 2 : 1);
        }
    }
}

/* From the squared lengths, of which the longest is brought near 1 first. */
static void weigh_by_power(Population *p) {
    const double power = p->moment.power, longest = vector_largest(p->size, p->weights),
                 top = isnormal(longest) ? log(longest) : 0;
    p->weight_exponent = floor(power / 2 * top / M_LN2);
    for (size_t first = 0; first < p->size; first += LANES) {
        double *row = p->weights + first, sum = 0, logs[LANES];
        kernels()->sqrt(p->lengths + first, row);
        kernels()->log(logs, row);
        for (size_t i = 0; i < LANES; i++) {
            sum += logs[i];
            logs[i] = power > 0 ? power / 2 * logs[i] - M_LN2 * p->weight_exponent : 0;
        }
        kernels()->exp(row, logs);
        p->log_mean += power > 0 ? 0 : sum / (2 * (double)p->size);
    }
    p->log_mean += M_LN2 * p->weight_exponent;
    /* A path at 0 stays there, and one that overflows is reported by its weight. */
    if (!isfinite(longest) || p->log_mean == -INFINITY)
        vector_scale(p->size, isfinite(longest) ? 0 : INFINITY, p->weights);
}

static void finish_generation(Population *p) {
    double *spare = p->members, total = 0;
    p->members = p->offspring;
    p->offspring = spare;
    if (p->equal_shares) {
        share_equally(p);
        weigh_by_shares(p);
    }
    if (p->moment.other)
        weigh_by_power(p);
#pragma omp simd reduction(+ : total)
    for (size_t i = 0; i < p->size; i++)
        total += p->weights[i];
    p->mean_weight = total / (double)p->size;
    p->largest_weight = vector_largest(p->size, p->weights);
    p->log_mean += log(p->mean_weight);
}

static RandomRow block_name(const Population *p, size_t first) {
    RandomRow name = p->name;
    name.block = name.block * (LARGEST_SIZE / LANES) + first / LANES;
    return name;
}

void population_start(Population *p, RandomRow name, const double *initial) {
    const StepPlan *plan = p->stepper->plan;
    const size_t n = larger(1, plan->order);
    const StateSizes *sizes = &plan->sizes;
    double size = initial ? 0 : 1;
    for (size_t i = 0; initial && i < n; i++)
        size = fmax(size, fabs(initial[i]) * sizes->reciprocal[i]);
    p->name = name;
    for (size_t first = 0; first < p->size; first += LANES) {
        RandomRow direction = block_name(p, first);
        direction.step = UINT64_MAX;
        for (size_t i = 0; i < plan->state_order; i++) {
            double *row = p->stepper->state + i * LANES;
            direction.variate = i;
            if (i >= n && i < n * plan->method.step.width)
                kernels()->combine(row, 0, NULL, 0);
            else if (initial)
                kernels()->combine(row, size > 0 ? initial[i % n] / size : 0, NULL, 0);
            else
                kernels()->normals(row, sizes->size[i % n], &direction);
        }
        admit_block(p, first);
    }
    p->log_mean = 2 * log(size);
    finish_generation(p);
}

/* Systematic resampling. Each member claims the place where its children start, and one without
 * children loses it to the next. */
static void choose_parents(const Population *p) {
    const double per_weight = 1 / p->mean_weight;
    double position = random_uniform(&p->name);
    memset(p->parents, 0, p->size * sizeof *p->parents);
    for (uint32_t i = 0; i < p->size; i++) {
        const double children = p->weights[i] * per_weight;
        p->parents[children > 0 ? (size_t)(int64_t)position : p->size] = i;
        position += children;
    }
    for (size_t k = 1; k < p->size; k++)
        p->parents[k] = p->parents[k] > p->parents[k - 1] ? p->parents[k] : p->parents[k - 1];
    for (size_t first = 0; !p->moment.other && first < p->size; first += LANES)
        kernels()->sqrt(p->lengths + first, p->weights + first);
}

mss_status population_step(Population *p, mss_error *error) {
    const StepPlan *plan = p->stepper->plan;
    if (p->mean_weight == 0)
        return MSS_OK;
    choose_parents(p);
    for (size_t first = 0; first < p->size; first += LANES) {
        const uint32_t *parents = p->parents + first;
        double lengths[LANES];
        for (size_t lane = 0; lane < LANES; lane++)
            lengths[lane] = p->lengths[parents[lane]];
        for (size_t i = 0; i < plan->state_order; i++) {
            double *row = p->stepper->state + i * LANES;
            const double *component = p->members + i * p->size;
            for (size_t lane = 0; lane < LANES; lane++)
                row[lane] = component[parents[lane]];
            kernels()->divide(row, row, lengths);
        }
        TRY(stepper_advance(p->stepper, block_name(p, first), error));
        admit_block(p, first);
    }
    p->name.step++;
    p->log_mean += moment_degree(p->moment) * M_LN2 * plan->log2_growth;
    finish_generation(p);
    if (!isfinite(p->mean_weight) || (p->mean_weight > 0 && p->mean_weight < LEAST_MEAN_WEIGHT))
        return FAIL(error, MSS_OVERFLOW,
                    "a single step passes the range of a double; take a smaller step");
    return MSS_OK;
}

double population_share(const Population *p, size_t component) {
    const double square = mean_square(p, component);
    return square == 0 ? 0 : square / p->mean_weight;
}
