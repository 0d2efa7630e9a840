#include "scheme/vectors.h"

#include "base/limits.h"

Node vector_leaf(const Step *step, LeafKind kind, size_t stage, size_t term) {
    return graph_symbol(step->graph, (stage * step->term_count + term) * LEAF_KINDS + kind);
}

static bool is_leaf(const Graph *graph, Node node, LeafKind kind) {
    return graph->cells[node].op == OP_SYMBOL && graph->cells[node].index % LEAF_KINDS == kind;
}

static Part part_of_leaf(const Step *step, Node leaf) {
    const size_t code = step->graph->cells[leaf].index / LEAF_KINDS;
    return (Part){.source = code / step->term_count, .term = code % step->term_count};
}

size_t vector_stage(const Step *step, Node vector) {
    return is_leaf(step->graph, vector, VALUE_LEAF) ? part_of_leaf(step, vector).source : SIZE_MAX;
}

/* Sums grow to the left, so that way is walked in a loop. */
Form form_of(const Graph *graph, Node node) {
    Form form = VECTOR;
    for (; graph->cells[node].op == OP_SUM && form == VECTOR; node = graph->cells[node].operand[0])
        form = form_of(graph, graph->cells[node].operand[1]);
    const Cell *cell = &graph->cells[node];
    if (form != VECTOR || node == ZERO_MATRIX || is_leaf(graph, node, TERM_LEAF))
        return form;
    if (cell->op == OP_SCALE || cell->op == OP_PRODUCT)
        return form_of(graph, cell->operand[cell->op == OP_PRODUCT]);
    return !is_matrix(graph, node) ? NUMBER : is_leaf(graph, node, VALUE_LEAF) ? STATE : MATRIX;
}

/* What multiplies a vector: a number, a function of A, and that function's value at A = 0. */
typedef struct Factor {
    Node coefficient, matrix, at_zero;
} Factor;

static const Factor UNIT = {ONE, IDENTITY, ONE};

static Factor product_of(Graph *g, Factor a, Factor b) {
    return (Factor){graph_multiply(g, a.coefficient, b.coefficient),
                    graph_multiply(g, a.matrix, b.matrix), graph_multiply(g, a.at_zero, b.at_zero)};
}

static Node whole_matrix(Graph *g, Factor a) {
    return graph_multiply(g, a.coefficient, a.matrix);
}

static Node whole_at_zero(Graph *g, Factor a) {
    return graph_multiply(g, a.coefficient, a.at_zero);
}

static mss_status count_part(Vectors *v) {
    return ++v->parts <= MAX_SCHEME_PARTS
               ? MSS_OK
               : BAD_INPUT(
                     v->error,
                     "with these noises and options, the scheme is past the limit of %d terms",
                     MAX_SCHEME_PARTS);
}

static mss_status function_of_linear(Vectors *v, Node node, Factor *out) {
    Graph *g = v->step->graph;
    const Cell cell = g->cells[node];
    Factor a = UNIT, b = UNIT;
    TRY(count_part(v));
    if (cell.op == OP_SYMBOL && !is_leaf(g, node, LINEAR_LEAF))
        return BAD_INPUT(v->error, is_leaf(g, node, JACOBIAN_LEAF)
                                       ? "a derivative can only multiply a vector; take functions "
                                         "of the linear part A instead"
                                       : "a vector stands where a matrix belongs; two vectors have "
                                         "no product, and a matrix goes to the left of its vector");
    if (cell.op > OP_SYMBOL)
        TRY(function_of_linear(v, cell.operand[0], &a));
    if (cell.op == OP_SUM || cell.op == OP_PRODUCT)
        TRY(function_of_linear(v, cell.operand[1], &b));
    const Node argument = whole_at_zero(g, a);
    switch (cell.op) {
    case OP_SYMBOL: *out = (Factor){ONE, v->linear, ZERO}; break;
    case OP_SCALE: *out = product_of(g, a, (Factor){cell.operand[1], IDENTITY, ONE}); break;
    case OP_PRODUCT: *out = product_of(g, a, b); break;
    case OP_SUM:
        *out = (Factor){ONE, graph_add(g, whole_matrix(g, a), whole_matrix(g, b)),
                        graph_add(g, argument, whole_at_zero(g, b))};
        break;
    case OP_INVERSE:
        if (argument == ZERO)
            return BAD_INPUT(v->error, "this inverse does not exist where A is singular; for "
                                       "inv(A)*(exp(h*A) - I), write h*phi1(h*A)");
        *out = (Factor){ONE, graph_function(g, OP_INVERSE, whole_matrix(g, a)),
                        graph_divide(g, ONE, argument)};
        break;
    case OP_EXPONENTIAL:
    case OP_PHI:
        *out = (Factor){ONE, graph_apply(g, cell.op, a.matrix, a.coefficient, cell.operand[2]),
                        graph_phi(g, argument, (unsigned)creal(node_value(g, cell.operand[2])))};
        break;
    default: *out = (Factor){ONE, node, node == IDENTITY ? ONE : ZERO};
    }
    return MSS_OK;
}

