#include "verify/quadratics.h"

#include <math.h>

enum { TOO_HIGH = 3 };

/* A node without the moduli that are only squared, and a bound on its degree in the states. */
typedef struct WithDegree {
    Node node;
    size_t degree;
} WithDegree;

static bool is_sum_of_squares(const Graph *graph, Node node) {
    const Cell *cell = &graph->cells[node];
    return cell->op == OP_ADD ? is_sum_of_squares(graph, cell->operand[0]) &&
                                    is_sum_of_squares(graph, cell->operand[1])
                              : cell->op == OP_MULTIPLY && cell->operand[0] == cell->operand[1];
}

static WithDegree square_of(Graph *graph, Node node, const WithDegree *done) {
    const Cell cell = graph->cells[node];
    if (cell.op == OP_SQRT && is_sum_of_squares(graph, cell.operand[0]))
        return done[cell.operand[0]];
    const WithDegree root = done[cell.op == OP_ABS ? cell.operand[0] : node];
    return (WithDegree){graph_multiply(graph, root.node, root.node),
                        smaller(2 * root.degree, TOO_HIGH)};
}

static WithDegree as_polynomial(Graph *graph, Node node, const WithDegree *done) {
    const Cell cell = graph->cells[node];
    if (!(cell.uses & USES_STATE) || cell.op == OP_VARIABLE)
        return (WithDegree){node, node_uses(graph, node, USES_STATE)};
    if (cell.op == OP_MULTIPLY && cell.operand[0] == cell.operand[1])
        return square_of(graph, cell.operand[0], done);
    const WithDegree a = done[cell.operand[0]], b = done[cell.operand[1]],
                     c = done[cell.operand[2]];
    size_t degree = TOO_HIGH;
    if (cell.op == OP_ADD || cell.op == OP_SUBTRACT || cell.op == OP_NEGATE)
        degree = larger(a.degree, b.degree);
    else if (cell.op == OP_MULTIPLY || (cell.op == OP_DIVIDE && b.degree == 0))
        degree = smaller(a.degree + b.degree, TOO_HIGH);
    else if (cell.op == OP_SELECT && a.degree == 0)
        degree = larger(b.degree, c.degree);
    return (WithDegree){
        degree < TOO_HIGH ? graph_apply(graph, cell.op, a.node, b.node, c.node) : node, degree};
}

static mss_status differentiate(Graph *graph, size_t order, size_t degree, QuadraticPart *part,
                                mss_error *error) {
    Node *nodes = NEW(graph->arena, Node, order);
    const Jacobian *gradient = &part->gradient;
    if (!nodes)
        return NO_MEMORY(error);
    nodes[0] = part->value;
    TRY(graph_jacobian(graph, nodes, order, &part->gradient, error));
    nodes[0] = ZERO;
    for (size_t k = 0; k < gradient->count; k++)
        nodes[gradient->partials[k].column] = gradient->partials[k].node;
    return degree == 2 ? graph_jacobian(graph, nodes, order, &part->hessian, error) : MSS_OK;
}

static mss_status create_evaluator(Graph *graph, size_t count, Quadratics *q, mss_error *error) {
    Node *outputs = NULL;
    size_t total = 0;
    for (size_t k = 0; k < 2 * count; k++) {
        const QuadraticPart *part = &q->parts[k / 2][k % 2];
        for (size_t i = 0; i <= part->hessian.count + part->gradient.count; i++) {
            if (!GROW(graph->arena, Node, outputs, total))
                return NO_MEMORY(error);
            outputs[total++] = i == 0 ? part->value
                               : i <= part->hessian.count
                                   ? part->hessian.partials[i - 1].node
                                   : part->gradient.partials[i - 1 - part->hessian.count].node;
        }
    }
    TRY(graph_status(graph, error));
    Arena scratch = {0}; /* scalars need none after this */
    const mss_status status =
        evaluator_create(&q->evaluator, graph->arena, &scratch, graph, 1, outputs, total, error);
    q->evaluator.scratch = NULL;
    arena_free(&scratch);
    return status;
}

mss_status quadratics_create(Graph *graph, size_t order, size_t degree, const Flat *observables,
                             size_t count, Quadratics *q, mss_error *error) {
    const size_t known = graph->count;
    Node *parts = NEW(graph->arena, Node, 2 * count);
    for (size_t k = 0; parts && k < 2 * count; k++)
        parts[k] = observables[k / 2].part[k % 2];
    const bool *needed = parts ? graph_needed(graph, graph->arena, parts, 2 * count) : NULL;
    WithDegree *done = NEW(graph->arena, WithDegree, known);
    *q = (Quadratics){.found = NEW(graph->arena, bool, count),
                      .parts = arena_array(graph->arena, count, sizeof *q->parts)};
    if (!needed || !done || !q->found || !q->parts)
        return NO_MEMORY(error);
    for (Node node = 0; node < known; node++)
        if (needed[node])
            done[node] = as_polynomial(graph, node, done);
    for (size_t k = 0; k < count; k++) {
        q->found[k] = larger(done[parts[2 * k]].degree, done[parts[2 * k + 1]].degree) <= degree;
        for (size_t i = 0; q->found[k] && i < 2; i++) {
            q->parts[k][i].value = done[parts[2 * k + i]].node;
            if (done[parts[2 * k + i]].degree > 0)
                TRY(differentiate(graph, order, done[parts[2 * k + i]].degree, &q->parts[k][i],
                                  error));
        }
    }
    return create_evaluator(graph, count, q, error);
}

void quadratics_evaluate(Quadratics *quadratics, double t, const double *mean) {
    Evaluator *evaluator = &quadratics->evaluator;
    evaluator->variables[VAR_TIME] = &t;
    evaluator->variables[VAR_STATE] = mean;
    evaluator_run_scalars(evaluator);
    evaluator->variables[VAR_TIME] = NULL;
}

/* On the paths, a root or a logarithm of a negative number is NaN. */
static double real_value(const Quadratics *quadratics, Node node) {
    const Complex value = quadratics->evaluator.scalars[node];
    return cimag(value) == 0 ? creal(value) : NAN;
}

Complex quadratic_mean(const Quadratics *quadratics, size_t observable, const double *covariance,
                       size_t stride) {
    double sums[2];
    for (size_t i = 0; i < 2; i++) {
        const QuadraticPart *part = &quadratics->parts[observable][i];
        sums[i] = real_value(quadratics, part->value);
        for (size_t k = 0; k < part->hessian.count; k++) {
            const Partial *entry = &part->hessian.partials[k];
            sums[i] += real_value(quadratics, entry->node) / 2 *
                       covariance[entry->row * stride + entry->column];
        }
    }
    return complex_from(sums[0], sums[1]);
}

double affine_variance(const Quadratics *quadratics, size_t observable, const double *covariance,
                       size_t stride) {
    double sum = 0;
    for (size_t i = 0; i < 2; i++) {
        const Jacobian *gradient = &quadratics->parts[observable][i].gradient;
        for (size_t k = 0; k < gradient->count * gradient->count; k++) {
            const Partial *a = &gradient->partials[k / gradient->count],
                          *b = &gradient->partials[k % gradient->count];
            sum += real_value(quadratics, a->node) * real_value(quadratics, b->node) *
                   covariance[a->column * stride + b->column];
        }
    }
    return sum < 0 ? 0 : sum;
}
