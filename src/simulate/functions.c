#include "simulate/functions.h"

#include "expr/flatten.h"
#include "simulate/supply.h"

static mss_status real_form(const StepPlan *plan, const Node *nodes, size_t count, Flat **flat,
                            mss_error *error) {
    Graph *graph = plan->method.graph;
    bool possible = false;
    *flat = NEW(graph->arena, Flat, count);
    if (!*flat)
        return NO_MEMORY(error);
    TRY(flatten(graph, plan->dimension, plan->order > plan->dimension, nodes, count, *flat,
                &possible, error));
    if (!possible)
        return BAD_INPUT(
            error,
            "to be simulated, a function of a complex state may use arithmetic, whole powers, exp, "
            "sin, cos, abs, real, imag and conj only; write the equation in real components");
    return MSS_OK;
}

mss_status plan_real_part(const StepPlan *plan, Node node, Node *real, mss_error *error) {
    Flat *flat = NULL;
    TRY(real_form(plan, &node, 1, &flat, error));
    *real = flat->part[0];
    return MSS_OK;
}

/* A term's function can hold other terms' C functions too. */
static mss_status differentiate(StepPlan *plan, size_t m, mss_error *error) {
    Graph *graph = plan->method.graph;
    PlanTerm *term = &plan->terms[m];
    if (!term->function || term->jacobian.partials)
        return MSS_OK;
    TRY(graph_guarded_jacobian(graph, term->function, plan->order, &term->jacobian, error));
    for (const Cell *cell = graph->cells; cell < graph->cells + graph->count; cell++) {
        const size_t owner = cell->index / larger(1, plan->order * plan->order);
        if (cell->op == OP_VARIABLE && cell->kind == VAR_SLOPE &&
            !plan->terms[owner].callback.jacobian)
            return BAD_INPUT(error, "this scheme needs the Jacobian of the C function of term %zu",
                             owner);
    }
    return MSS_OK;
}

/* sum += matrix vector */
static void add_image(Graph *graph, size_t n, const double *matrix, const Node *vector, Node *sum) {
    for (size_t k = 0; matrix && k < n * n; k++)
        if (matrix[k] != 0)
            sum[k / n] = graph_add(graph, sum[k / n], graph_times(graph, matrix[k], vector[k % n]));
}

/* A noise G x + f adds  feedback f + conversion f' (G x + f)  to the drift's function. */
static mss_status feed_back(StepPlan *plan, size_t m, const double *feedback, const double *whole,
                            Node *drift, mss_error *error) {
    Graph *graph = plan->method.graph;
    const PlanTerm *noise = &plan->terms[m];
    const size_t n = plan->order;
    add_image(graph, n, feedback, noise->function, drift);
    if (varies_in_time(graph, plan->method.terms[m].feedback))
        TRY(add_supplied_image(plan, plan->method.terms[m].feedback, noise->function, drift,
                               error));
    if (plan->method.conversion == 0)
        return MSS_OK;
    Node *state = NEW(graph->arena, Node, n),
         *value = arena_copy(graph->arena, noise->function, n, sizeof(Node));
    if (!state || !value)
        return NO_MEMORY(error);
    for (size_t i = 0; i < n; i++)
        state[i] = graph_variable(graph, VAR_STATE, i);
    add_image(graph, n, whole, state, value);
    const Term *given = &plan->equation.terms[m];
    if (equation_spans_steps(&plan->equation))
        TRY(add_supplied_term(plan, term_matrix(graph, given), given->delayed, value, error));
    TRY(differentiate(plan, m, error));
    for (const Partial *p = noise->jacobian.partials;
         p && p < noise->jacobian.partials + noise->jacobian.count; p++)
        drift[p->row] = graph_add(graph, drift[p->row],
                                  graph_times(graph, plan->method.conversion,
                                              graph_multiply(graph, p->node, value[p->column])));
    return MSS_OK;
}

static mss_status find_support(const StepPlan *plan, PlanTerm *term, mss_error *error) {
    Support support = {.place = NEW(plan->method.graph->arena, size_t, plan->order)};
    if (!support.place)
        return NO_MEMORY(error);
    for (size_t i = 0; i < plan->order; i++)
        support.place[i] = term->function[i] == ZERO ? SIZE_MAX : support.count++;
    if (2 * support.count < plan->order)
        term->support = support;
    return MSS_OK;
}

mss_status plan_functions(const Equation *equation, double *const *feedbacks, double *const *wholes,
                          StepPlan *plan, mss_error *error) {
    const size_t n = plan->order, parts = n / plan->dimension;
    Node *drift = NULL;
    for (size_t m = 0; m < equation->term_count; m++) {
        Node *function = NEW(equation->graph->arena, Node, n);
        Flat *flat = NULL;
        if (!function)
            return NO_MEMORY(error);
        drift = m == 0 ? function : drift;
        if (!equation->terms[m].function)
            continue;
        TRY(real_form(plan, equation->terms[m].function, plan->dimension, &flat, error));
        for (size_t i = 0; i < n; i++)
            function[i] = flat[i / parts].part[i % parts];
        TRY(supply_periodic_parts(plan, function, error));
        plan->terms[m].function = function;
        if (m == 0)
            continue;
        TRY(find_support(plan, &plan->terms[m], error));
        if (m <= plan->noises)
            TRY(feed_back(plan, m, feedbacks[m], wholes[m], drift, error));
    }
    for (size_t i = 0; drift && i < n; i++)
        if (drift[i] != ZERO)
            plan->terms[0].function = drift;
    return MSS_OK;
}

mss_status plan_supplied_functions(StepPlan *plan, mss_error *error) {
    Graph *graph = plan->method.graph;
    for (size_t m = 0; m < plan->method.term_count; m++) {
        const MethodTerm *given = &plan->method.terms[m];
        PlanTerm *term = &plan->terms[m];
        if (!varies_in_time(graph, given->remainder) && is_zero(given->delayed))
            continue;
        if (!term->function && !(term->function = NEW(graph->arena, Node, plan->order)))
            return NO_MEMORY(error);
        TRY(add_supplied_term(plan, given->remainder, given->delayed, term->function, error));
        term->jacobian = (Jacobian){0};
        term->support = (Support){0};
    }
    return MSS_OK;
}

mss_status plan_jacobians(StepPlan *plan, mss_error *error) {
    const Step *step = &plan->method.step;
    for (size_t i = 0, first = 0; i < step->count; i++) {
        first = i < step->stages[first].group_end ? first : i;
        for (const Part *p = step->stages[i].parts;
             p && p < step->stages[i].parts + step->stages[i].count; p++)
            if (p->kind == DERIVATIVE || p->source >= first)
                TRY(differentiate(plan, p->term, error));
    }
    return MSS_OK;
}
