#include "operator/analysis.h"

#include "equation/linearise.h"
#include "equation/sparse.h"
#include "equation/timing.h"
#include "operator/expansion.h"
#include "operator/moment.h"

static mss_status build_generator(Analysis *analysis, mss_error *error) {
    const Equation *equation = &analysis->equation;
    const Term drift = drift_in_calculus(equation, ITO);
    analysis->kind = BY_GENERATOR;
    analysis->factor_count = equation_all_terms(equation);
    analysis->factors = NEW(equation->graph->arena, Node, analysis->factor_count);
    if (!analysis->factors)
        return NO_MEMORY(error);
    for (size_t m = 0; m < analysis->factor_count; m++)
        analysis->factors[m] = term_matrix(equation->graph, m == 0 ? &drift : &equation->terms[m]);
    return graph_status(equation->graph, error);
}

/* Over a step, `exact` holds the delayed value still, as states of their own that come first. */
static mss_status add_delayed_states(Analysis *analysis, mss_error *error) {
    const Equation *equation = &analysis->equation;
    Node *blocks = NEW(equation->graph->arena, Node, 4 * analysis->factor_count);
    if (!blocks)
        return NO_MEMORY(error);
    for (size_t m = 0; m < analysis->factor_count; m++) {
        const Node delayed =
            m == 0 ? drift_in_calculus(equation, ITO).delayed : equation->terms[m].delayed;
        blocks[4 * m] = blocks[4 * m + 1] = ZERO_MATRIX;
        blocks[4 * m + 2] = is_zero(delayed) ? ZERO_MATRIX : delayed;
        blocks[4 * m + 3] = analysis->factors[m];
    }
    analysis->factors = blocks;
    analysis->width = 2;
    analysis->tap_count = 1;
    return graph_status(equation->graph, error);
}

static size_t drift_degree(const Method *method) {
    const Step *step = &method->step;
    size_t *degree = NEW(step->graph->arena, size_t, step->count);
    for (size_t i = step->width; degree && i < step->count; i++) {
        if (stage_is_implicit(step, i) || is_zero(method->terms[0].remainder))
            return 0;
        for (const Part *p = step->stages[i].parts;
             p && p < step->stages[i].parts + step->stages[i].count; p++)
            degree[i] = larger(degree[i], degree[p->kind == DERIVATIVE ? p->direction : p->source] +
                                              (p->kind != VALUE && p->term == 0));
    }
    step->graph->failed |= !degree;
    return degree ? degree[step_result(step, 0)] : 0;
}

mss_status analysis_build(const Equation *linear, const Scheme *scheme, WhichStep which,
                          Analysis *analysis, mss_error *error) {
    *analysis = (Analysis){.equation = *linear, .scheme = scheme, .width = 1};
    analysis->spans_steps = equation_spans_steps(linear);
    if (scheme->definition)
        analysis->equation.cross_count = 0;
    if (scheme->moment.other)
        TRY(moment_prepare_equation(analysis, error));
    TRY(find_summands(&analysis->equation, &analysis->summands, error));
    analysis->sparse = !scheme->moment.other && equation_is_sparse(&analysis->equation);
    if (analysis->sparse) {
        const Term drift = drift_in_calculus(linear, ITO);
        analysis->sparse_drift = term_matrix(linear->graph, &drift);
    }
    if (scheme->definition)
        TRY(method_build(&analysis->equation, scheme, which, &analysis->method, error));
    if (scheme->moment.other)
        TRY(moment_choose_route(analysis, error));
    if (!scheme->definition) {
        TRY(build_generator(analysis, error));
        return equation_is_delayed(linear) ? add_delayed_states(analysis, error) : MSS_OK;
    }
    analysis->drift_degree = drift_degree(&analysis->method);
    if (step_uses(&analysis->method.step) & 1U << VAR_NORM) {
        if (!(analysis->normed = NEW(linear->graph->arena, Node, linear->term_count)))
            return NO_MEMORY(error);
        const Term drift = drift_in_calculus(linear, scheme->definition->calculus);
        for (size_t m = 0; m < linear->term_count; m++)
            analysis->normed[m] = term_matrix(linear->graph, m == 0 ? &drift : &linear->terms[m]);
    }
    return expand_method(analysis, error);
}

mss_status analysis_at(Arena *arena, const Equation *source, const Place *place,
                       const Scheme *scheme, Analysis *analysis, mss_error *error) {
    Equation copy;
    TRY(equation_at(arena, source, place, &copy, error));
    TRY(equation_linearise(&copy, error));
    return analysis_build(&copy, scheme, LATER_STEP, analysis, error);
}
