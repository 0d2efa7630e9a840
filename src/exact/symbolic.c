/* From an exact graph to expressions, and back. */
#include "exact/balls.h"
#include "exact/expression.h"
#include "expr/rounding.h"

#include <math.h>
#include <string.h>

enum { HIGHEST_POWER = 2048, HIGHEST_ROOT = 64, SIGN_PRECISION = 256 };

#define NOT_POLYNOMIAL "its step is no polynomial in the increments"

typedef struct Translation {
    Algebra *a;
    const Graph *graph;
    const Expression *axes;
    Expression *values;
} Translation;

static Ratio exact_double(Algebra *a, Complex value) {
    if (cimag(value) != 0 || !isfinite(creal(value)))
        return algebra_give_up(a, "it has coefficients that are complex or not finite");
    arf_t binary;
    fmpq_t number;
    fl.arf_init(binary);
    fl.fmpq_init(number);
    fl.arf_set_d(binary, creal(value));
    fl.arf_get_fmpq(number, binary);
    const Ratio result = ratio_number(a, number);
    fl.arf_clear(binary);
    fl.fmpq_clear(number);
    return result;
}

static bool is_positive(const Translation *t, Node test) {
    const Ratio value = expression_ratio(t->a, t->values[test]);
    if (ratio_is_number(t->a, value, NULL))
        return fl.fmpq_sgn(value.top->content) > 0;
    Balls balls = {.graph = t->graph, .order = 1, .precision = SIGN_PRECISION};
    balls_evaluate(&balls, &test, 1);
    const bool positive = fl.arb_is_positive(acb_realref(balls_number(&balls, test)));
    if (!positive && !fl.arb_is_negative(acb_realref(balls_number(&balls, test))))
        algebra_give_up(t->a, node_uses(t->graph, test, USES_INCREMENTS)
                                  ? NOT_POLYNOMIAL
                                  : "its form depends on the sign of a symbol");
    balls_clear(&balls);
    return positive;
}

/* A function's value stands for itself, unless it varies with the equation or by chance. */
static Expression function_value(Algebra *a, Op op, Ratio first, Ratio second) {
    const Ratio both[] = {first, second};
    for (size_t k = 0; k < COUNT(both); k++)
        if (poly_varies(a, both[k].top) || poly_varies(a, both[k].bottom))
            algebra_give_up(a, NOT_POLYNOMIAL);
    return expression_of(a, ratio_adjoin(a, (Generator){.op = op, .operands = {first, second}}));
}

static Expression power_of(Algebra *a, Expression base, Ratio exponent) {
    const fmpq *ratio = exponent.top->content;
    if (!ratio_is_number(a, exponent, NULL) ||
        fl.fmpz_cmp_ui(fmpq_denref(ratio), HIGHEST_ROOT) > 0 ||
        fabs(fl.fmpz_get_d(fmpq_numref(ratio))) > HIGHEST_POWER)
        return function_value(a, OP_POWER, expression_ratio(a, base), exponent);
    const slong power = fl.fmpz_get_si(fmpq_numref(ratio)),
                degree = fl.fmpz_get_si(fmpq_denref(ratio));
    if (degree > 1) {
        const Ratio radicand = expression_ratio(a, base);
        base = expression_of(a, poly_varies(a, radicand.top) || poly_varies(a, radicand.bottom)
                                    ? algebra_give_up(a, NOT_POLYNOMIAL)
                                    : ratio_root(a, radicand, (ulong)degree));
    }
    Expression result = expression_of(a, a->one);
    for (slong k = 0; k < labs(power); k++)
        result = expression_multiply(a, result, base);
    return power < 0 ? expression_inverse(a, result) : result;
}

/* (exp(z) - its first `order` terms)/z^order */
static Expression phi_of(Algebra *a, Expression z, ulong order) {
    const Ratio exponent = expression_ratio(a, z);
    Expression value = poly_varies(a, exponent.top) || z.count == 0
                           ? expression_exp(a, exponent)
                           : function_value(a, OP_EXP, exponent, a->zero);
    ulong factorial = 1;
    for (ulong k = 0; k < order; factorial *= ++k)
        if (z.count > 0)
            value = expression_multiply(
                a, expression_add(a, value, expression_of(a, ratio_fraction(a, -1, factorial))),
                expression_inverse(a, z));
    return z.count > 0 ? value : expression_of(a, ratio_fraction(a, 1, factorial));
}

static Expression floor_of(Algebra *a, Ratio value) {
    if (!ratio_is_number(a, value, NULL))
        return function_value(a, OP_FLOOR, value, a->zero);
    fmpq_t whole;
    fl.fmpq_init(whole);
    fl.fmpz_fdiv_q(fmpq_numref(whole), fmpq_numref(value.top->content),
                   fmpq_denref(value.top->content));
    const Ratio result = ratio_number(a, whole);
    fl.fmpq_clear(whole);
    return expression_of(a, result);
}

static Expression variable_value(const Translation *t, const Cell *cell) {
    Algebra *a = t->a;
    if (cell->op == OP_CONSTANT)
        return expression_of(a,
                             algebra_give_up(a, "it has a coefficient that is only known rounded"));
    if (cell->kind == VAR_AXIS)
        return t->axes[cell->index];
    return expression_of(a, cell->kind == VAR_DW ? ratio_generator(a, INCREMENT)
                            : cell->kind == VAR_NORM
                                ? algebra_give_up(a, "its step has norms in it")
                                : algebra_give_up(a, NOT_POLYNOMIAL));
}

