#include "equation/linearise.h"

#include "equation/closure.h"
#include "equation/follow.h"
#include "expr/evaluate.h"

/* A state, with the values there of the terms' C functions. */
typedef struct StatePoint {
    size_t dimension;
    const Node *state;
    double time;
    double *calls, *slopes;
} StatePoint;

static bool replace_state(const void *context, Graph *target, const Cell *cell, Node *replacement) {
    const StatePoint *point = context;
    switch (cell->kind) {
    case VAR_STATE: /* the graph may still hold states that constraints took out */
        *replacement = cell->index < point->dimension ? point->state[cell->index] : ZERO;
        return true;
    case VAR_CALL:
        *replacement = graph_double(target, point->calls[cell->index], IS_ROUNDED);
        return true;
    case VAR_SLOPE:
        *replacement = graph_double(target, point->slopes[cell->index], IS_ROUNDED);
        return true;
    case VAR_TIME: *replacement = graph_constant(target, point->time); return true;
    default: return false;
    }
}

static mss_status call_functions(const Equation *equation, StatePoint *point, mss_error *error) {
    const size_t d = equation->dimension;
    Arena *arena = equation->graph->arena;
    double *x = NEW(arena, double, d);
    point->calls = NEW(arena, double, equation->term_count *d);
    point->slopes = NEW(arena, double, equation->term_count *d *d);
    if (!x || !point->calls || !point->slopes)
        return NO_MEMORY(error);
    for (size_t i = 0; i < d; i++) {
        if (node_uses(equation->graph, point->state[i], USES_AXIS | USES_COMPLEX))
            return BAD_INPUT(
                error,
                "with a C function, the equilibrium must be real and must not depend on an axis");
        x[i] = creal(node_value(equation->graph, point->state[i]));
    }
    for (size_t m = 0; m < equation->term_count; m++) {
        const Callback *callback = &equation->terms[m].callback;
        if (!callback->function)
            continue;
        callback->function(point->time, x, point->calls + m * d, callback->context);
        if (callback->jacobian)
            callback->jacobian(point->time, x, point->slopes + m * d * d, callback->context);
    }
    return MSS_OK;
}

/* In the derivative of x1 sqrt(x1^2 + x2^2) at 0, a zero multiplies 0/0. This takes such products
 * and quotients for 0, and check_equilibrium makes sure that it is their limit. */
static mss_status resolve_zero_factors(Graph *graph, size_t count, const Node **map,
                                       mss_error *error) {
    Node *resolved = arena_copy(graph->arena, *map, count, sizeof **map);
    if (!resolved)
        return NO_MEMORY(error);
    for (Node node = 0; node < count; node++) {
        const Cell cell = graph->cells[node];
        if (cell.op <= OP_PARAMETER || is_matrix(graph, node) || !(cell.uses & USES_STATE))
            continue;
        const Node a = resolved[cell.operand[0]], b = resolved[cell.operand[1]];
        const bool vanishes =
            cell.op == OP_MULTIPLY ? a == ZERO || b == ZERO : cell.op == OP_DIVIDE && a == ZERO;
        resolved[node] =
            vanishes ? ZERO : graph_apply(graph, cell.op, a, b, resolved[cell.operand[2]]);
    }
    *map = resolved;
    return graph_status(graph, error);
}

mss_status equation_substitute_at(const Equation *equation, double time, const Node *state,
                                  const Node **map, mss_error *error) {
    StatePoint point = {.dimension = equation->dimension, .state = state, .time = time};
    if (functions_use(equation, USES_CALL))
        TRY(call_functions(equation, &point, error));
    const size_t count = equation->graph->count;
    TRY(graph_import(equation->graph, equation->graph, replace_state, &point, map, error));
    return resolve_zero_factors(equation->graph, count, map, error);
}

mss_status equation_differentiate(const Equation *equation, Derivatives *derivatives,
                                  mss_error *error) {
    *derivatives = (Derivatives){
        .jacobians = NEW(equation->graph->arena, Jacobian, equation_all_terms(equation))};
    if (!derivatives->jacobians)
        return NO_MEMORY(error);
    for (size_t m = 0; m < equation_all_terms(equation); m++) {
        Jacobian *jacobian = &derivatives->jacobians[m];
        if (equation->terms[m].function)
            TRY(graph_jacobian(equation->graph, equation->terms[m].function, equation->dimension,
                               jacobian, error));
        for (size_t k = 0; k < jacobian->count; k++)
            derivatives->uses |= equation->graph->cells[jacobian->partials[k].node].uses;
    }
    return MSS_OK;
}

mss_status require_jacobians(const Equation *equation, mss_error *error) {
    for (size_t m = 0; m < equation->term_count; m++)
        if (equation->terms[m].callback.function && !equation->terms[m].callback.jacobian)
            return BAD_INPUT(error, "stability needs the Jacobian of the C function of term %zu",
                             m);
    return MSS_OK;
}

