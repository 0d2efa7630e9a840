#include "equation/linearise.h"

#include "expr/derive.h"
#include "expr/evaluate.h"
#include "expr/scalar.h"

#include <math.h>

/* The residual that an equilibrium may have, relative to the terms that cancel in it. */
static const double EQUILIBRIUM_TOLERANCE = 1e-6;

/* A state, with the values there of the terms' C functions. */
typedef struct StatePoint {
    const Node *state;
    double *calls, *slopes;
} StatePoint;

static bool replace_state(const void *context, Graph *target, const Cell *cell, Node *replacement) {
    const StatePoint *point = context;
    switch (cell->kind) {
    case VAR_STATE: *replacement = point->state[cell->index]; return true;
    case VAR_CALL: *replacement = graph_constant(target, point->calls[cell->index]); return true;
    case VAR_SLOPE: *replacement = graph_constant(target, point->slopes[cell->index]); return true;
    case VAR_TIME: *replacement = ZERO; return true;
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
        callback->function(0, x, point->calls + m * d, callback->context);
        if (callback->jacobian)
            callback->jacobian(0, x, point->slopes + m * d * d, callback->context);
    }
    return MSS_OK;
}

/* In the derivative of x1 sqrt(x1^2 + x2^2) at 0, a zero multiplies 0/0. This takes such products
 * and quotients for 0, and check_side makes sure that it is their limit. */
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

mss_status equation_substitute(const Equation *equation, const Node *state, const Node **map,
                               mss_error *error) {
    StatePoint point = {.state = state};
    if (functions_use(equation, USES_CALL))
        TRY(call_functions(equation, &point, error));
    const size_t count = equation->graph->count;
    TRY(graph_import(equation->graph, equation->graph, replace_state, &point, map, error));
    return resolve_zero_factors(equation->graph, count, map, error);
}

mss_status equation_differentiate(const Equation *equation, Derivatives *derivatives,
                                  mss_error *error) {
    *derivatives =
        (Derivatives){.jacobians = NEW(equation->graph->arena, Jacobian, equation->term_count)};
    if (!derivatives->jacobians)
        return NO_MEMORY(error);
    for (size_t m = 0; m < equation->term_count; m++) {
        Jacobian *jacobian = &derivatives->jacobians[m];
        if (equation->terms[m].function)
            TRY(graph_jacobian(equation->graph, equation->terms[m].function, equation->dimension,
                               jacobian, error));
        for (size_t k = 0; k < jacobian->count; k++)
            derivatives->uses |= equation->graph->cells[jacobian->partials[k].node].uses;
    }
    return MSS_OK;
}

static mss_status differentiate(const Equation *equation, Jacobian **jacobians, unsigned *uses,
                                mss_error *error) {
    for (size_t m = 0; m < equation->term_count; m++)
        if (equation->terms[m].callback.function && !equation->terms[m].callback.jacobian)
            return BAD_INPUT(error, "stability needs the Jacobian of the C function of term %zu",
                             m);
    Derivatives derivatives;
    TRY(equation_differentiate(equation, &derivatives, error));
    *jacobians = derivatives.jacobians;
    *uses = derivatives.uses;
    return MSS_OK;
}