static Expression translate(const Translation *t, const Cell *cell) {
    Algebra *a = t->a;
    const Expression p = t->values[cell->operand[0]], q = t->values[cell->operand[1]];
    const Ratio minus_one = ratio_fraction(a, -1, 1);
    const Op op = exact_op(cell);
    switch (op) {
    case OP_CONSTANT: return expression_of(a, exact_double(a, cell->value));
    case OP_VARIABLE: return variable_value(t, cell);
    case OP_ZERO_MATRIX:
    case OP_IMAGINARY: return (Expression){0};
    case OP_IDENTITY: return expression_of(a, a->one);
    case OP_PARAMETER:
    case OP_REAL: return p;
    case OP_ADD:
    case OP_SUM: return expression_add(a, p, q);
    case OP_SUBTRACT: return expression_add(a, p, expression_scale(a, minus_one, q));
    case OP_NEGATE: return expression_scale(a, minus_one, p);
    case OP_MULTIPLY:
    case OP_SCALE:
    case OP_PRODUCT: return expression_multiply(a, p, q);
    case OP_DIVIDE: return expression_multiply(a, p, expression_inverse(a, q));
    case OP_INVERSE: return expression_inverse(a, p);
    case OP_POWER: return power_of(a, p, expression_ratio(a, q));
    case OP_SQRT: return power_of(a, p, ratio_fraction(a, 1, 2));
    case OP_EXP: return phi_of(a, p, 0);
    case OP_EXPONENTIAL:
    case OP_PHI:
        return phi_of(a, expression_multiply(a, p, q),
                      (ulong)creal(node_value(t->graph, cell->operand[2])));
    case OP_SELECT: return is_positive(t, cell->operand[0]) ? q : t->values[cell->operand[2]];
    case OP_ABS: return is_positive(t, cell->operand[0]) ? p : expression_scale(a, minus_one, p);
    case OP_FLOOR: return floor_of(a, expression_ratio(a, p));
    default: return function_value(a, op, expression_ratio(a, p), a->zero);
    }
}

const Expression *expressions_of(Algebra *a, const Graph *graph, const Expression *axes,
                                 const Node *outputs, size_t count) {
    const Translation t = {a, graph, axes, algebra_keep(a, graph->count, sizeof(Expression))};
    bool *needed = algebra_keep(a, graph->count, sizeof *needed);
    graph_mark_needed(graph, outputs, count, needed);
    for (Node node = 0; node < graph->count && !a->obstacle; node++)
        if (needed[node])
            t.values[node] = translate(&t, &graph->cells[node]);
    return t.values;
}

static Node whole_node(Graph *graph, const fmpz_t value) {
    char *digits = fl.fmpz_get_str(NULL, 10, value);
    const bool negative = *digits == '-';
    const Node size = graph_literal(graph, digits + negative, strlen(digits + negative));
    fl.flint_free(digits);
    return graph_times(graph, negative ? -1 : 1, size);
}

static Node poly_node(Algebra *a, const Poly *p, Graph *graph, Node x, Node y) {
    Node sum = ZERO;
    for (slong k = 0; k < p->zpoly->length; k++) {
        ulong powers[GENERATORS];
        Node term = whole_node(graph, p->zpoly->coeffs + k);
        fl.fmpq_mpoly_get_term_exp_ui(powers, p, k, a->context);
        for (slong g = 0; g < a->generator_count; g++)
            if (powers[g] > 0)
                term = graph_multiply(graph, term,
                                      graph_apply(graph, OP_POWER,
                                                  g == X   ? x
                                                  : g == Y ? y
                                                           : generator_node(a, g, graph),
                                                  graph_constant(graph, (double)powers[g]), ZERO));
        sum = graph_add(graph, sum, term);
    }
    return graph_multiply(graph, sum,
                          graph_divide(graph, whole_node(graph, fmpq_numref(p->content)),
                                       whole_node(graph, fmpq_denref(p->content))));
}

static Node constant_node(Algebra *a, Ratio r, Graph *graph) {
    return graph_divide(graph, poly_node(a, r.top, graph, ZERO, ZERO),
                        poly_node(a, r.bottom, graph, ZERO, ZERO));
}

Node generator_node(Algebra *a, slong generator, Graph *graph) {
    const Generator *g = &a->generators[generator];
    if (!g->operands[0].top)
        return graph_double(graph, NAN, IS_ROUNDED);
    const Node first = constant_node(a, g->operands[0], graph);
    return g->degree > 0
               ? graph_apply(graph, OP_POWER, first,
                             constant_node(a, ratio_fraction(a, 1, g->degree), graph), ZERO)
               : graph_apply(graph, g->op, first, constant_node(a, g->operands[1], graph), ZERO);
}

Node expression_node(Algebra *a, Expression p, Graph *graph, Node x, Node y) {
    Node sum = ZERO;
    for (size_t k = 0; k < p.count; k++)
        sum = graph_add(
            graph, sum,
            graph_multiply(
                graph, poly_node(a, p.modes[k].factor.top, graph, x, y),
                graph_function(graph, OP_EXP, poly_node(a, p.modes[k].exponent.top, graph, x, y))));
    return sum;
}
