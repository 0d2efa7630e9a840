#include "simulate/blow_up.h"

/* A task's result. */
typedef struct BlockFate {
    double is_set, fate, look, path, state;
    double reach[];
} BlockFate;

typedef struct Patrol {
    const Ensemble *ensemble;
    const double *bounds;
} Patrol;

static size_t outcome_doubles(const Patrol *patrol) {
    return sizeof(BlockFate) / sizeof(double) + patrol->ensemble->plan->dimension;
}

static bool is_within(const Patrol *patrol, size_t state, double log2_size) {
    return patrol->bounds ? log2_size <= patrol->bounds[state] : log2_size < INFINITY;
}

/* Earlier blocks and lanes come first, so a tie keeps what is there. */
static void note_failure(BlockFate *outcome, Fate fate, double look, double path, double state) {
    if (outcome->fate != SURVIVES && outcome->look <= look)
        return;
    outcome->fate = fate;
    outcome->look = look;
    outcome->path = path;
    outcome->state = state;
}

static void find_culprit(const Patrol *patrol, const Walk *walk, size_t look, BlockFate *outcome) {
    const StepPlan *plan = patrol->ensemble->plan;
    for (size_t lane = 0; lane < walk->stepper->active; lane++) {
        for (size_t i = 0; i < plan->order; i++) {
            const size_t state = i * plan->dimension / plan->order;
            const double size = log2(fabs(walk->stepper->state[i * LANES + lane])) + walk->exponent;
            if (!is_within(patrol, state, size))
                note_failure(outcome, isnan(size) ? IS_LOST : GROWS, (double)look,
                             (double)(walk->name.block * LANES + lane), (double)state);
        }
    }
}

static void inspect(const Patrol *patrol, const Walk *walk, size_t look, BlockFate *outcome) {
    const StepPlan *plan = patrol->ensemble->plan;
    bool within = true;
    for (size_t i = 0; i < plan->order; i++) {
        const size_t state = i * plan->dimension / plan->order;
        const double size =
            log2(vector_largest(walk->stepper->active, walk->stepper->state + i * LANES)) +
            walk->exponent;
        outcome->reach[state] = fmax(outcome->reach[state], size);
        within &= is_within(patrol, state, size);
    }
    if (!within)
        find_culprit(patrol, walk, look, outcome);
}

static mss_status patrol_blocks(const void *context, Worker *worker, size_t task, double *result) {
    const Patrol *patrol = context;
    const Ensemble *e = patrol->ensemble;
    const size_t count = blocks_per_task(e->paths);
    BlockFate *outcome = (BlockFate *)result;
    outcome->is_set = 1;
    for (size_t i = 0; i < e->plan->dimension; i++)
        outcome->reach[i] = -INFINITY;
    for (size_t k = 0; k < count && (task * count + k) * LANES < e->paths; k++) {
        Walk walk;
        TRY(start_walk(e, worker, task * count + k, &walk));
        for (size_t look = 0;
             look < e->times && (outcome->fate == SURVIVES || (double)look < outcome->look);
             look++) {
            const mss_status status =
                look > 0 ? walk_on(&walk, (double)k / (double)count, 1 / (double)count) : MSS_OK;
            TRY(status == MSS_NO_CONVERGENCE ? MSS_OK : status);
            if (status == MSS_OK)
                inspect(patrol, &walk, look, outcome);
            else
                note_failure(outcome, IS_UNSOLVED, (double)look, 0, 0);
            walk.stepper->failure = NULL;
        }
    }
    return MSS_OK;
}

static void merge_outcomes(const void *context, const double *result, double *state) {
    const Patrol *patrol = context;
    const BlockFate *part = (const BlockFate *)result;
    BlockFate *total = (BlockFate *)state;
    if (total->is_set == 0)
        vector_copy(outcome_doubles(patrol), result, state);
    if (part->fate != SURVIVES)
        note_failure(total, (Fate)part->fate, part->look, part->path, part->state);
    for (size_t i = 0; i < patrol->ensemble->plan->dimension; i++)
        total->reach[i] = fmax(total->reach[i], part->reach[i]);
}

mss_status find_blow_up(Arena *arena, const Farm *farm, const Ensemble *ensemble,
                        const double *bounds, BlowUp *first, double *reach, mss_error *error) {
    const Patrol patrol = {.ensemble = ensemble, .bounds = bounds};
    const Batch batch = {.tasks =
                             divide_up(ensemble->paths, LANES * blocks_per_task(ensemble->paths)),
                         .result_size = outcome_doubles(&patrol),
                         .run = patrol_blocks,
                         .merge = merge_outcomes,
                         .context = &patrol,
                         .state = NEW(arena, double, outcome_doubles(&patrol)),
                         .state_size = outcome_doubles(&patrol)};
    TRY(batch.state ? farm_run(farm, &batch, error) : NO_MEMORY(error));
    const BlockFate *outcome = (const BlockFate *)batch.state;
    *first = (BlowUp){.fate = (Fate)outcome->fate,
                      .look = (uint64_t)outcome->look,
                      .path = (uint64_t)outcome->path,
                      .state = (size_t)outcome->state};
    vector_copy(ensemble->plan->dimension, outcome->reach, reach);
    return MSS_OK;
}
