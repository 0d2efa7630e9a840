#include "expr/derive.h"

/* f'(a), where `node` is f(a). */
static Node outer_derivative(Graph *g, Op op, Node node, Node a) {
    switch (op) {
    case OP_SQRT: return graph_divide(g, graph_constant(g, 0.5), node);
    case OP_EXP: return node;
    case OP_LOG: return graph_divide(g, ONE, a);
    case OP_SIN: return graph_function(g, OP_COS, a);
    case OP_COS: return graph_times(g, -1, graph_function(g, OP_SIN, a));
    case OP_TAN: return graph_add(g, ONE, graph_multiply(g, node, node));
    case OP_SINH: return graph_function(g, OP_COSH, a);
    case OP_COSH: return graph_function(g, OP_SINH, a);
    case OP_TANH: return graph_subtract(g, ONE, graph_multiply(g, node, node));
    case OP_ASIN:
    case OP_ACOS:
        return graph_divide(
            g, graph_constant(g, op == OP_ASIN ? 1 : -1),
            graph_function(g, OP_SQRT, graph_subtract(g, ONE, graph_multiply(g, a, a))));
    case OP_ATAN: return graph_divide(g, ONE, graph_add(g, ONE, graph_multiply(g, a, a)));
    case OP_ABS:
        return graph_apply(g, OP_SELECT, graph_function(g, OP_REAL, a), ONE, graph_constant(g, -1));
    default: return ZERO;
    }
}

static Node plain_derivative(Graph *g, Node node, const Node *slope, size_t n, size_t column) {
    const Cell cell = g->cells[node];
    if (cell.op == OP_VARIABLE && cell.kind == VAR_CALL)
        return graph_variable(g, VAR_SLOPE, cell.index * n + column);
    if (cell.op == OP_VARIABLE)
        return cell.kind == VAR_STATE && cell.index == column ? ONE : ZERO;
    const Node a = cell.operand[0], b = cell.operand[1], da = slope[a], db = slope[b];
    if (da == ZERO && db == ZERO && slope[cell.operand[2]] == ZERO)
        return ZERO;
    switch (cell.op) {
    case OP_PARAMETER: return da;
    case OP_ADD:
    case OP_SUBTRACT:
    case OP_NEGATE:
    case OP_REAL:
    case OP_IMAGINARY: return graph_apply(g, cell.op, da, db, ZERO);
    case OP_MULTIPLY: return graph_add(g, graph_multiply(g, da, b), graph_multiply(g, a, db));
    case OP_DIVIDE: return graph_divide(g, graph_subtract(g, da, graph_multiply(g, node, db)), b);
    case OP_SELECT: return graph_apply(g, OP_SELECT, a, db, slope[cell.operand[2]]);
    case OP_POWER: {
        const Node by_base =
            graph_multiply(g, b, graph_apply(g, OP_POWER, a, graph_subtract(g, b, ONE), ZERO));
        const Node by_exponent =
            db == ZERO ? ZERO : graph_multiply(g, node, graph_function(g, OP_LOG, a));
        return graph_add(g, graph_multiply(g, by_base, da), graph_multiply(g, by_exponent, db));
    }
    default: return graph_multiply(g, outer_derivative(g, cell.op, node, a), da);
    }
}

static Node derivative(Graph *g, Node node, const Node *slope, size_t n, size_t column,
                       bool guarded) {
    const Node plain = plain_derivative(g, node, slope, n, column);
    const Cell cell = g->cells[node];
    if (!guarded || (cell.op != OP_SQRT && cell.op != OP_POWER) || slope[cell.operand[1]] != ZERO)
        return plain;
    return graph_apply(g, OP_SELECT, graph_function(g, OP_ABS, slope[cell.operand[0]]), plain,
                       ZERO);
}

static mss_status differentiate(Graph *graph, const Node *functions, size_t n, bool guarded,
                                Jacobian *jacobian, mss_error *error) {
    *jacobian = (Jacobian){0};
    const bool *needed = graph_needed(graph, graph->arena, functions, n);
    Node *slope = NEW(graph->arena, Node, graph->count),
         *varying = NEW(graph->arena, Node, graph->count);
    if (!needed || !slope || !varying)
        return NO_MEMORY(error);
    size_t count = 0;
    for (Node node = 0; node < graph->count; node++)
        if (needed[node] && node_uses(graph, node, USES_STATE))
            varying[count++] = node;
    for (size_t column = 0; column < n && count > 0; column++) {
        for (size_t k = 0; k < count; k++)
            slope[varying[k]] = derivative(graph, varying[k], slope, n, column, guarded);
        for (size_t row = 0; row < n; row++) {
            if (slope[functions[row]] == ZERO)
                continue;
            if (!GROW(graph->arena, Partial, jacobian->partials, jacobian->count))
                return NO_MEMORY(error);
            jacobian->partials[jacobian->count++] =
                (Partial){.row = row, .column = column, .node = slope[functions[row]]};
        }
    }
    return graph_status(graph, error);
}

mss_status graph_jacobian(Graph *graph, const Node *functions, size_t n, Jacobian *jacobian,
                          mss_error *error) {
    return differentiate(graph, functions, n, false, jacobian, error);
}

mss_status graph_guarded_jacobian(Graph *graph, const Node *functions, size_t n, Jacobian *jacobian,
                                  mss_error *error) {
    return differentiate(graph, functions, n, true, jacobian, error);
}
