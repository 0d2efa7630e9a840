#include "scheme/method.h"

#include "equation/jumps.h"
#include "equation/norms.h"
#include "equation/timing.h"
#include "scheme/delays.h"
#include "scheme/formulas.h"
#include "scheme/jumps.h"
#include "scheme/table.h"

#include <math.h>

/* With gamma = 1/2 for Ito schemes and 0 for Stratonovich ones, L_0 = A_0 - gamma sum A_m^2, and
 * the drift's g~ has the extra term -2 gamma sum A_m g_m. Returns the drift's linear part. */
static Node split_terms(const Equation *equation, const Scheme *scheme, Method *method) {
    Graph *g = equation->graph;
    Term converted = drift_between_jumps(equation, scheme->definition->calculus);
    if (scheme->lawson != PLAIN || splits_drift(scheme->definition))
        converted = with_constant_linear_part(equation, converted);
    const double gamma = scheme->definition->calculus == ITO ? 0.5 : 0;
    MethodTerm *drift = &method->terms[0];
    drift->exponent = scheme->lawson == PLAIN ? ZERO_MATRIX : converted.linear;
    drift->remainder = scheme->lawson == PLAIN && !splits_drift(scheme->definition)
                           ? term_matrix(g, &converted)
                           : converted.rest;
    drift->given = scheme->lawson == FULL_LAWSON
                       ? with_constant_linear_part(equation, equation->terms[0]).linear
                       : ZERO_MATRIX;
    drift->delayed = converted.delayed;
    drift->feedback = ZERO_MATRIX;
    method->conversion = conversion_factor(equation->calculus, scheme->definition->calculus);
    for (size_t m = 1 + wiener_count(equation); m < method->term_count; m++)
        method->terms[m] = (MethodTerm){.given = ZERO_MATRIX,
                                        .exponent = ZERO_MATRIX,
                                        .remainder = term_matrix(g, &equation->terms[m]),
                                        .delayed = equation->terms[m].delayed,
                                        .feedback = ZERO_MATRIX};
    for (size_t m = 1; m <= wiener_count(equation); m++) {
        const Term stated = equation->terms[m],
                   split = scheme->lawson == FULL_LAWSON
                               ? with_constant_linear_part(equation, stated)
                               : stated,
                   *given = &split;
        MethodTerm *noise = &method->terms[m];
        const Node a = scheme->lawson == FULL_LAWSON ? given->linear : ZERO_MATRIX;
        noise->given = noise->exponent = a;
        noise->delayed = given->delayed;
        noise->remainder = scheme->lawson == FULL_LAWSON ? given->rest : term_matrix(g, given);
        noise->feedback = graph_add(g, graph_times(g, method->conversion, term_matrix(g, given)),
                                    graph_times(g, -2 * gamma, a));
        drift->exponent =
            graph_add(g, drift->exponent, graph_times(g, -gamma, graph_multiply(g, a, a)));
        drift->remainder =
            graph_add(g, drift->remainder,
                      graph_times(g, -2 * gamma, graph_multiply(g, a, noise->remainder)));
    }
    return converted.linear;
}

/* Why the scheme has no such Lawson form; NULL if it has. */
static const char *lawson_obstacle(const Scheme *scheme, const Step *step) {
    const unsigned uses = step_uses(step);
    if (scheme->lawson != PLAIN && splits_drift(scheme->definition))
        return "it treats the drift's linear part in its own way";
    if (scheme->lawson != PLAIN && definition_uses(scheme->definition, "norm"))
        return "its norms are there to damp the linear part, which an exponential would take from "
               "it";
    if (scheme->lawson != FULL_LAWSON)
        return NULL;
    if (step->width > 1)
        return "what it carries would need the increments of the step before";
    return (uses & 1U << VAR_OWN) && !(uses & 1U << VAR_DW)
               ? "it has no dW to put into the exponential"
               : NULL;
}

static mss_status check_form(const Scheme *scheme, const Step *step, mss_error *error) {
    const char *obstacle = lawson_obstacle(scheme, step);
    const unsigned uses = step_uses(step);
    if (obstacle)
        return BAD_INPUT(error, "%s has no %s form: %s", scheme->definition->name,
                         scheme->lawson == FULL_LAWSON ? "-fsl" : "-dsl", obstacle);
    if (scheme->definition->increments != NORMAL &&
        (scheme->clipped || (uses & (1U << VAR_DZ | 1U << VAR_AREA))))
        return BAD_INPUT(error, "increments on a few points go with neither 'clip', dZ nor I[j,k]; "
                                "write what stands for those by dW and variables of your own");
    if (scheme->clipped && (uses & 1U << VAR_AREA))
        return BAD_INPUT(error,
                         "with several noises, I[j,k] has no clipped form; leave out 'clip'");
    return MSS_OK;
}

