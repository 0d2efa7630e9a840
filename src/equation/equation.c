#include "equation/equation.h"

#include "expr/evaluate.h"

#include <math.h>

static bool replace_parameter(const void *context, Graph *target, const Cell *cell,
                              Node *replacement) {
    const Place *place = context;
    if (cell->op != OP_PARAMETER)
        return false;
    for (size_t i = 0; i < place->axis_count; i++) {
        if (place->axes[i] == cell->index) {
            *replacement = graph_variable(target, VAR_AXIS, i);
            return true;
        }
    }
    for (size_t i = place->setting_count; i-- > 0;) {
        if (place->settings[i].parameter == cell->index) {
            *replacement = graph_constant(target, place->settings[i].value);
            return true;
        }
    }
    return false;
}

static mss_status map_vector(Arena *arena, const Equation *copy, size_t count, const Node **vector,
                             mss_error *error) {
    if (!*vector)
        return MSS_OK;
    Node *mapped = NEW(arena, Node, count);
    if (!mapped)
        return NO_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        mapped[i] = copy->map[(*vector)[i]];
    *vector = mapped;
    return MSS_OK;
}

static bool all_zero(const Node *nodes, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (nodes[i] != ZERO)
            return false;
    return true;
}

mss_status equation_copy(Arena *arena, const Equation *source, Replacer *replacer,
                         const void *context, Equation *copy, mss_error *error) {
    *copy = *source;
    TRY(graph_create(arena, &copy->graph, error));
    TRY(graph_import(copy->graph, source->graph, replacer, context, &copy->map, error));
    copy->terms = arena_copy(arena, source->terms, equation_all_terms(source), sizeof(Term));
    copy->period = copy->map[source->period];
    copy->delay = copy->map[source->delay];
    copy->requirements = NULL;
    copy->requirement_count = 0;
    if (!copy->terms)
        return NO_MEMORY(error);
    for (size_t k = 0; k < source->requirement_count; k++)
        equation_require(copy, copy->map[source->requirements[k].met],
                         source->requirements[k].otherwise);
    for (size_t m = 0; m < equation_all_terms(copy); m++) {
        Term *term = &copy->terms[m];
        term->linear = copy->map[term->linear];
        term->rest = copy->map[term->rest];
        term->delayed = copy->map[term->delayed];
        if (copy->delay == ZERO && !is_zero(term->delayed)) {
            term->rest = graph_add(copy->graph, term->rest, term->delayed);
            term->delayed = ZERO_MATRIX;
        }
        TRY(map_vector(arena, copy, copy->dimension, &term->function, error));
        if (term->function && all_zero(term->function, copy->dimension))
            term->function = NULL;
    }
    copy->step = copy->map[source->step];
    TRY(map_vector(arena, copy, copy->dimension, &copy->equilibrium, error));
    TRY(map_vector(arena, copy, copy->jump_count, &copy->jump_roots, error));
    return graph_status(copy->graph, error);
}

mss_status equation_at(Arena *arena, const Equation *source, const Place *place, Equation *copy,
                       mss_error *error) {
    TRY(equation_copy(arena, source, replace_parameter, place, copy, error));
    copy->original = source;
    copy->place = *place;
    return MSS_OK;
}

void equation_require(Equation *equation, Node met, const char *otherwise) {
    Graph *graph = equation->graph;
    if (graph->failed || (is_constant(graph, met) && creal(node_value(graph, met)) > 0))
        return;
    for (size_t k = 0; k < equation->requirement_count; k++) {
        Requirement *same = &equation->requirements[k];
        if (same->otherwise == otherwise) {
            same->met = graph_apply(graph, OP_SELECT, met, same->met, ZERO);
            return;
        }
    }
    if (GROW(graph->arena, Requirement, equation->requirements, equation->requirement_count))
        equation->requirements[equation->requirement_count++] = (Requirement){met, otherwise};
    else
        graph->failed = true;
}

