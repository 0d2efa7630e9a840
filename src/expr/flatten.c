#include "expr/flatten.h"

#define ADD(a, b) graph_add(g, a, b)
#define SUB(a, b) graph_subtract(g, a, b)
#define MUL(a, b) graph_multiply(g, a, b)
#define DIV(a, b) graph_divide(g, a, b)
#define NEG(a) graph_function(g, OP_NEGATE, a)
#define CALL(op, a) graph_function(g, op, a)
#define SELECT(test, positive, otherwise) graph_apply(g, OP_SELECT, test, positive, otherwise)

static Flat pair(Node real, Node imaginary) {
    return (Flat){{real, imaginary}};
}

static Flat real_form(Graph *g, Flat z) {
    return (Flat){{z.part[0], NEG(z.part[1]), z.part[1], z.part[0]}};
}

static Flat flatten_complex(Graph *g, Op op, Flat first, Flat second, bool *possible) {
    const Node a = first.part[0], b = first.part[1], c = second.part[0], d = second.part[1];
    switch (op) {
    case OP_ADD: return pair(ADD(a, c), ADD(b, d));
    case OP_SUBTRACT: return pair(SUB(a, c), SUB(b, d));
    case OP_NEGATE: return pair(NEG(a), NEG(b));
    case OP_MULTIPLY: return pair(SUB(MUL(a, c), MUL(b, d)), ADD(MUL(a, d), MUL(b, c)));
    case OP_REAL: return pair(a, ZERO);
    case OP_IMAGINARY: return pair(b, ZERO);
    case OP_ABS: return pair(CALL(OP_SQRT, ADD(MUL(a, a), MUL(b, b))), ZERO);
    case OP_EXP:
        return pair(MUL(CALL(OP_EXP, a), CALL(OP_COS, b)), MUL(CALL(OP_EXP, a), CALL(OP_SIN, b)));
    case OP_SIN:
        return pair(MUL(CALL(OP_SIN, a), CALL(OP_COSH, b)), MUL(CALL(OP_COS, a), CALL(OP_SINH, b)));
    case OP_COS:
        return pair(MUL(CALL(OP_COS, a), CALL(OP_COSH, b)),
                    NEG(MUL(CALL(OP_SIN, a), CALL(OP_SINH, b))));
    case OP_DIVIDE: {
        const Node square = ADD(MUL(c, c), MUL(d, d));
        if (d == ZERO)
            return pair(DIV(a, c), DIV(b, c));
        return pair(DIV(ADD(MUL(a, c), MUL(b, d)), square), DIV(SUB(MUL(b, c), MUL(a, d)), square));
    }
    default: *possible = false; return first;
    }
}

static Flat flatten_scalar(Graph *g, Node node, const Flat *done, bool complex_states,
                           bool *possible) {
    const Cell cell = g->cells[node];
    if (cell.op == OP_CONSTANT)
        return pair(graph_constant(g, creal(cell.value)), graph_constant(g, cimag(cell.value)));
    if (cell.op == OP_VARIABLE && cell.kind == VAR_STATE && complex_states)
        return pair(graph_variable(g, VAR_STATE, 2 * cell.index),
                    graph_variable(g, VAR_STATE, 2 * cell.index + 1));
    if (cell.op == OP_VARIABLE) {
        *possible &= !complex_states || cell.kind != VAR_CALL;
        return pair(node, ZERO);
    }
    const Flat a = done[cell.operand[0]], b = done[cell.operand[1]], c = done[cell.operand[2]];
    if (cell.op == OP_SELECT && a.part[1] == ZERO)
        return pair(SELECT(a.part[0], b.part[0], c.part[0]),
                    SELECT(a.part[0], b.part[1], c.part[1]));
    if (a.part[1] != ZERO || b.part[1] != ZERO)
        return flatten_complex(g, cell.op, a, b, possible);
    return pair(graph_apply(g, cell.op, a.part[0], b.part[0], ZERO), ZERO);
}

static Flat product(Graph *g, Flat a, Flat b) {
    Flat result;
    for (size_t k = 0; k < 4; k++)
        result.part[k] = ADD(MUL(a.part[k & 2], b.part[k & 1]), MUL(a.part[k | 1], b.part[k | 2]));
    return result;
}

static Flat scaled(Graph *g, Flat a, Node factor) {
    for (size_t k = 0; k < 4; k++)
        a.part[k] = MUL(factor, a.part[k]);
    return a;
}

/* The sum over k of x^k / (2k + first)!, for |x| <= 1. */
static Node even_series(Graph *g, Node x, int first) {
    enum { TERMS = 10 };
    double coefficient[TERMS] = {1};
    for (int k = 1; k < TERMS; k++)
        coefficient[k] = coefficient[k - 1] / ((2 * k + first) * (2 * k + first - 1));
    Node sum = ZERO;
    for (int k = TERMS - 1; k >= 0; k--)
        sum = ADD(graph_constant(g, coefficient[k]), MUL(x, sum));
    return sum;
}