mss_status equation_linearise(Equation *equation, mss_error *error) {
    if (!equation_has_functions(equation))
        return MSS_OK;
    Graph *graph = equation->graph;
    const size_t d = equation->dimension;
    Jacobian *jacobians = NULL;
    const Node *there = NULL;
    unsigned uses = 0;
    TRY(differentiate(equation, &jacobians, &uses, error));
    TRY(equation_substitute(equation, equation->equilibrium, &there, error));
    for (size_t m = 0; m < equation->term_count; m++) {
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

static mss_status is_affine_in_state(const Equation *equation, unsigned slope_uses, bool *affine,
                                     mss_error *error) {
    bool jumping = false, folding = false;
    TRY(uses_operation(equation, jumps, &jumping, error));
    TRY(uses_operation(equation, is_not_analytic, &folding, error));
    *affine = !(slope_uses & (USES_STATE | USES_TIME)) && !jumping && !folding;
    return MSS_OK;
}

mss_status equation_is_affine(const Equation *equation, bool *affine, mss_error *error) {
    Jacobian *jacobians = NULL;
    unsigned uses = 0;
    *affine = false;
    if (functions_use(equation, USES_TIME | USES_CALL))
        return MSS_OK;
    TRY(differentiate(equation, &jacobians, &uses, error));
    return is_affine_in_state(equation, uses, affine, error);
}

/* The equation around its equilibrium. */
typedef struct Neighbourhood {
    const Equation *equation;
    Jacobian *jacobians;
    const Node *there;
    double **matrices; /* of the terms */
    size_t order;
} Neighbourhood;

static bool differ(Complex a, Complex b) {
    return !(cabs(a - b) <= 1e-6 * (1 + cabs(a)));
}

/* Looks just beside the equilibrium, where a kink or a jump shows. */
static mss_status check_side(const Neighbourhood *near, double side, mss_error *error) {
    const Equation *equation = near->equation;
    Graph *graph = equation->graph;
    Node *state = NEW(graph->arena, Node, equation->dimension);
    if (!state)
        return NO_MEMORY(error);
    for (size_t i = 0; i < equation->dimension; i++) {
        const Complex x = node_value(graph, equation->equilibrium[i]);
        state[i] = graph_constant(graph, x + side * (1 + 1 / (double)(i + 1)) *
                                                 fmax(1e-100, 1e-15 * cabs(x)));
    }
    const Node *beside = NULL;
    TRY(equation_substitute(equation, state, &beside, error));
    for (size_t m = 0; m < equation->term_count; m++) {
        bool rough = false;
        for (size_t k = 0; k < near->jacobians[m].count; k++) {
            const Node node = near->jacobians[m].partials[k].node;
            rough |= !is_finite(node_value(graph, near->there[node])) ||
                     differ(node_value(graph, near->there[node]), node_value(graph, beside[node]));
        }
        for (size_t i = 0; equation->terms[m].function && i < equation->dimension; i++) {
            const Node node = equation->terms[m].function[i];
            rough |= differ(node_value(graph, near->there[node]), node_value(graph, beside[node]));
        }
        if (rough)
            return BAD_INPUT(error,
                             "the %s has no derivative at the equilibrium, so there is no "
                             "linearisation; give another 'equilibrium'",
                             m == 0 ? "drift" : "noise");
    }
    return MSS_OK;
}

/* The largest component of a term at the equilibrium that is not just cancellation; else 0. */
static mss_status residual_of(const Neighbourhood *near, size_t m, double *residual,
                              size_t *component, mss_error *error) {
    const Equation *equation = near->equation;
    const Graph *graph = equation->graph;
    const size_t d = equation->dimension, n = near->order, parts = n / d;
    double *size = NEW(graph->arena, double, d);
    if (!size)
        return NO_MEMORY(error);
    for (const Partial *p = near->jacobians[m].partials;
         p && p < near->jacobians[m].partials + near->jacobians[m].count; p++)
        size[p->row] += cabs(node_value(graph, near->there[p->node]) *
                             node_value(graph, equation->equilibrium[p->column]));
    *residual = 0;
    for (size_t i = 0; i < d; i++) {
        Complex sum = equation->terms[m].function
                          ? node_value(graph, near->there[equation->terms[m].function[i]])
                          : 0;
        for (size_t j = 0; near->matrices[m] && j < d; j++) {
            const double *block = near->matrices[m] + parts * (i * n + j);
            const Complex product = complex_from(block[0], parts == 2 ? block[n] : 0) *
                                    node_value(graph, equation->equilibrium[j]);
            sum += product;
            size[i] += cabs(product);
        }
        if (cabs(sum) > fmax(*residual, EQUILIBRIUM_TOLERANCE * size[i] + 1e-14)) {
            *residual = cabs(sum);
            *component = i;
        }
    }
    return MSS_OK;
}

static mss_status evaluate_terms(Neighbourhood *near, mss_error *error) {
    const Equation *equation = near->equation;
    Arena *arena = equation->graph->arena;
    Node *nodes = NEW(arena, Node, equation->term_count);
    near->matrices = NEW(arena, double *, equation->term_count);
    if (!nodes || !near->matrices)
        return NO_MEMORY(error);
    for (size_t m = 0; m < equation->term_count; m++)
        nodes[m] = term_matrix(equation->graph, &equation->terms[m]);
    return evaluate_matrices(arena, equation->graph, equation->dimension, nodes,
                             equation->term_count, &near->order, near->matrices, error);
}

/* abs and conj have no complex derivative; it is enough that the Jacobians come out zero. */
static mss_status check_analytic(const Neighbourhood *near, mss_error *error) {
    const Equation *equation = near->equation;
    bool complex_found = near->order > equation->dimension || functions_use(equation, USES_COMPLEX),
         moved = false, folding = false;
    for (size_t i = 0; i < equation->dimension; i++) {
        complex_found |= node_uses(equation->graph, equation->equilibrium[i], USES_COMPLEX);
        moved |= equation->equilibrium[i] != ZERO;
    }
    TRY(uses_operation(equation, is_not_analytic, &folding, error));
    if (!complex_found || !folding)
        return MSS_OK;
    for (size_t m = 0; m < equation->term_count; m++)
        for (size_t k = 0; k < near->jacobians[m].count; k++)
            moved |= near->there[near->jacobians[m].partials[k].node] != ZERO;
    if (moved)
        return BAD_INPUT(error,
                         "abs, real, imag and conj of a complex state have no complex derivative; "
                         "write linear parts as matrices, or the equation in real components");
    return MSS_OK;
}

mss_status check_equilibrium(const Equation *equation, Linearity *linearity, mss_error *error) {
    *linearity = (Linearity){.affine = true};
    if (!equation_has_functions(equation))
        return MSS_OK;
    Neighbourhood near = {.equation = equation};
    unsigned uses = 0;
    TRY(differentiate(equation, &near.jacobians, &uses, error));
    TRY(is_affine_in_state(equation, uses, &linearity->affine, error));
    if (uses & USES_TIME)
        return BAD_INPUT(error,
                         "the Jacobian of a function depends on t, so the equation has no single "
                         "stability matrix; 'moments' and 'simulate' can show its growth");
    for (size_t i = 0; !linearity->affine && equation->terms[0].function && i < equation->dimension;
         i++)
        if (node_uses(equation->graph, equation->terms[0].function[i], USES_TIME))
            return BAD_INPUT(error, "the drift is nonlinear and forced in time, so it has no "
                                    "equilibrium; 'moments' and 'simulate' can show its growth");
    TRY(equation_substitute(equation, equation->equilibrium, &near.there, error));
    TRY(evaluate_terms(&near, error));
    TRY(check_analytic(&near, error));
    if (!linearity->affine) {
        TRY(check_side(&near, 1, error));
        TRY(check_side(&near, -1, error));
    }
    for (size_t m = 0; m < equation->term_count; m++) {
        double residual = 0;
        size_t component = 0;
        TRY(residual_of(&near, m, &residual, &component, error));
        if (m == 0 && residual > 0 && !linearity->affine)
            return BAD_INPUT(error,
                             "the drift does not vanish at the equilibrium: the residual is %.6g "
                             "in component %zu; give a zero of the drift as 'equilibrium'",
                             residual, component + 1);
        linearity->noise_left_out |= m > 0 && residual > 0;
    }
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
    const size_t d = equation->dimension, count = equation->term_count;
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
    TRY(equation_linearise(equation, error));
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
    return graph_status(graph, error);
}
