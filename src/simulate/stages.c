#include "simulate/stages.h"

#include "simulate/random_exponential.h"
#include "simulate/sparse_maps.h"

void sum_transported(Recorder *r, const Transport *transport, const Sum *inner, Sum *sum) {
    if (r->failed || inner->count == 0)
        return;
    const bool lone = inner->count == 1 && !inner->addends[0].row && !inner->addends[0].matrix &&
                      !inner->addends[0].support;
    if (!transport->random && !transport->map && (!transport->matrix || lone)) {
        for (size_t k = 0; k < inner->count; k++) {
            Addend addend = inner->addends[k];
            addend.scale *= transport->scale;
            addend.matrix = transport->matrix ? transport->matrix : addend.matrix;
            sum_add(r, sum, addend);
        }
        return;
    }
    double *vector = record_temporary(r);
    record_sum(r, inner, vector);
    if (transport->map)
        record_map(r, transport->map, vector, vector);
    for (size_t m = 0; m < r->plan->method.term_count; m++)
        if (!is_constant(r->plan->method.graph, transport->spans[m]))
            record_random_exponential(r, r->plan->terms[m].exponent,
                                      coefficient_times(r, transport->spans[m], NULL).row, vector);
    sum_add(r, sum,
            (Addend){.scale = transport->scale, .vector = vector, .matrix = transport->matrix});
}

typedef struct LaneCall {
    mss_function *function;
    void *context;
    size_t n, outputs;
    const double *time, *state;
    double *out, *lane;
} LaneCall;

static void call_by_lane(void *context) {
    const LaneCall *call = context;
    double *x = call->lane, *result = call->lane + call->n;
    for (size_t lane = 0; lane < LANES; lane++) {
        for (size_t i = 0; i < call->n; i++)
            x[i] = call->state[i * LANES + lane];
        call->function(call->time[lane], x, result, call->context);
        for (size_t i = 0; i < call->outputs; i++)
            call->out[i * LANES + lane] = result[i];
    }
}

/* Calls the C functions whose values or slopes the nodes read. */
static void record_calls(Recorder *r, const TapeInputs *inputs, const Node *nodes, size_t count) {
    const Graph *graph = r->plan->method.graph;
    const size_t n = r->plan->order;
    const bool *needed = graph_needed(graph, r->arena, nodes, count);
    bool called[2][MAX_NOISES + 1] = {{false}};
    r->failed |= !needed;
    for (Node node = 0; !r->failed && node < graph->count; node++) {
        const Cell *cell = &graph->cells[node];
        if (!needed[node] || cell->op != OP_VARIABLE || cell->kind < VAR_CALL)
            continue;
        const bool slope = cell->kind == VAR_SLOPE;
        const size_t outputs = slope ? n * n : n, m = cell->index / larger(1, outputs);
        const Callback *callback = &r->plan->terms[m].callback;
        if (called[slope][m])
            continue;
        called[slope][m] = true;
        const LaneCall call = {.function = slope ? callback->jacobian : callback->function,
                               .context = callback->context,
                               .n = n,
                               .outputs = outputs,
                               .time = inputs->rows[VAR_TIME],
                               .state = inputs->rows[VAR_STATE],
                               .out = (slope ? r->slopes : r->calls) + m * outputs * LANES,
                               .lane = record_rows(r, divide_up(n + outputs, LANES))};

        tape_call(r->tape, call_by_lane, &call, sizeof call);
    }
}

void record_nodes(Recorder *r, size_t stage, const Node *nodes, size_t count, double *out) {
    const StepPlan *plan = r->plan;
    unsigned uses = 0;
    for (size_t i = 0; i < count; i++)
        uses |= plan->method.graph->cells[nodes[i]].uses;
    if ((uses & USES_CALL) && !r->calls)
        r->calls = record_rows(r, plan->method.term_count * plan->order);
    if ((uses & USES_SLOPE) && !r->slopes)
        r->slopes = record_rows(r, plan->method.term_count * plan->order * plan->order);
    const TapeInputs inputs = {
        .rows = {[VAR_TIME] = coefficient_times(r, plan->stage_times[stage], NULL).row,
                 [VAR_STATE] = r->stages[stage],
                 [VAR_SUPPLIED] = r->supplied[stage],
                 [VAR_CALL] = r->calls,
                 [VAR_SLOPE] = r->slopes}};
    if (uses & (USES_CALL | USES_SLOPE))
        record_calls(r, &inputs, nodes, count);
    if (!r->failed)
        tape_compile(r->tape, plan->method.graph, &inputs, nodes, count, out);
}

static const double *stored_term(Recorder *r, size_t stage, size_t m) {
    const PlanTerm *term = &r->plan->terms[m];
    const size_t index = stage * r->plan->method.term_count + m;
    if (!r->terms[index])
        r->terms[index] = record_rows(r, r->plan->order);
    if (r->evaluated[index])
        return r->terms[index];
    r->evaluated[index] = true;
    if (term->map) {
        record_map(r, term->map, r->stages[stage], r->terms[index]);
        return r->terms[index];
    }
    Sum sum = {0};
    if (term->function) {
        record_nodes(r, stage, term->function, r->plan->order, r->terms[index]);
        sum_add(r, &sum, (Addend){.scale = 1, .vector = r->terms[index]});
    }
    if (term->remainder)
        sum_add(r, &sum,
                (Addend){.scale = 1, .vector = r->stages[stage], .matrix = term->remainder});
    record_sum(r, &sum, r->terms[index]);
    return r->terms[index];
}

