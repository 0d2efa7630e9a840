#include "simulate/sparse_maps.h"

#include "base/limits.h"
#include "expr/action.h"

#include <float.h>

/* In natural units, so that pivots and lengths mean the same in any of the user's. */
struct SparseMap {
    Action action;
    StateSizes sizes;
};

static mss_status natural_values(const StepPlan *plan, const Node *nodes, size_t count,
                                 SparseValues *values, mss_error *error) {
    const Graph *graph = plan->method.graph;
    const size_t d = plan->dimension;
    double *units = NEW(graph->arena, double, d);
    if (!units)
        return NO_MEMORY(error);
    for (size_t i = 0; i < d; i++)
        units[i] = log2(plan->sizes.size[i * (plan->order / d)]);
    TRY(sparse_values_create(graph->arena, graph, d, NULL, plan->order > d, nodes, count, values,
                             error));
    sparse_values_rescale(values, units, NULL);
    return MSS_OK;
}

/* A trial shows an exponential that does not converge while other methods can still take over. */
static mss_status map_create(const StepPlan *plan, const SparseValues *values, Node node,
                             const SparseMap **made, mss_error *error) {
    Arena *arena = values->arena;
    SparseMap *map = NEW(arena, SparseMap, 1);
    if (!map)
        return NO_MEMORY(error);
    map->sizes = plan->sizes;
    *made = map;
    TRY(action_create(values, &node, 1, &map->action, error));
    const ArenaBlock *mark = arena->used;
    double *trial = NEW(arena, double, 2 * plan->order);
    if (!trial)
        return NO_MEMORY(error);
    fill_scattered(plan->order, &(uint64_t){1}, trial);
    TRY(action_apply(arena, &map->action, 1, trial, trial + plan->order, error));
    arena_release(arena, mark);
    return MSS_OK;
}

mss_status plan_sparse_terms(StepPlan *plan, mss_error *error) {
    const Method *method = &plan->method;
    Arena *arena = method->graph->arena;
    const size_t count = method->term_count;
    Node *nodes = NEW(arena, Node, 2 * count);
    plan->terms = NEW(arena, PlanTerm, count);
    if (!nodes || !plan->terms)
        return NO_MEMORY(error);
    for (size_t m = 0; m < count; m++) {
        const MethodTerm *term = &method->terms[m];
        nodes[m] = term->remainder;
        nodes[count + m] = m == 0 && is_zero(term->exponent) ? method->apart : term->exponent;
    }
    SparseValues values;
    TRY(sparse_values_create(arena, method->graph, plan->dimension, NULL,
                             plan->order > plan->dimension, nodes, 2 * count, &values, error));
    plan->order = values.evaluator.order;
    TRY(state_sizes(arena, &plan->bare, plan->order, NULL, &plan->sizes, error));
    TRY(natural_values(plan, nodes, 2 * count, &values, error));
    for (size_t k = 0; k < 2 * count; k++) {
        const Sparse *matrix = NULL;
        TRY(sparse_value(&values, nodes[k], &matrix, error));
        plan->sparse_stiffness += pow(sparse_norm(matrix), k % count == 0 ? 1 : 2);
        if (k < count && !is_zero(nodes[k]))
            TRY(map_create(plan, &values, nodes[k], &plan->terms[k].map, error));
    }
    return MSS_OK;
}

static mss_status refuse(const char *what, mss_error *error) {
    return BAD_INPUT(error,
                     "paths with %s take dense matrices, whose limit is %d states; take an "
                     "explicit, drift-implicit or DSL scheme",
                     what, MAX_DENSE_DIMENSION);
}

static mss_status transport_node(const StepPlan *plan, const Transport *transport, Node *node,
                                 mss_error *error) {
    const Method *method = &plan->method;
    Graph *g = method->graph;
    if (transport->random)
        return refuse("a random exponential", error);
    *node = transport->spans[method->term_count];
    for (size_t m = 0; m < method->term_count; m++)
        *node = graph_multiply(
            g, *node,
            graph_apply(g, OP_EXPONENTIAL, method->terms[m].exponent, transport->spans[m], ZERO));
    return MSS_OK;
}

