#include "scheme/euler_type.h"

/* By node: whether it is a sum of constant multiples of the increments. */
static bool *find_linear_nodes(const Graph *graph) {
    bool *linear = NEW(graph->arena, bool, graph->count);
    for (Node node = 0; linear && node < graph->count; node++) {
        const Cell *cell = &graph->cells[node];
        const Node a = cell->operand[0], b = cell->operand[1];
        switch (cell->op) {
        case OP_VARIABLE: linear[node] = node_uses(graph, node, USES_INCREMENTS); break;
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
    const size_t s = method->stages;
    size_t noise_stage = s;
    *once = true;
    for (size_t cell = 0; cell < (s + 1) * s; cell++) {
        const size_t row = cell / s, stage = cell % s;
        *once &= is_constant(method->graph, method_coefficient(method, 0, row, stage));
        for (size_t m = 1; m < method->term_count; m++) {
            const Node coefficient = method_coefficient(method, m, row, stage);
            if (coefficient == ZERO)
                continue;
            noise_stage = noise_stage == s ? stage : noise_stage;
            *once &= linear[coefficient] && is_zero(method->terms[m].given) &&
                     stage == noise_stage && row >= method->group_end[stage];
        }
    }
    return MSS_OK;
}