/* So noises that each drive one state cost as much as one that drives all. */
static Addend sparse_function(Recorder *r, Node coefficient, size_t stage, size_t m) {
    const PlanTerm *term = &r->plan->terms[m];
    const size_t index = stage * r->plan->method.term_count + m, n = r->plan->order;
    if (!r->terms[index])
        r->terms[index] = record_rows(r, term->support.count);
    Node *nodes = NEW(r->arena, Node, term->support.count);
    r->failed |= !nodes;
    for (size_t i = 0; nodes && i < n; i++)
        if (term->support.place[i] != SIZE_MAX)
            nodes[term->support.place[i]] = term->function[i];
    if (nodes && !r->evaluated[index])
        record_nodes(r, stage, nodes, term->support.count, r->terms[index]);
    r->evaluated[index] = true;
    Addend addend = coefficient_times(r, coefficient, r->terms[index]);
    addend.support = &term->support;
    return addend;
}

/* A matrix with one entry to a row costs no more to apply than its image does to read. */
static void add_term(Recorder *r, Sum *sum, Node coefficient, size_t stage, size_t m) {
    const PlanTerm *term = &r->plan->terms[m];
    const size_t n = r->plan->order;
    const bool thin = !term->remainder || has_at_most_entries(n, term->remainder, n);
    if (!thin || term->map || (term->function && !term->support.place)) {
        sum_add(r, sum, coefficient_times(r, coefficient, stored_term(r, stage, m)));
        return;
    }
    Addend linear = coefficient_times(r, coefficient, r->stages[stage]);
    linear.matrix = term->remainder;
    if (term->remainder)
        sum_add(r, sum, linear);
    if (term->function)
        sum_add(r, sum, sparse_function(r, coefficient, stage, m));
}

/* A function's Jacobian at the stage, and the term's matrix, times the direction. */
static const double *derivative_along(Recorder *r, const Part *part) {
    const PlanTerm *term = &r->plan->terms[part->term];
    const size_t n = r->plan->order, count = term->jacobian.count;
    const double *direction = r->stages[part->direction];
    double *out = record_temporary(r), *slopes = record_rows(r, count);
    Node *nodes = NEW(r->arena, Node, count);
    Product *products = NEW(r->arena, Product, count);
    r->failed |= !nodes || !products;
    if (r->failed)
        return out;
    for (size_t k = 0; k < count; k++)
        nodes[k] = term->jacobian.partials[k].node;
    record_nodes(r, part->source, nodes, count, slopes);
    for (size_t i = 0; i < n; i++) {
        size_t used = 0;
        for (size_t k = 0; k < count; k++)
            if (term->jacobian.partials[k].row == i)
                products[used++] = (Product){1, slopes + k * LANES,
                                             direction + term->jacobian.partials[k].column * LANES};
        if (r->plan->drives[part->term].place[i] != SIZE_MAX)
            tape_combine(r->tape, out + i * LANES, 0, products, used);
    }
    return out;
}

static void add_derivative(Recorder *r, Sum *sum, const Part *part) {
    const PlanTerm *term = &r->plan->terms[part->term];
    if (term->map) {
        double *out = record_temporary(r);
        record_map(r, term->map, r->stages[part->direction], out);
        sum_add(r, sum, coefficient_times(r, part->coefficient, out));
        return;
    }
    Sum image = {0};
    if (term->jacobian.count > 0)
        sum_add(r, &image, (Addend){.scale = 1, .vector = derivative_along(r, part)});
    if (term->remainder)
        sum_add(
            r, &image,
            (Addend){.scale = 1, .vector = r->stages[part->direction], .matrix = term->remainder});
    if (image.count == 0)
        return;
    double *out = term->jacobian.count > 0 ? (double *)image.addends->vector : record_temporary(r);
    Addend addend = coefficient_times(r, part->coefficient, out);
    addend.support = &r->plan->drives[part->term];
    record_some_of_sum(r, &image, addend.support, out);
    sum_add(r, sum, addend);
}

/* Parts with the same transport are summed before it is applied. */
void sum_parts(Recorder *r, size_t index, size_t first, PartChoice choice, Sum *sum) {
    const StepPlan *plan = r->plan;
    const Stage *stage = &plan->method.step.stages[index];
    Sum *groups = NEW(r->arena, Sum, plan->transport_count);
    r->failed |= !groups;
    for (size_t k = 0; !r->failed && k < stage->count; k++) {
        const Part *part = &stage->parts[k];
        Sum *group = &groups[plan->transport_of[index][k]];
        if ((part->source >= first) != (choice == UNKNOWN_PARTS) ||
            (choice == VALUES_ONLY && part->kind != VALUE))
            continue;
        if (part->kind == VALUE)
            sum_add(r, group, coefficient_times(r, part->coefficient, r->stages[part->source]));
        else if (part->kind == TERM)
            add_term(r, group, part->coefficient, part->source, part->term);
        else
            add_derivative(r, group, part);
    }
    for (size_t k = 0; !r->failed && k < plan->transport_count; k++)
        sum_transported(r, &plan->transports[k], &groups[k], sum);
}
