#include "scheme/euler_type.h"

/* By node: whether it is a sum of constant multiples of the increments. */
static bool *find_linear_nodes(const Graph *graph) {
    bool *linear = NEW(graph->arena, bool, graph->count);
    for (Node node = 0; linear && node < graph->count; node++) {
        const Cell *cell = &graph->cells[node];
        const Node a = cell->operand[0], b = cell->operand[1];
        switch (cell->op) {
        case OP_VARIABLE: linear[node] = cell->kind == VAR_DW || cell->kind == VAR_DZ; break;
        case OP_ADD:
        case OP_SUBTRACT:
        case OP_NEGATE: linear[node] = linear[a] && linear[b]; break;
        case OP_MULTIPLY:
        case OP_DIVIDE:
            linear[node] = (linear[a] && is_constant(graph, b)) ||
                           (cell->op == OP_MULTIPLY && linear[b] && is_constant(graph, a));
            break;
        default: linear[node] = node == ZERO;
        }
    }
    return linear;
}

mss_status method_adds_noise_once(const Method *method, bool *once, mss_error *error) {
    const bool *linear = find_linear_nodes(method->graph);
    if (!linear)
        return NO_MEMORY(error);
    const Step *step = &method->step;
    bool *noisy = NEW(method->graph->arena, bool, step->count);
    if (!noisy)
        return NO_MEMORY(error);
    size_t noise_stage = SIZE_MAX;
    *once = step->width == 1;
    for (size_t i = 0; i < step->count; i++) {
        for (const Part *p = step->stages[i].parts;
             p && p < step->stages[i].parts + step->stages[i].count; p++) {
            const bool noise = p->kind == TERM && p->term > 0;
            noise_stage = noise && noise_stage == SIZE_MAX ? p->source : noise_stage;
            for (size_t member = i; member < step->stages[i].group_end; member++)
                noisy[member] |= noise || noisy[p->source];
            *once &= noise
                         ? (linear[p->coefficient] || p->term > step->variables.noises) &&
                               is_zero(method->terms[p->term].given) && p->source == noise_stage &&
                               !noisy[p->source] && step->stages[p->source].group_end <= i
                         : p->kind != DERIVATIVE && is_constant(method->graph, p->coefficient);
        }
    }
    *once &= noise_stage == SIZE_MAX || !noisy[step->stages[noise_stage].group_end - 1];
    return MSS_OK;
}
