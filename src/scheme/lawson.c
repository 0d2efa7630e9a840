#include "scheme/lawson.h"

#include <math.h>

static mss_status build_tables(const Equation *equation, const Scheme *scheme, Method *method,
                               mss_error *error) {
    Graph *g = equation->graph;
    TableauInputs inputs = {.graph = g, .h = equation->step};
    for (size_t i = 0; i < MAX_SCHEME_OPTIONS; i++)
        inputs.options[i] = equation->map[scheme->options[i]];
    for (size_t m = 0; m < method->term_count; m++) {
        if (method->term_count > 1)
            tableau_take_noise(&inputs, m > 0 ? m - 1 : 0);
        Table table;
        TRY(tableau_table(scheme->tableau, &inputs, m == 0 ? DRIFT_TABLE : NOISE_TABLE, &table,
                          error));
        const size_t s = method->stages = table.stages;
        Node *node = NEW(g->arena, Node, s + 2);
        if (!node)
            return NO_MEMORY(error);
        for (size_t k = 0; k < s * s; k++)
            node[k / s] = graph_add(g, node[k / s], table.entries[k]);
        node[s] = m == 0 ? inputs.h : inputs.increments[DW];
        method->terms[m] = (MethodTerm){.table = table.entries, .node = node};
    }
    return MSS_OK;
}

/* With gamma = 1/2 for Ito schemes and 0 for Stratonovich ones, L_0 = A_0 - gamma sum A_m^2, and
 * the drift's g~ has the extra term -2 gamma sum A_m g_m. */
static void split_terms(const Equation *equation, const Scheme *scheme, Method *method) {
    Graph *g = equation->graph;
    const Term converted = drift_in_calculus(equation, scheme->tableau->calculus);
    const double gamma = scheme->tableau->calculus == ITO ? 0.5 : 0;
    MethodTerm *drift = &method->terms[0];
    drift->exponent = scheme->lawson == PLAIN ? ZERO_MATRIX : converted.linear;
    drift->remainder = scheme->lawson == PLAIN ? term_matrix(g, &converted) : converted.rest;
    drift->given = scheme->lawson == FULL_LAWSON ? equation->terms[0].linear : ZERO_MATRIX;
    drift->feedback = ZERO_MATRIX;
    method->conversion = conversion_factor(equation->calculus, scheme->tableau->calculus);
    for (size_t m = 1; m < method->term_count; m++) {
        const Term *given = &equation->terms[m];
        MethodTerm *noise = &method->terms[m];
        const Node a = scheme->lawson == FULL_LAWSON ? given->linear : ZERO_MATRIX;
        noise->given = noise->exponent = a;
        noise->remainder = scheme->lawson == FULL_LAWSON ? given->rest : term_matrix(g, given);
        noise->feedback = graph_add(g, graph_times(g, method->conversion, term_matrix(g, given)),
                                    graph_times(g, -2 * gamma, a));
        drift->exponent =
            graph_add(g, drift->exponent, graph_times(g, -gamma, graph_multiply(g, a, a)));
        drift->remainder =
            graph_add(g, drift->remainder,
                      graph_times(g, -2 * gamma, graph_multiply(g, a, noise->remainder)));
    }
}

bool method_couples(const Method *method, size_t row, size_t stage) {
    for (size_t m = 0; m < method->term_count; m++)
        if (method_coefficient(method, m, row, stage) != ZERO)
            return true;
    return false;
}

bool method_is_implicit(const Method *method, size_t first) {
    return first < method->stages &&
           (method->group_end[first] > first + 1 || method_couples(method, first, first));
}

static void find_groups(Method *method) {
    for (size_t first = 0, end = 1; first <= method->stages; first = end++) {
        for (size_t row = first; row < end && row < method->stages; row++)
            for (size_t stage = end; stage < method->stages; stage++)
                if (method_couples(method, row, stage))
                    end = stage + 1;
        for (size_t row = first; row < end; row++)
            method->group_end[row] = end;
    }
}

