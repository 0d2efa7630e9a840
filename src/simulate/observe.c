#include "simulate/observe.h"

mss_status flatten_observables(const Equation *copy, size_t order, const Observable *observables,
                               size_t count, Flat **flat, mss_error *error) {
    Graph *graph = copy->graph;
    Node *nodes = NEW(graph->arena, Node, count);
    *flat = NEW(graph->arena, Flat, count);
    if (!nodes || !*flat)
        return NO_MEMORY(error);
    for (size_t k = 0; k < count; k++)
        nodes[k] = copy->map[observables[k].node];
    const bool complex_states = order > copy->dimension;
    bool possible = false;
    TRY(flatten(graph, copy->dimension, complex_states, nodes, count, *flat, &possible, error));
    for (size_t k = 0; !possible && k < count; k++) {
        bool alone = false;
        TRY(flatten(graph, copy->dimension, complex_states, nodes + k, 1, *flat, &alone, error));
        if (!alone)
            return BAD_INPUT(error,
                             "to be observed, '%.80s' may put complex values into arithmetic, "
                             "whole powers, exp, sin, cos, abs, real, imag and conj only; write it "
                             "in real and imaginary parts",
                             observables[k].names[MEAN]);
    }
    return MSS_OK;
}

/* A result is the spreads and then one more, whose `lost` counts the paths that blew up. */
typedef struct Watch {
    const Ensemble *ensemble;
    const Flat *flat;
    size_t count, spread_count, part_count;
    Node *parts; /* of the observables, without the imaginary ones that vanish */
} Watch;

/* A tape from the time and the true state to the parts' values. */
typedef struct Meter {
    Tape tape;
    double *time, *state, *values;
} Meter;

static mss_status create_meter(const Watch *watch, const Walk *walk, Meter *meter) {
    const StepPlan *plan = watch->ensemble->plan;
    Arena *arena = &walk->worker->arena;
    *meter = (Meter){.tape = {.arena = arena},
                     .time = NEW(arena, double, LANES),
                     .state = plan->linear ? NEW(arena, double, plan->order *LANES)
                                           : walk->stepper->state,
                     .values = NEW(arena, double, watch->part_count *LANES)};
    if (!meter->time || !meter->state || !meter->values)
        return NO_MEMORY(&walk->worker->error);
    tape_compile(&meter->tape, plan->equation.graph,
                 &(TapeInputs){.rows = {[VAR_STATE] = meter->state, [VAR_TIME] = meter->time}},
                 watch->parts, watch->part_count, meter->values);
    return meter->tape.failed ? NO_MEMORY(&walk->worker->error) : MSS_OK;
}

static void measure(const Watch *watch, const Walk *walk, const Meter *meter, Spread *spreads) {
    const StepPlan *plan = watch->ensemble->plan;
    kernels()->combine(meter->time, (double)walk->name.step * plan->h, NULL, 0);
    if (plan->linear) {
        vector_copy(plan->order * LANES, walk->stepper->state, meter->state);
        vector_shift(plan->order * LANES, walk->exponent, meter->state);
    }
    tape_run(&meter->tape);
    const double *row = meter->values;
    for (size_t k = 0; k < watch->count; k++) {
        const bool real = watch->flat[k].part[1] == ZERO;
        spread_add(&spreads[k], row, real ? NULL : row + LANES, walk->stepper->active);
        row += real ? LANES : 2 * LANES;
    }
}

static mss_status watch_blocks(const void *context, Worker *worker, size_t task, double *result) {
    const Watch *watch = context;
    const Ensemble *e = watch->ensemble;
    const size_t count = blocks_per_task(e->paths);
    Spread *spreads = (Spread *)result;
    Walk walk;
    Meter meter;
    TRY(start_walk(e, worker, task * count, &walk));
    const ArenaBlock *mark = worker->arena.used;
    TRY(create_meter(watch, &walk, &meter));
    for (size_t k = 0; k < count && (task * count + k) * LANES < e->paths; k++) {
        TRY(start_walk(e, worker, task * count + k, &walk));
        for (size_t time = 0; time < e->times; time++) {
            if (time > 0)
                TRY(walk_on(&walk, (double)k / (double)count, 1 / (double)count));
            measure(watch, &walk, &meter, spreads + time * watch->count);
        }
        spreads[watch->spread_count - 1].lost += count_lost(walk.stepper);
    }
    arena_release(&worker->arena, mark);
    return MSS_OK;
}

static void merge_spreads(const void *context, const double *result, double *state) {
    for (size_t k = 0; k < ((const Watch *)context)->spread_count; k++)
        spread_merge((Spread *)state + k, ((const Spread *)result)[k]);
}

mss_status observe_paths(Arena *arena, const Farm *farm, const Ensemble *ensemble, const Flat *flat,
                         size_t count, Observation *observation, mss_error *error) {
    const StepPlan *plan = ensemble->plan;
    Arena *scratch = plan->equation.graph->arena;
    Watch watch = {.ensemble = ensemble,
                   .flat = flat,
                   .count = count,
                   .spread_count = ensemble->times * count + 1,
                   .parts = NEW(scratch, Node, 2 * count)};
    observation->spreads = NEW(arena, Spread, watch.spread_count);
    if (!watch.parts || !observation->spreads)
        return NO_MEMORY(error);
    for (size_t k = 0; k < count; k++) {
        watch.parts[watch.part_count++] = flat[k].part[0];
        if (flat[k].part[1] != ZERO)
            watch.parts[watch.part_count++] = flat[k].part[1];
    }
    if (!plan->linear)
        TRY(fit_sizes(scratch, ensemble, false, &watch.ensemble, error));
    const Batch batch = {.tasks =
                             divide_up(ensemble->paths, LANES * blocks_per_task(ensemble->paths)),
                         .result_size = watch.spread_count * SPREAD_DOUBLES,
                         .run = watch_blocks,
                         .merge = merge_spreads,
                         .context = &watch,
                         .state = (double *)observation->spreads,
                         .state_size = watch.spread_count * SPREAD_DOUBLES};
    TRY(farm_run(farm, &batch, error));
    observation->lost_paths = observation->spreads[watch.spread_count - 1].lost;
    return MSS_OK;
}