static mss_status take_jacobians(Equation *equation, mss_error *error) {
    Graph *graph = equation->graph;
    const size_t d = equation->dimension;
    Derivatives derivatives;
    const Node *there = NULL;
    TRY(equation_differentiate(equation, &derivatives, error));
    if (derivatives.uses & USES_STATE)
        TRY(equation_settle(equation, error));
    TRY(equation_substitute(equation, equation->equilibrium, &there, error));
    const Jacobian *jacobians = derivatives.jacobians;
    for (size_t m = 0; m < equation_all_terms(equation); m++) {
        Term *term = &equation->terms[m];
        term->function = NULL;
        if (jacobians[m].count == 0)
            continue;
        Node *entries = NEW(graph->arena, Node, d * d);
        if (!entries)
            return NO_MEMORY(error);
        for (const Partial *p = jacobians[m].partials;
             p < jacobians[m].partials + jacobians[m].count; p++)
            entries[p->row * d + p->column] = there[p->node];
        term->rest = graph_add(graph, term->rest, graph_entries(graph, entries, d * d));
    }
    return graph_status(graph, error);
}

mss_status equation_linearise(Equation *equation, mss_error *error) {
    if (equation_has_functions(equation)) {
        TRY(require_jacobians(equation, error));
        TRY(equation_close(equation, FOR_RATES, &(Closure){0}, error));
        TRY(take_jacobians(equation, error));
    }
    return equation->place.axis_count == 0 ? check_requirements(equation, error) : MSS_OK;
}

/* Whether a function treats the state in a way that has no derivative of the given kind. */
static mss_status uses_operation(const Equation *equation, bool (*wanted)(Op), bool *found,
                                 mss_error *error) {
    const Graph *graph = equation->graph;
    *found = false;
    for (size_t m = 0; m < equation->term_count; m++) {
        if (!equation->terms[m].function)
            continue;
        const bool *needed =
            graph_needed(graph, graph->arena, equation->terms[m].function, equation->dimension);
        if (!needed)
            return NO_MEMORY(error);
        for (Node node = 0; node < graph->count; node++)
            *found |= needed[node] && wanted(graph->cells[node].op) &&
                      node_uses(graph, graph->cells[node].operand[0], USES_STATE);
    }
    return MSS_OK;
}

static bool jumps(Op op) {
    return op == OP_SELECT || op == OP_FLOOR;
}

static bool is_not_analytic(Op op) {
    return op == OP_ABS || op == OP_REAL || op == OP_IMAGINARY;
}

mss_status functions_fold(const Equation *equation, bool *folding, mss_error *error) {
    return uses_operation(equation, is_not_analytic, folding, error);
}

mss_status equation_is_affine(const Equation *equation, const Derivatives *derivatives,
                              bool *affine, mss_error *error) {
    bool jumping = false, folding = false;
    TRY(uses_operation(equation, jumps, &jumping, error));
    TRY(functions_fold(equation, &folding, error));
    *affine = !(derivatives->uses & (USES_STATE | USES_TIME)) && !jumping && !folding;
    return MSS_OK;
}

/* [matrix offset; 0 0] as a node. */
static mss_status bordered(Graph *graph, size_t n, const double *matrix, const double *offset,
                           Node *node, mss_error *error) {
    DataMatrix *data = NEW(graph->arena, DataMatrix, 1);
    double *entries = NEW(graph->arena, double, (n + 1) * (n + 1));
    if (!data || !entries)
        return NO_MEMORY(error);
    for (size_t i = 0; i < n; i++) {
        if (matrix)
            vector_copy(n, matrix + i * n, entries + i * (n + 1));
        entries[i * (n + 1) + n] = offset ? offset[i] : 0;
    }
    *data = (DataMatrix){.rows = n + 1, .columns = n + 1, .real = entries};
    *node = graph_data(graph, data);
    return MSS_OK;
}

mss_status equation_homogenise(Equation *equation, size_t *order, mss_error *error) {
    Graph *graph = equation->graph;
    const size_t d = equation->dimension, count = equation_all_terms(equation);
    TRY(require_dense_size(d, "the prediction of moments", error));
    const Term *affine = arena_copy(graph->arena, equation->terms, count, sizeof(Term));
    Node *origin = NEW(graph->arena, Node, d), *parts = NEW(graph->arena, Node, 2 * count);
    double **matrices = NEW(graph->arena, double *, 2 * count),
           *offset = NEW(graph->arena, double, 2 * d);
    if (!affine || !origin || !parts || !matrices || !offset)
        return NO_MEMORY(error);
    if (functions_use(equation, USES_COMPLEX))
        *order = 2 * d;
    const Node *there = NULL;
    TRY(equation_substitute(equation, origin, &there, error));
    TRY(take_jacobians(equation, error));
    for (size_t m = 0; m < count; m++) {
        parts[2 * m] = equation->terms[m].linear;
        parts[2 * m + 1] = equation->terms[m].rest;
    }
    TRY(evaluate_matrices(graph->arena, graph, d, parts, 2 * count, order, matrices, error));
    for (size_t m = 0; m < count; m++) {
        for (size_t i = 0; affine[m].function && i < *order; i++) {
            const Complex value =
                node_value(graph, there[affine[m].function[*order == d ? i : i / 2]]);
            offset[i] = *order > d && i % 2 ? cimag(value) : creal(value);
        }
        TRY(bordered(graph, *order, matrices[2 * m], NULL, &equation->terms[m].linear, error));
        TRY(bordered(graph, *order, matrices[2 * m + 1], affine[m].function ? offset : NULL,
                     &equation->terms[m].rest, error));
    }
    equation->dimension = *order + 1;
    equation->equilibrium = NULL;
    equation->homogenised = true;
    return graph_status(graph, error);
}