static bool row_contains(const Method *method, size_t row, size_t part) {
    for (size_t m = 0; m < method->term_count; m++) {
        for (size_t j = 0; j < method->stages; j++) {
            const Node entry = method_coefficient(method, m, part, j);
            if (entry != ZERO && entry != method_coefficient(method, m, row, j))
                return false;
        }
    }
    return true;
}

/* Y + h f(U) cancels on a stiff equation, where U has just been solved for. So a row that repeats
 * an implicit stage's sums starts from that stage instead. */
static void find_starts(Method *method) {
    const size_t s = method->stages;
    for (size_t row = s + 1; row-- > 0;) {
        size_t start = s + 1;
        for (size_t stage = 0; stage < s && method->group_end[stage] <= row; stage++)
            if (method_couples(method, stage, stage) && row_contains(method, row, stage))
                start = stage;
        method->start[row] = start;
        for (size_t m = 0; start < s && m < method->term_count; m++)
            for (size_t j = 0; j < s; j++)
                if (method_coefficient(method, m, start, j) != ZERO)
                    method->terms[m].table[row * s + j] = ZERO;
    }
}

/* A stage that equals the result has its nodes, whatever rounding says. */
static void align_last_stage(Method *method) {
    const size_t s = method->stages, last = method->start[s];
    for (size_t j = 0; j < s; j++)
        if (method_couples(method, s, j))
            return;
    for (size_t m = 0; last < s && m < method->term_count; m++)
        method->terms[m].node[last] = method->terms[m].node[s];
}

mss_status method_build(const Equation *equation, const Scheme *scheme, Method *method,
                        mss_error *error) {
    Graph *g = equation->graph;
    TRY(scheme_check_noises(scheme, equation->term_count - 1, error));
    *method = (Method){.graph = g,
                       .term_count = equation->term_count,
                       .terms = NEW(g->arena, MethodTerm, equation->term_count),
                       .clipped = scheme->clipped,
                       .clip = equation->map[scheme->clip]};
    if (!method->terms)
        return NO_MEMORY(error);
    TRY(build_tables(equation, scheme, method, error));
    method->start = NEW(g->arena, size_t, method->stages + 1);
    method->group_end = NEW(g->arena, size_t, method->stages + 1);
    if (!method->start || !method->group_end)
        return NO_MEMORY(error);
    split_terms(equation, scheme, method);
    find_groups(method);
    find_starts(method);
    align_last_stage(method);
    return graph_status(g, error);
}

Node method_span(const Method *method, size_t term, size_t to, size_t from) {
    const MethodTerm *part = &method->terms[term];
    return is_zero(part->exponent)
               ? ZERO
               : graph_subtract(method->graph, part->node[to], part->node[from]);
}

mss_status check_commuting(Arena *scratch, size_t n, double *const *matrices, size_t count,
                           mss_error *error) {
    const double rounding = 1e-13; /* of the product of the norms */
    double *forth = NEW(scratch, double, n *n), *back = NEW(scratch, double, n *n);
    if (!forth || !back)
        return NO_MEMORY(error);
    for (size_t k = 1; k < count; k++) {
        for (size_t l = 0; matrices[k] && l < k; l++) {
            if (!matrices[l])
                continue;
            matrix_multiply(n, matrices[k], matrices[l], forth);
            matrix_multiply(n, matrices[l], matrices[k], back);
            if (vector_distance(n * n, forth, back) <=
                rounding * matrix_norm(n, matrices[k]) * matrix_norm(n, matrices[l]))
                continue;
            char other[32] = "the drift";
            if (l > 0)
                format_into(other, sizeof other, "noise %zu", l);
            return BAD_INPUT(error,
                             "the linear parts of %s and of noise %zu do not commute, as they must "
                             "in an FSL scheme; move a part from 'linear' to 'rest'",
                             other, k);
        }
    }
    return MSS_OK;
}
