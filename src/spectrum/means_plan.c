/* What means.c runs: the nodes in terms of basic variables. */
#include "spectrum/means.h"

#include "expr/flatten.h"
#include "operator/quadrature.h"

#include <math.h>

/* A commutator below this part of its terms is rounding, to the plain code too. */
static const double COMMUTING = 1e-14;

typedef struct Basics {
    const Integrand *integrand;
    Node step;
} Basics;

static bool by_basic_variables(const void *context, Graph *g, const Cell *cell, Node *sum) {
    const Basics *basics = context;
    const Integrand *f = basics->integrand;
    if (cell->op != OP_VARIABLE || !(cell->uses & USES_INCREMENTS))
        return false;
    const Node h = basics->step, root = graph_function(g, OP_SQRT, h),
               powers[] = {ONE, root, h, graph_multiply(g, h, root)};
    BasicTerm terms[MOST_BASIC_TERMS];
    *sum = ZERO;
    for (size_t t = variable_terms(&f->analysis->method.step.variables, cell, terms); t-- > 0;) {
        Node product = graph_times(g, terms[t].weight, powers[terms[t].half_powers]);
        for (size_t i = 0; i < terms[t].degree; i++) {
            size_t v = 0;
            while (v < f->variables && f->basic[v] != terms[t].basic[i])
                v++;
            product = graph_multiply(
                g, product,
                graph_variable(g, VAR_AXIS, equation_variables(&f->analysis->equation) + v));
        }
        *sum = graph_add(g, *sum, product);
    }
    return true;
}

static Node size_of(Graph *g, Node x) {
    return graph_function(g, OP_ABS, x);
}

static Node larger_of(Graph *g, Node a, Node b) {
    return graph_apply(g, OP_SELECT, graph_subtract(g, a, b), a, b);
}

/* The norm of A + A'. */
static Node symmetric_norm(Graph *g, const Node *a) {
    return graph_add(g, graph_times(g, 2, larger_of(g, size_of(g, a[0]), size_of(g, a[3]))),
                     size_of(g, graph_add(g, a[1], a[2])));
}

static Node commutator_risk(Graph *g, const Node *a, const Node *b) {
    const Node a_gap = graph_subtract(g, a[0], a[3]), b_gap = graph_subtract(g, b[0], b[3]);
    const Node pairs[3][4] = {
        {a[1], b[2], a[2], b[1]}, {a_gap, b[1], a[1], b_gap}, {a_gap, b[2], a[2], b_gap}};
    Node risk = ZERO;
    for (size_t k = 0; k < COUNT(pairs); k++) {
        const Node forth = graph_multiply(g, pairs[k][0], pairs[k][1]),
                   back = graph_multiply(g, pairs[k][2], pairs[k][3]);
        const Node excess = graph_subtract(g, size_of(g, graph_subtract(g, forth, back)),
                                           graph_times(g, COMMUTING, size_of(g, forth)));
        risk = graph_apply(g, OP_SELECT, excess, ONE, risk);
    }
    return risk;
}

/* `matrices` are those in the exponentials, by term, and then those of the implicit stages. */
static mss_status plan_checks(const Node *matrices, ClosedForm *form, MeanPlan *plan,
                              mss_error *error) {
    const Analysis *analysis = plan->analysis;
    Graph *g = analysis->equation.graph;
    const size_t terms = analysis->method.term_count, count = terms + analysis->system_count;
    Flat *flat = NEW(g->arena, Flat, count);
    if (!flat || !(plan->checks = NEW(g->arena, Node, mean_check_count(plan))))
        return NO_MEMORY(error);
    TRY(flatten(g, analysis->equation.dimension, false, matrices, count, flat, &plan->possible,
                error));
    for (size_t m = 1; m < terms; m++) {
        plan->checks[0] = larger_of(g, plan->checks[0], symmetric_norm(g, flat[m].part));
        for (size_t l = 0; analysis->equation.dimension > 1 && l < m; l++)
            form->outputs[FORM_RISK] = graph_add(g, form->outputs[FORM_RISK],
                                                 commutator_risk(g, flat[m].part, flat[l].part));
    }
    plan->checks[0] =
        graph_multiply(g, plan->checks[0], graph_function(g, OP_SQRT, form->outputs[FORM_STEP]));
    for (size_t k = 0; k < 4 * analysis->system_count; k++)
        plan->checks[1 + k] = flat[terms + k / 4].part[k % 4];
    return MSS_OK;
}

/* Poles are found here only for single stages and one variable. */
static bool suits_lanes(const Integrand *f, Kinks kinks) {
    const Analysis *analysis = f->analysis;
    bool suits = kinks != KINKS_ANYWHERE && f->variables <= MOST_MEAN_VARIABLES &&
                 (analysis->system_count == 0 || f->variables == 1);
    for (size_t k = 0; k < analysis->system_count; k++)
        suits &= analysis->systems[k].size == 1 && f->wieners == 1;
    for (size_t v = 0; v < f->variables; v++)
        suits &= basic_distribution(&analysis->method.step.variables, f->basic[v]) == NORMAL;
    return suits;
}

static mss_status plan_all(Arena *scratch, ClosedForm *form, MeanPlan *plan, mss_error *error) {
    const Analysis *analysis = plan->analysis;
    Graph *g = analysis->equation.graph;
    const size_t terms = analysis->method.term_count, count = terms + analysis->system_count;
    Node *matrices = NEW(scratch, Node, count + 1);
    if (!matrices)
        return NO_MEMORY(error);
    for (size_t k = 0; k < count; k++)
        matrices[k] =
            k < terms ? analysis->method.terms[k].given : analysis->systems[k - terms].blocks[0];
    matrices[count] = analysis->factors[0];
    Evaluator evaluator;
    Integrand f;
    TRY(evaluator_create(&evaluator, g->arena, scratch, g, analysis->equation.dimension, matrices,
                         count + 1, error));
    TRY(integrand_create(&f, scratch, analysis, &evaluator, error));
    const Kinks kinks = kinks_of(&evaluator);
    if (!suits_lanes(&f, kinks))
        return MSS_OK;
    plan->variables = f.variables;
    plan->wieners = f.wieners;
    plan->folded = kinks == KINKS_AT_ZERO;
    TRY(plan_checks(matrices, form, plan, error));
    const Node *map = NULL;
    TRY(graph_import(g, g, by_basic_variables, &(Basics){&f, form->outputs[FORM_STEP]}, &map,
                     error));
    for (size_t k = 0; k < form->entry_count; k++)
        plan->entries[k] = map[form->outputs[FORM_ENTRIES + k]];
    for (size_t k = 0; k < mean_check_count(plan); k++)
        plan->checks[k] = map[plan->checks[k]];
    return MSS_OK;
}

mss_status means_plan(const Analysis *analysis, ClosedForm *form, MeanPlan *plan,
                      mss_error *error) {
    const Method *method = &analysis->method;
    *plan = (MeanPlan){.analysis = analysis,
                       .form = form,
                       .clip = method->clipped ? creal(node_value(method->graph, method->clip))
                                               : INFINITY};
    if (!(plan->clip > 0)) /* also if it depends on an axis */
        return MSS_OK;
    Arena scratch = {0};
    const mss_status status = plan_all(&scratch, form, plan, error);
    arena_free(&scratch);
    return status;
}
