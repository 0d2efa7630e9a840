#include "scheme/jumps.h"

#include "equation/jumps.h"
#include "scheme/formulas.h"

/* The c of a node that is c dW for the first noise, where c is not random; else ZERO. */
static Node multiple_of_increment(Graph *g, Node node) {
    const Cell cell = g->cells[node];
    if (cell.op == OP_VARIABLE)
        return cell.kind == VAR_DW && cell.index == 0 ? ONE : ZERO;
    const bool sum = cell.op == OP_ADD || cell.op == OP_SUBTRACT;
    if (!sum && cell.op != OP_MULTIPLY && cell.op != OP_DIVIDE && cell.op != OP_NEGATE)
        return ZERO;
    const bool swap = cell.op == OP_MULTIPLY && !node_uses(g, cell.operand[0], USES_INCREMENTS);
    const Node other = cell.operand[!swap];
    if (!sum && node_uses(g, other, USES_INCREMENTS))
        return ZERO;
    const Node a = multiple_of_increment(g, cell.operand[swap]),
               b = sum ? multiple_of_increment(g, other) : other;
    return a == ZERO || (sum && b == ZERO) ? ZERO : graph_apply(g, cell.op, a, b, ZERO);
}

/* `noisy` is by stage, and false so far. */
static bool has_euler_form(const Step *step, bool *noisy) {
    const unsigned of_path = USES_INCREMENTS & ~(1U << VAR_OWN);
    for (size_t i = step->width, first = i; i < step->count; i++) {
        const Stage *stage = &step->stages[i];
        first = i < step->stages[first].group_end ? first : i;
        for (const Part *p = stage->parts; p && p < stage->parts + stage->count; p++) {
            const bool noise = p->kind != VALUE && p->term > 0, model = noise && p->term == 1;
            if (noise ? p->kind == DERIVATIVE : node_uses(step->graph, p->coefficient, of_path))
                return false;
            if (model && (p->source >= first || noisy[p->source] ||
                          multiple_of_increment(step->graph, p->coefficient) == ZERO))
                return false;
            for (size_t k = first; k < stage->group_end; k++)
                noisy[k] |= model || noisy[p->source] || noisy[p->direction];
        }
    }
    return true;
}

static void add_beside_noise(Step *step, size_t index, const Equation *equation, const Node *end) {
    Graph *g = step->graph;
    const Stage given = step->stages[index];
    const size_t wieners = wiener_count(equation);
    step->stages[index].parts = NULL;
    step->stages[index].count = 0;
    for (const Part *p = given.parts; p && p < given.parts + given.count; p++) {
        const bool model = p->kind != VALUE && p->term == 1;
        if (!model || wieners > 0)
            stage_add_part(step, index, *p);
        for (size_t m = wieners + 1; model && m < equation->term_count; m++) {
            Part jump = *p;
            jump.term = m;
            jump.coefficient = graph_multiply(g, multiple_of_increment(g, p->coefficient), end[m]);
            jump.weight = graph_multiply(g, multiple_of_increment(g, p->weight), end[m]);
            if (jump_acts(equation, m - wieners - 1))
                stage_add_part(step, index, jump);
        }
    }
}

mss_status step_add_jumps(Step *step, const Equation *equation, const Definition *definition,
                          const Node *end, mss_error *error) {
    bool *noisy = NEW(step->graph->arena, bool, step->count);
    if (!noisy)
        return NO_MEMORY(error);
    if (definition->noises == NO_NOISE || definition_uses(definition, "norm") ||
        !has_euler_form(step, noisy))
        return BAD_INPUT(error,
                         "%s has no form for jumps, as it does not add the noise as Euler's scheme "
                         "does; those that have one are " SCHEMES_WITH_JUMPS,
                         definition->name);
    for (size_t index = step->width; index < step->count; index++)
        add_beside_noise(step, index, equation, end);
    return graph_status(step->graph, error);
}