/* The transformed term exp(-L) g(exp(L) V) depends on t and W through L. A direction D moves those
 * by c[m], so the derivative along it is g'(U) (D + sum of c[m] L_m U) - sum of c[m] L_m g(U). */
static void derive_transform(Method *method, size_t timed) {
    Step *step = &method->step;
    Graph *g = method->graph;
    for (size_t i = 0; i < step->count; i++) {
        for (size_t k = 0, count = step->stages[i].count; k < count; k++) {
            const Part part = step->stages[i].parts[k];
            for (size_t m = 0; part.kind == DERIVATIVE && m < timed; m++) {
                const Node moved = step->stages[part.direction].time[m],
                           exponent = method->terms[m].exponent;
                stage_add_part(
                    step, part.direction,
                    (Part){.source = part.source, .coefficient = moved, .matrix = exponent});
                stage_add_part(step, i,
                               (Part){.kind = TERM,
                                      .source = part.source,
                                      .term = part.term,
                                      .coefficient = graph_times(
                                          g, -1, graph_multiply(g, part.coefficient, moved)),
                                      .matrix = exponent});
            }
        }
    }
}

/* Jumps follow the first noise, so without a Wiener process the step is written as if for one. */
static mss_status write_step(const Equation *equation, const Scheme *scheme,
                             const StepInputs *inputs, Method *method, mss_error *error) {
    const Definition *definition = scheme->definition;
    Step *step = &method->step;
    const bool jumps = equation_jumps(equation);
    step->variables.noises = larger(wiener_count(equation), jumps);
    step->term_count = step->variables.noises + 1;
    TRY((definition->step.text ? formulas_write_out : table_write_out)(definition, inputs, step,
                                                                       error));
    TRY(check_form(scheme, step, error));
    step->variables.noises = wiener_count(equation);
    step->term_count = equation->term_count;
    return jumps ? step_add_jumps(step, equation, definition, method->end, error) : MSS_OK;
}

mss_status method_build(const Equation *equation, const Scheme *scheme, WhichStep which,
                        Method *method, mss_error *error) {
    Graph *g = equation->graph;
    const Definition *definition = scheme->definition;
    const size_t count = equation->term_count, wieners = wiener_count(equation);
    TRY(scheme_check_noises(scheme, wieners, error));
    *method = (Method){.graph = g,
                       .step = {.graph = g,
                                .variables = {.noises = wieners,
                                              .wiener = definition->increments,
                                              .jumps = equation->jump_count}},
                       .term_count = count,
                       .terms = NEW(g->arena, MethodTerm, count),
                       .end = NEW(g->arena, Node, count),
                       .clipped = scheme->clipped,
                       .clip = equation->map[scheme->clip]};
    if (!method->terms || !method->end)
        return NO_MEMORY(error);
    Node options[MAX_SCHEME_OPTIONS];
    for (size_t i = 0; i < MAX_SCHEME_OPTIONS; i++)
        options[i] = equation->map[scheme->options[i]];
    for (size_t m = 0; m < count; m++)
        method->end[m] =
            m == 0         ? equation->step
            : m <= wieners ? wiener_increment(g, &method->step.variables, m - 1)
                           : jump_increment(g, equation->step,
                                            equation->jump_roots[m - wieners - 1], m - wieners - 1);
    StepInputs inputs = {.h = equation->step,
                         .options = options,
                         .linear = split_terms(equation, scheme, method),
                         .first = which == FIRST_STEP};
    method->apart = splits_drift(definition) ? inputs.linear : ZERO_MATRIX;
    if (definition_uses(definition, "norm"))
        TRY(equation_norms(equation, definition->calculus, &inputs.norms, error));
    TRY(write_step(equation, scheme, &inputs, method, error));
    const size_t timed = scheme->lawson == FULL_LAWSON ? count : 1;
    TRY(step_find_times(&method->step, method->end, timed, error));
    derive_transform(method, timed);
    TRY(method_check_times(equation, scheme, method, error));
    return graph_status(g, error);
}

static Node held_at(const Method *method, size_t term, size_t index) {
    const Step *step = &method->step;
    const size_t tangent_at = step->stages[index].tangent_at;
    return index < step->width ? ZERO
           : index >= step_result(step, 0)
               ? method->end[term]
               : step->stages[tangent_at > 0 ? tangent_at - 1 : index].time[term];
}

Node method_span(const Method *method, size_t term, size_t to, size_t from) {
    return is_zero(method->terms[term].exponent)
               ? ZERO
               : graph_subtract(method->graph, held_at(method, term, to),
                                held_at(method, term, from));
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