static bool has_jacobian(const Graph *graph, Node node) {
    const Cell *cell = &graph->cells[node];
    return cell->op == OP_SUM || cell->op == OP_PRODUCT || cell->op == OP_SCALE
               ? has_jacobian(graph, cell->operand[0]) || has_jacobian(graph, cell->operand[1])
               : is_leaf(graph, node, JACOBIAN_LEAF);
}

static mss_status add_part(Vectors *v, Part part, Factor factor, size_t stage) {
    Graph *g = v->step->graph;
    if (node_uses(g, factor.matrix, USES_INCREMENTS))
        return BAD_INPUT(
            v->error,
            "a function of A cannot hold a random variable; write that as a factor before it");
    part.coefficient = factor.coefficient;
    part.matrix = factor.matrix;
    part.weight = whole_at_zero(g, factor);
    stage_add_part(v->step, stage, part);
    return count_part(v);
}

static mss_status add_vector(Vectors *v, Node vector, Factor factor, size_t stage);

static mss_status add_image(Vectors *v, Node matrix, Node vector, Factor factor, size_t stage) {
    Graph *g = v->step->graph;
    const Cell cell = g->cells[matrix];
    if (!has_jacobian(g, matrix)) {
        Factor function;
        TRY(function_of_linear(v, matrix, &function));
        return add_vector(v, vector, product_of(g, factor, function), stage);
    }
    if (cell.op == OP_SUM) {
        TRY(add_image(v, cell.operand[0], vector, factor, stage));
        return add_image(v, cell.operand[1], vector, factor, stage);
    }
    if (cell.op != OP_SYMBOL)
        return add_image(v, cell.operand[0], graph_multiply(g, cell.operand[1], vector), factor,
                         stage);
    Part part = part_of_leaf(v->step, matrix);
    part.kind = DERIVATIVE;
    part.direction = step_add_stage(v->step);
    TRY(graph_status(g, v->error));
    v->step->stages[part.direction].tangent_at = part.source + 1;
    TRY(vector_into_stage(v, vector, part.direction));
    return add_part(v, part, factor, stage);
}

static mss_status add_summand(Vectors *v, Node vector, Factor factor, size_t stage) {
    Graph *g = v->step->graph;
    const Cell cell = g->cells[vector];
    if (is_zero(vector))
        return MSS_OK;
    if (cell.op == OP_SCALE)
        return add_vector(v, cell.operand[0],
                          product_of(g, factor, (Factor){cell.operand[1], IDENTITY, ONE}), stage);
    if (cell.op == OP_PRODUCT)
        return add_image(v, cell.operand[0], cell.operand[1], factor, stage);
    if (!is_leaf(g, vector, VALUE_LEAF) && !is_leaf(g, vector, TERM_LEAF))
        return BAD_INPUT(v->error,
                         "%s stands where a vector belongs; multiply it by one, such as Y or f(Y)",
                         is_matrix(g, vector) ? "a matrix" : "a number");
    Part part = part_of_leaf(v->step, vector);
    part.kind = is_leaf(g, vector, VALUE_LEAF) ? VALUE : TERM;
    return add_part(v, part, factor, stage);
}

static mss_status add_vector(Vectors *v, Node vector, Factor factor, size_t stage) {
    const Graph *g = v->step->graph;
    for (; g->cells[vector].op == OP_SUM; vector = g->cells[vector].operand[0])
        TRY(add_vector(v, g->cells[vector].operand[1], factor, stage));
    return add_summand(v, vector, factor, stage);
}

/* The parts come out last first. */
mss_status vector_into_stage(Vectors *v, Node vector, size_t stage) {
    TRY(add_vector(v, vector, UNIT, stage));
    TRY(graph_status(v->step->graph, v->error));
    Part *parts = v->step->stages[stage].parts;
    for (size_t i = 0, j = v->step->stages[stage].count; i + 1 < j; i++, j--) {
        const Part first = parts[i];
        parts[i] = parts[j - 1];
        parts[j - 1] = first;
    }
    return MSS_OK;
}
