#include "equation/roots.h"

/* The degree of whatever is not of the form, or has a square past quartic. */
enum { NO_FORM = 5 };

static bool is_negation(const Graph *g, Node a, Node b) {
    return g->cells[a].op == OP_NEGATE && g->cells[a].operand[0] == b;
}

/* The p of abs(p), max(p, 0) or max(0, p); else ZERO. */
static Node guard_argument(const Graph *g, const Cell *cell) {
    const Node test = cell->operand[0], yes = cell->operand[1], no = cell->operand[2];
    if (cell->op == OP_ABS || (cell->op == OP_SELECT && yes == test && no == ZERO))
        return test;
    const bool reversed = cell->op == OP_SELECT && yes == ZERO &&
                          (is_negation(g, test, no) || is_negation(g, no, test));
    return reversed ? no : ZERO;
}

static bool is_positive(const Graph *g, Node node) {
    return is_constant(g, node) && creal(node_value(g, node)) > 0;
}

/* Constants come out, so that sqrt(2 x) and sqrt(x) have one radicand. */
static RootForm root_of(Graph *g, RootForm a) {
    const Cell cell = g->cells[a.factor];
    const size_t constant = is_positive(g, cell.operand[0]) ? 0 : 1;
    const bool scaled = cell.op == OP_MULTIPLY && is_positive(g, cell.operand[constant]);
    return (RootForm){.radicand = scaled ? cell.operand[1 - constant] : a.factor,
                      .factor = scaled ? graph_function(g, OP_SQRT, cell.operand[constant]) : ONE,
                      .degree = a.radicand == ONE && a.degree < NO_FORM ? a.degree / 2 : NO_FORM};
}

static RootForm product_of(Graph *g, RootForm a, RootForm b) {
    const Node factor = graph_multiply(g, a.factor, b.factor);
    const unsigned degree = (unsigned)smaller(a.degree + b.degree, NO_FORM);
    if (a.radicand == b.radicand)
        return (RootForm){ONE, graph_multiply(g, a.radicand, factor), degree};
    return (RootForm){graph_multiply(g, a.radicand, b.radicand), factor, degree};
}

static RootForm form_of(Graph *g, Node node, const RootForm *of) {
    const Cell cell = g->cells[node];
    const RootForm a = of[cell.operand[0]], b = of[cell.operand[1]], none = {.degree = NO_FORM};
    if (cell.op == OP_VARIABLE)
        return cell.kind == VAR_STATE ? (RootForm){ONE, node, 2} : none;
    if (a.degree == NO_FORM || b.degree == NO_FORM)
        return none;
    switch (cell.op) {
    case OP_SQRT: return root_of(g, a);
    case OP_ABS: return root_of(g, product_of(g, a, a));
    case OP_MULTIPLY: return product_of(g, a, b);
    case OP_NEGATE: return (RootForm){a.radicand, graph_times(g, -1, a.factor), a.degree};
    case OP_DIVIDE:
        return b.degree == 0 ? (RootForm){a.radicand, graph_divide(g, a.factor, b.factor), a.degree}
                             : none;
    case OP_ADD:
    case OP_SUBTRACT:
        return a.radicand == b.radicand
                   ? (RootForm){a.radicand, graph_apply(g, cell.op, a.factor, b.factor, ZERO),
                                (unsigned)larger(a.degree, b.degree)}
                   : none;
    default: return none;
    }
}

mss_status find_root_forms(const Equation *equation, RootForms *forms, mss_error *error) {
    Graph *g = equation->graph;
    const size_t count = g->count;
    bool *needed = NEW(g->arena, bool, 2 * count), *under_root = needed + count;
    *forms = (RootForms){.of = NEW(g->arena, RootForm, count)};
    if (!needed || !forms->of)
        return NO_MEMORY(error);
    for (size_t m = 0; m < equation->term_count; m++)
        for (size_t i = 0; equation->terms[m].function && i < equation->dimension; i++)
            needed[equation->terms[m].function[i]] = true;
    for (size_t node = count; node-- > 0;) {
        const Cell *cell = &g->cells[node];
        for (size_t i = 0; needed[node] && i < COUNT(cell->operand); i++) {
            needed[cell->operand[i]] = true;
            under_root[cell->operand[i]] |= under_root[node] || cell->op == OP_SQRT;
        }
    }
    for (Node node = 0; node < count; node++) {
        const Node guarded = under_root[node] ? guard_argument(g, &g->cells[node]) : ZERO;
        if (!needed[node] || !node_uses(g, node, USES_STATE)) {
            forms->of[node] = (RootForm){.radicand = ONE, .factor = node};
        } else if (guarded == ZERO || forms->of[guarded].radicand != ONE) {
            forms->of[node] = form_of(g, node, forms->of);
        } else {
            forms->of[node] = forms->of[guarded];
            if (!GROW(g->arena, Node, forms->guarded, forms->guard_count))
                return NO_MEMORY(error);
            forms->guarded[forms->guard_count++] = forms->of[guarded].factor;
        }
    }
    return graph_status(g, error);
}
