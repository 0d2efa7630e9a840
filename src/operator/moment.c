#include "operator/moment.h"

#include "base/limits.h"
#include "equation/jumps.h"
#include "operator/tensor_power.h"

#include <math.h>

/* A mean over two variables takes some milliseconds, as do the second moments of so many states. */
enum { LIKE_NESTED_MEANS = 20 };

static bool is_even(double power) {
    return power > 0 && fmod(power, 2) == 0;
}

/* A line keeps multiples of I apart, as what the scheme makes of dX = 0. The equation's own must
 * not pass for those. */
mss_status moment_prepare_equation(Analysis *analysis, mss_error *error) {
    static double one = 1;
    static const DataMatrix unit = {.rows = 1, .columns = 1, .real = &one};
    Equation *equation = &analysis->equation;
    Graph *g = equation->graph;
    /* The analysis knows only the mean and the variance of a jump's count. */
    if (analysis->spans_steps || equation_jumps(equation))
        return BAD_INPUT(error,
                         "an equation with %s has a radius for second moments only" TO_VERIFY,
                         analysis->spans_steps ? "a period or a delay" : "jumps");
    if (equation->dimension > 1)
        return MSS_OK;
    Term *terms = arena_copy(g->arena, equation->terms, equation_all_terms(equation), sizeof(Term));
    if (!terms)
        return NO_MEMORY(error);
    for (Term *term = terms; term < terms + equation->term_count; term++) {
        term->linear = graph_multiply(g, graph_data(g, &unit), term->linear);
        term->rest = graph_multiply(g, graph_data(g, &unit), term->rest);
    }
    equation->terms = terms;
    return graph_status(g, error);
}

mss_status moment_check_size(const Analysis *analysis, size_t order, mss_error *error) {
    const double power = analysis->scheme->moment.power;
    size_t most = 1;
    while (tensor_order(most + 1, analysis->tensor_power) <= MAX_TENSOR_ORDER)
        most++;
    return order <= most
               ? MSS_OK
               : BAD_INPUT(error,
                           "the moment %g is computed up to the limit of %zu real states, with "
                           "those that a scheme carries, and here are %zu" TO_VERIFY,
                           power, most, order);
}

/* Whether a scalar step may need a nested mean for each of several noises. */
static bool has_many_variables(const Analysis *analysis) {
    const Method *method = &analysis->method;
    return analysis->scheme->definition && method->term_count > 2 &&
           (method->clipped || (step_uses(&method->step) & (1U << VAR_NORM | 1U << VAR_DZ)));
}

mss_status moment_choose_route(Analysis *analysis, mss_error *error) {
    const double power = analysis->scheme->moment.power;
    const size_t width = analysis->scheme->definition ? analysis->method.step.width : 1,
                 order = width * analysis->equation.dimension;
    const bool has_power = is_even(power) && power <= MAX_SYSTEM_MOMENT;
    analysis->scalar = order == 1 && !(has_power && has_many_variables(analysis));
    /* Numbers commute, so the Lawson exponentials are one factor of the whole step. */
    for (size_t m = 0; analysis->scalar && m < analysis->method.term_count; m++) {
        MethodTerm *term = &analysis->method.terms[m];
        term->given = term->exponent;
        term->exponent = ZERO_MATRIX;
    }
    if (analysis->scalar)
        return MSS_OK;
    if (!has_power)
        return BAD_INPUT(error,
                         "%s has a radius for even moments up to the limit of %d, and not "
                         "for the moment %.15g" TO_VERIFY,
                         analysis->equation.dimension > 1 ? "a system"
                                                          : "a scheme that carries values",
                         MAX_SYSTEM_MOMENT, power);
    analysis->tensor_power = (size_t)power / 2;
    return moment_check_size(analysis, order, error);
}

size_t moment_like_states(const Analysis *analysis) {
    const Equation *equation = &analysis->equation;
    bool is_complex = false;
    for (const Term *term = equation->terms; term < equation->terms + equation->term_count; term++)
        is_complex |= node_uses(equation->graph, term->linear, USES_COMPLEX) ||
                      node_uses(equation->graph, term->rest, USES_COMPLEX);
    if (analysis->tensor_power > 0)
        return (size_t)tensor_order(equation->dimension * (is_complex ? 2 : 1),
                                    analysis->tensor_power);
    const bool nested = analysis->scalar && analysis->scheme->definition &&
                        (has_many_variables(analysis) || (is_complex && equation->term_count > 2));
    return nested ? LIKE_NESTED_MEANS : equation->dimension;
}

mss_status moment_check_areas(Integrand *q, Arena *scratch, double h, mss_error *error) {
    const size_t count = variable_count(&q->analysis->method.step.variables, VAR_AREA),
                 n = q->analysis->width * q->evaluator->order;
    double *room = NEW(scratch, double, 2 * n * n);
    if (!room)
        return NO_MEMORY(error);
    ScaledMatrix steps[2];
    for (size_t k = 0; k < q->variables; k++)
        q->point[k] = cos((double)k + 1);
    for (size_t with = 2; with-- > 0;) {
        for (size_t k = 0; k < count; k++)
            q->values[VAR_AREA][k] = with ? h * cos((double)(k * k)) : 0;
        TRY(integrand_evaluate(q, h, error));
        steps[with] = integrand_step(q, room + with * n * n);
        vector_copy(n * n, steps[with].entries, room + with * n * n);
    }
    vector_shift(n * n, steps[1].exponent - steps[0].exponent, room + n * n);
    return vector_distance(n * n, room, room + n * n) <= NO_AREAS * vector_largest(n * n, room)
               ? MSS_OK
               : BAD_INPUT(error, AREAS_REFUSED);
}
