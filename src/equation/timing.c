#include "equation/timing.h"

#include "base/limits.h"

#include <math.h>

/* A ratio this near a whole number is that number, so that 0.1 divides 0.3, and a step that was
 * printed to twelve digits stays as it is. */
static const double NEARLY_WHOLE = 1e-10;

Node fitted_step(const Equation *equation, Node h) {
    Graph *g = equation->graph;
    const Node span = equation->period != ZERO ? equation->period : equation->delay;
    if (span == ZERO)
        return h;
    const Node ratio = graph_times(g, 1 - NEARLY_WHOLE, graph_divide(g, span, h));
    return graph_apply(g, OP_SELECT, span,
                       graph_divide(g, span, graph_add(g, graph_function(g, OP_FLOOR, ratio), ONE)),
                       h);
}

double step_within(double span, double h) {
    return span > 0 ? span / (floor((1 - NEARLY_WHOLE) * (span / h)) + 1) : h;
}

bool equation_is_periodic(const Equation *equation) {
    for (size_t m = 0; equation->period != ZERO && m < equation_all_terms(equation); m++) {
        const Term *term = &equation->terms[m];
        const Node parts[] = {term->linear, term->rest, term->delayed};
        for (size_t k = 0; k < COUNT(parts); k++)
            if (node_uses(equation->graph, parts[k], USES_TIME))
                return true;
    }
    return false;
}

bool equation_is_delayed(const Equation *equation) {
    for (size_t m = 0; equation->delay != ZERO && m < equation->term_count; m++)
        if (!is_zero(equation->terms[m].delayed))
            return true;
    return false;
}

mss_status delay_tap(double delay, double step, double time, Tap *tap, mss_error *error) {
    double steps = (delay - time) / step;
    if (fabs(steps - round(steps)) <= NEARLY_WHOLE * fmax(1, steps))
        steps = round(steps);
    if (!(steps >= 0))
        return BAD_INPUT(error,
                         "the delay %g is so short that a stage would need a value from within "
                         "its own step; take a step of at most the delay",
                         delay);
    if (steps > MAX_STEPS)
        return BAD_INPUT(error, "the delay is past the limit of %g steps", MAX_STEPS);
    *tap = (Tap){.lag = (size_t)steps, .weight = steps - floor(steps)};
    return MSS_OK;
}

static Node moved_cell(Graph *graph, Cell cell, const Node *moved) {
    if (cell.op != OP_ENTRIES)
        return graph_apply(graph, cell.op, moved[cell.operand[0]], moved[cell.operand[1]],
                           moved[cell.operand[2]]);
    Node *entries = NEW(graph->arena, Node, cell.index);
    graph->failed |= !entries;
    for (size_t k = 0; entries && k < cell.index; k++)
        entries[k] = moved[cell.entries[k]];
    return entries ? graph_entries(graph, entries, cell.index) : ZERO_MATRIX;
}

Node node_at_time(Graph *graph, Node node, Node time) {
    if (!node_uses(graph, node, USES_TIME) || time == graph_variable(graph, VAR_TIME, 0))
        return node;
    Arena scratch = {0};
    const bool *needed = graph_needed(graph, &scratch, &node, 1);
    Node *moved = NEW(&scratch, Node, (size_t)node + 1);
    graph->failed |= !needed || !moved;
    for (Node part = 0; needed && moved && part <= node; part++) {
        const Cell cell = graph->cells[part];
        moved[part] = !needed[part] || !(cell.uses & USES_TIME) ? part
                      : cell.op == OP_VARIABLE                  ? time
                                                                : moved_cell(graph, cell, moved);
    }
    const Node result = needed && moved ? moved[node] : node;
    arena_free(&scratch);
    return result;
}

Term with_constant_linear_part(const Equation *equation, Term term) {
    Graph *g = equation->graph;
    if (!node_uses(g, term.linear, USES_TIME))
        return term;
    Node sum = ZERO_MATRIX;
    for (size_t k = 0; k < PHASES; k++)
        sum = graph_add(
            g, sum, node_at_time(g, term.linear, graph_times(g, phase_of(k), equation->period)));
    const Node mean = graph_times(g, 1.0 / PHASES, sum);
    term.rest = graph_add(g, term.rest, graph_subtract(g, term.linear, mean));
    term.linear = mean;
    return term;
}