/* With m = mean + N and N^2 = s^2:  exp(m) = exp(mean) (cosh s + N sinh(s)/s). That cancels when
 * the eigenvalues are real and far apart, so there each gets its own exponential. */
static Flat exponential(Graph *g, Flat m) {
    const Node a = m.part[0], d = m.part[3], bc = MUL(m.part[1], m.part[2]);
    const Node n = graph_times(g, 0.5, SUB(a, d)), square = ADD(MUL(n, n), bc),
               s = CALL(OP_SQRT, CALL(OP_ABS, square));
    const Node grown = CALL(OP_EXP, a == d ? a : graph_times(g, 0.5, ADD(a, d)));
    const Node turning = SUB(NEG(square), ONE), apart = SUB(square, ONE);
    const Node even = MUL(grown, SELECT(turning, CALL(OP_COS, s), even_series(g, square, 0)));
    const Node odd =
        MUL(grown, SELECT(turning, DIV(CALL(OP_SIN, s), s), even_series(g, square, 1)));

    const Node wide = ADD(s, CALL(OP_ABS, n)), narrow = DIV(bc, wide); /* s + |n| and s - |n| */
    const Node upper = DIV(CALL(OP_EXP, ADD(SELECT(n, a, d), narrow)), graph_times(g, 2, s));
    const Node lower = DIV(CALL(OP_EXP, SUB(SELECT(n, d, a), narrow)), graph_times(g, 2, s));
    const Node high = ADD(MUL(upper, wide), MUL(lower, narrow)),
               low = ADD(MUL(upper, narrow), MUL(lower, wide));

    const Node slope = SELECT(apart, SUB(upper, lower), odd);
    return (Flat){{SELECT(apart, SELECT(n, high, low), ADD(even, MUL(odd, n))),
                   MUL(slope, m.part[1]), MUL(slope, m.part[2]),
                   SELECT(apart, SELECT(n, low, high), SUB(even, MUL(odd, n)))}};
}

static Flat flatten_given(Graph *g, const Cell *cell, const Flat *done, size_t dimension,
                          bool *possible) {
    Flat result = {{ZERO}};
    for (size_t k = 0; k < dimension * dimension; k++) {
        const Flat entry =
            cell->op == OP_ENTRIES
                ? done[cell->entries[k]]
                : pair(graph_constant(g, cell->data->real[k]),
                       cell->data->imaginary ? graph_constant(g, cell->data->imaginary[k]) : ZERO);
        if (dimension == 1)
            return real_form(g, entry);
        result.part[k] = entry.part[0];
        *possible &= entry.part[1] == ZERO;
    }
    return result;
}

static Flat flatten_matrix(Graph *g, Node node, const Flat *done, size_t dimension,
                           bool *possible) {
    const Cell cell = g->cells[node];
    const Flat a = done[cell.operand[0]], b = done[cell.operand[1]];
    switch (cell.op) {
    case OP_ZERO_MATRIX: return (Flat){{ZERO}};
    case OP_IDENTITY: return real_form(g, pair(ONE, ZERO));
    case OP_SUM:
        return (Flat){{ADD(a.part[0], b.part[0]), ADD(a.part[1], b.part[1]),
                       ADD(a.part[2], b.part[2]), ADD(a.part[3], b.part[3])}};
    case OP_PRODUCT: return product(g, a, b);
    case OP_SCALE:
        *possible &= dimension == 1 || b.part[1] == ZERO;
        return product(g, real_form(g, b), a);
    case OP_EXPONENTIAL:
        *possible &= b.part[1] == ZERO;
        if (dimension == 1)
            return real_form(
                g, flatten_complex(g, OP_EXP,
                                   pair(MUL(b.part[0], a.part[0]), MUL(b.part[0], a.part[2])), b,
                                   possible));
        return exponential(g, scaled(g, a, b.part[0]));
    case OP_PHI: *possible = false; return a;
    case OP_INVERSE:
        return scaled(g, (Flat){{a.part[3], NEG(a.part[1]), NEG(a.part[2]), a.part[0]}},
                      DIV(ONE, SUB(MUL(a.part[0], a.part[3]), MUL(a.part[1], a.part[2]))));
    default: return flatten_given(g, &cell, done, dimension, possible);
    }
}

mss_status flatten(Graph *graph, size_t dimension, bool complex_states, const Node *nodes,
                   size_t count, Flat *flat, bool *possible, mss_error *error) {
    const size_t known = graph->count;
    const bool *needed = graph_needed(graph, graph->arena, nodes, count);
    Flat *done = NEW(graph->arena, Flat, known);
    if (!needed || !done)
        return NO_MEMORY(error);
    *possible = true;
    for (Node node = 0; node < known && *possible; node++) {
        if (!needed[node])
            continue;
        if (!is_matrix(graph, node))
            done[node] = flatten_scalar(graph, node, done, complex_states, possible);
        else if (dimension <= 2)
            done[node] = flatten_matrix(graph, node, done, dimension, possible);
        else
            *possible = false;
    }
    for (size_t i = 0; i < count; i++)
        flat[i] = done[nodes[i]];
    return graph_status(graph, error);
}