mss_status check_requirements(const Equation *equation, mss_error *error) {
    TRY(graph_status(equation->graph, error));
    for (size_t k = 0; k < equation->requirement_count; k++) {
        const Requirement *r = &equation->requirements[k];
        if (!node_uses(equation->graph, r->met, USES_AXIS) &&
            !(creal(node_value(equation->graph, r->met)) > 0))
            return BAD_INPUT(error, "%s", r->otherwise);
    }
    return MSS_OK;
}

bool equation_has_functions(const Equation *equation) {
    for (size_t m = 0; m < equation->term_count; m++)
        if (equation->terms[m].function)
            return true;
    return false;
}

bool functions_use(const Equation *equation, unsigned what) {
    for (size_t m = 0; m < equation->term_count; m++)
        for (size_t i = 0; equation->terms[m].function && i < equation->dimension; i++)
            if (node_uses(equation->graph, equation->terms[m].function[i], what))
                return true;
    return false;
}

bool functions_have_domain(const Equation *equation) {
    const Graph *graph = equation->graph;
    for (const Cell *cell = graph->cells; cell < graph->cells + graph->count; cell++) {
        const double power = creal(node_value(graph, cell->operand[1]));
        if ((cell->op == OP_SQRT || cell->op == OP_LOG || cell->op == OP_ASIN ||
             cell->op == OP_ACOS || (cell->op == OP_POWER && power != floor(power))) &&
            node_uses(graph, cell->operand[0], USES_STATE))
            return true;
    }
    return false;
}

Node term_matrix(Graph *graph, const Term *term) {
    return graph_add(graph, term->linear, term->rest);
}

double conversion_factor(Calculus from, Calculus to) {
    return from == to ? 0 : to == ITO ? 0.5 : -0.5;
}

Term drift_between_jumps(const Equation *equation, Calculus calculus) {
    Graph *g = equation->graph;
    Term drift = equation->terms[0];
    const double factor = conversion_factor(equation->calculus, calculus);
    for (size_t m = 1; factor != 0 && m <= wiener_count(equation); m++) {
        const Term *noise = &equation->terms[m];
        /* (A + R)^2 = A^2 + (A R + R (A + R)) */
        const Node remainder = graph_add(g, graph_multiply(g, noise->linear, noise->rest),
                                         graph_multiply(g, noise->rest, term_matrix(g, noise)));
        drift.linear =
            graph_add(g, drift.linear,
                      graph_times(g, factor, graph_multiply(g, noise->linear, noise->linear)));
        drift.rest = graph_add(g, drift.rest, graph_times(g, factor, remainder));
        if (!is_zero(noise->delayed))
            drift.delayed = graph_add(
                g, drift.delayed,
                graph_times(g, factor, graph_multiply(g, term_matrix(g, noise), noise->delayed)));
    }
    return drift;
}

Term drift_in_calculus(const Equation *equation, Calculus calculus) {
    Graph *g = equation->graph;
    Term drift = drift_between_jumps(equation, calculus);
    const Term *jumps = equation->terms + 1 + wiener_count(equation);
    for (size_t k = 0; k < equation->jump_count; k++) {
        const Node root = equation->jump_roots[k];
        drift.rest = graph_add(g, drift.rest, graph_multiply(g, root, term_matrix(g, &jumps[k])));
        if (!is_zero(jumps[k].delayed))
            drift.delayed = graph_add(g, drift.delayed, graph_multiply(g, root, jumps[k].delayed));
    }
    return drift;
}

mss_status equation_ito_matrices(Arena *arena, const Equation *equation, size_t *order,
                                 double ***matrices, mss_error *error) {
    const size_t count = equation_all_terms(equation);
    Node *nodes = NEW(arena, Node, count);
    *matrices = NEW(arena, double *, count);
    if (!nodes || !*matrices)
        return NO_MEMORY(error);
    const Term drift = drift_in_calculus(equation, ITO);
    for (size_t m = 0; m < count; m++)
        nodes[m] = term_matrix(equation->graph, m == 0 ? &drift : &equation->terms[m]);
    return evaluate_matrices(arena, equation->graph, equation->dimension, nodes, count, order,
                             *matrices, error);
}