/* The inverse that gives an implicit stage from what it takes from the others. */
static mss_status inverse_node(const StepPlan *plan, size_t index, Node *node, mss_error *error) {
    const Method *method = &plan->method;
    const Stage *stage = &method->step.stages[index];
    Graph *g = method->graph;
    *node = IDENTITY;
    if (stage->group_end > index + 1)
        return refuse("stages that are implicit in each other", error);
    for (size_t k = 0; k < stage->count; k++)
        if (stage->parts[k].source == index)
            *node = graph_subtract(g, *node,
                                   graph_multiply(g, stage->parts[k].coefficient,
                                                  method->terms[stage->parts[k].term].remainder));
    *node = graph_function(g, OP_INVERSE, *node);
    return node_uses(g, *node, USES_INCREMENTS) ? refuse("implicit noise", error) : MSS_OK;
}

mss_status plan_sparse_stages(StepPlan *plan, mss_error *error) {
    const Step *step = &plan->method.step;
    Arena *arena = step->graph->arena;
    const size_t count = step->count + plan->transport_count;
    Node *nodes = NEW(arena, Node, count);
    const SparseMap **maps = plan->sparse_inverses = NEW(arena, const SparseMap *, count);
    if (!nodes || !maps)
        return NO_MEMORY(error);
    for (size_t k = 0; k < count; k++)
        TRY(k < step->count
                ? inverse_node(plan, k, &nodes[k], error)
                : transport_node(plan, &plan->transports[k - step->count], &nodes[k], error));
    SparseValues values;
    TRY(natural_values(plan, nodes, count, &values, error));
    for (size_t k = 0; k < count; k++) {
        for (size_t same = 0; same < k; same++)
            maps[k] = nodes[same] == nodes[k] ? maps[same] : maps[k];
        if (!maps[k] && nodes[k] != IDENTITY)
            TRY(map_create(plan, &values, nodes[k], &maps[k], error));
        if (k >= step->count)
            plan->transports[k - step->count].map = maps[k];
    }
    return MSS_OK;
}

typedef struct MapCall {
    const SparseMap *map;
    Stepper *stepper;
    const double *x;
    double *out, *strips; /* two of them */
} MapCall;

/* Each path goes in at length 1, as an exponential is accurate only beside the longest. One that
 * has blown up goes in as zeros, and stays lost. */
static void take_paths(const MapCall *call, size_t first, double sizes[STRIP]) {
    const size_t n = call->map->action.n;
    double factors[STRIP];
    for (size_t i = 0; i < n; i++) {
        for (size_t c = 0; c < STRIP; c++) {
            const double value = call->x[i * LANES + first + c] * call->map->sizes.reciprocal[i];
            call->strips[i * STRIP + c] = value;
            sizes[c] += fabs(value);
        }
    }
    for (size_t c = 0; c < STRIP; c++)
        factors[c] = isnormal(sizes[c]) ? 1 / sizes[c] : 0;
    for (size_t i = 0; i < n; i++)
        for (size_t c = 0; c < STRIP; c++)
            call->strips[i * STRIP + c] =
                factors[c] > 0 ? call->strips[i * STRIP + c] * factors[c] : 0;
}

static void run_map(void *context) {
    const MapCall *call = context;
    const size_t n = call->map->action.n;
    double *image = call->strips + n * STRIP;
    Arena scratch = {0};
    for (size_t first = 0; first < LANES; first += STRIP) {
        double sizes[STRIP] = {0};
        take_paths(call, first, sizes);
        const mss_status status =
            action_apply(&scratch, &call->map->action, STRIP, call->strips, image, NULL);
        if (status != MSS_OK)
            call->stepper->failure =
                status == MSS_NO_MEMORY
                    ? "memory ran out"
                    : "the exponential of the sparse drift did not converge; take a smaller step";
        for (size_t i = 0; i < n; i++)
            for (size_t c = 0; c < STRIP; c++)
                call->out[i * LANES + first + c] =
                    image[i * STRIP + c] * sizes[c] * call->map->sizes.size[i];
    }
    arena_free(&scratch);
}

void record_map(Recorder *r, const SparseMap *map, const double *x, double *out) {
    const MapCall call = {.map = map,
                          .stepper = r->stepper,
                          .x = x,
                          .out = out,
                          .strips = record_rows(r, divide_up(r->plan->order * STRIP * 2, LANES))};
    tape_call(r->tape, run_map, &call, sizeof call);
}
