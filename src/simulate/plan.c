#include "simulate/plan.h"

#include "base/wide.h"
#include "equation/jumps.h"
#include "equation/sparse.h"
#include "equation/survey.h"
#include "linalg/exponential.h"
#include "linalg/factor.h"
#include "simulate/demand.h"
#include "simulate/functions.h"
#include "simulate/sparse_maps.h"
#include "simulate/supply.h"

#include <string.h>

/* A step that grows or shrinks by more bits than this has that factor taken out. */
static const double LARGEST_PLAIN_GROWTH = 100;

/* Of rounding, by an exponential that goes back in time: seven digits are left. */
static const double LARGEST_MAGNIFICATION = 1e9;

/* In natural units, where no state's couplings pass for rounding beside another's. */
static mss_status check_exponents(StepPlan *plan, double *const *matrices, mss_error *error) {
    const size_t count = plan->method.term_count;
    for (size_t m = 0; m < count; m++)
        if (matrices[m])
            balance_matrix(&plan->sizes, 1, matrices[m]);
    const mss_status status =
        check_commuting(plan->method.graph->arena, plan->order, matrices, count, error);
    plan->noncommuting = status == MSS_BAD_INPUT;
    return status;
}

/* For each term: its remainder, exponent, feedback, commuting part and whole matrix. */
static mss_status evaluate_terms(const Equation *equation, StepPlan *plan, mss_error *error) {
    Graph *graph = equation->graph;
    Arena *arena = graph->arena;
    const size_t count = equation->term_count, kinds = plan->linear ? 3 : 5;
    Node *nodes = NEW(arena, Node, 5 * count);
    double **matrices = NEW(arena, double *, 5 * count);
    plan->terms = NEW(arena, PlanTerm, count);
    if (!nodes || !matrices || !plan->terms)
        return NO_MEMORY(error);
    for (size_t m = 0; m < count; m++) {
        const MethodTerm *term = &plan->method.terms[m];
        nodes[m] = term->remainder;
        /* A linear part that the stages take apart still counts for the order and the stiffness. */
        nodes[count + m] = m == 0 && is_zero(term->exponent) ? plan->method.apart : term->exponent;
        nodes[2 * count + m] = term->given;
        nodes[3 * count + m] = equation->terms[m].function ? term->feedback : ZERO_MATRIX;
        nodes[4 * count + m] = m > 0 && equation->terms[m].function
                                   ? term_matrix(graph, &equation->terms[m])
                                   : ZERO_MATRIX;
    }
    for (size_t k = 0; k < kinds * count; k++)
        nodes[k] = varies_in_time(graph, nodes[k]) ? ZERO_MATRIX : nodes[k];
    TermSurvey survey = {0};
    if (equation_spans_steps(equation))
        TRY(survey_terms(arena, equation, NULL, CLOSE_SURVEY, &survey, error));
    plan->order = survey.is_complex ? 2 * plan->dimension : plan->order;
    TRY(evaluate_matrices(arena, graph, plan->dimension, nodes, kinds * count, &plan->order,
                          matrices, error));
    TRY(state_sizes(arena, &plan->bare, plan->order, NULL, &plan->sizes, error));
    TRY(check_exponents(plan, matrices + 2 * count, error));
    for (size_t m = 0; m < count; m++)
        plan->terms[m] = (PlanTerm){.remainder = matrices[m],
                                    .exponent = matrices[count + m],
                                    .callback = equation->terms[m].callback};
    if (!plan->linear)
        TRY(plan_functions(equation, matrices + 3 * count, matrices + 4 * count, plan, error));
    if (!equation_spans_steps(equation))
        return MSS_OK;
    TRY(plan_supply(plan, error));
    return plan_supplied_functions(plan, error);
}

static mss_status note_scalar(StepPlan *plan, Node node, mss_error *error) {
    const Graph *graph = plan->method.graph;
    if (is_constant(graph, node)) {
        const bool real =
            isfinite(creal(node_value(graph, node))) && !node_uses(graph, node, USES_COMPLEX);
        return real ? MSS_OK
                    : BAD_INPUT(error,
                                "a coefficient of the scheme is not a finite real number here");
    }
    if (plan->varying_place[node] > 0)
        return MSS_OK;
    if (!GROW(graph->arena, Node, plan->varying, plan->varying_count))
        return NO_MEMORY(error);
    plan->uses |= graph->cells[node].uses;
    plan->varying[plan->varying_count++] = node;
    plan->varying_place[node] = plan->varying_count;
    return MSS_OK;
}

static mss_status note_transport(StepPlan *plan, size_t stage, const Part *part, size_t *place,
                                 mss_error *error) {
    const Method *method = &plan->method;
    Arena *arena = method->graph->arena;
    const size_t size = (method->term_count + 1) * sizeof(Node);
    Node spans[MAX_NOISES + 2];
    bool random = false;
    for (size_t m = 0; m < method->term_count; m++) {
        spans[m] = method_span(method, m, stage, part->source);
        random |= !is_constant(method->graph, spans[m]);
    }
    spans[method->term_count] = part->matrix;
    for (*place = 0; *place < plan->transport_count; ++*place)
        if (memcmp(plan->transports[*place].spans, spans, size) == 0)
            return MSS_OK;
    Node *kept = arena_copy(arena, spans, 1, size);
    if (!kept || !GROW(arena, Transport, plan->transports, plan->transport_count))
        return NO_MEMORY(error);
    plan->transports[plan->transport_count++] =
        (Transport){.spans = kept, .scale = 1, .random = random};
    return MSS_OK;
}

static mss_status survey_transports(StepPlan *plan, mss_error *error) {
    const Step *step = &plan->method.step;
    Graph *graph = step->graph;
    plan->transport_of = NEW(graph->arena, size_t *, step->count);
    plan->stage_times = NEW(graph->arena, Node, step->count);
    if (!plan->transport_of || !plan->stage_times)
        return NO_MEMORY(error);
    /* The whole step comes first. */
    TRY(note_transport(plan, step_result(step, 0), &(Part){.matrix = IDENTITY}, &(size_t){0},
                       error));
    for (size_t i = 0; i < step->count; i++) {
        const Stage *stage = &step->stages[i];
        if (!(plan->transport_of[i] = NEW(graph->arena, size_t, stage->count)))
            return NO_MEMORY(error);
        for (size_t k = 0; k < stage->count; k++) {
            const size_t source = stage->parts[k].source;
            TRY(note_transport(plan, i, &stage->parts[k], &plan->transport_of[i][k], error));
            if (plan->uses_time && stage->parts[k].kind != VALUE)
                plan->stage_times[source] = graph_add(graph, graph_variable(graph, VAR_TIME, 0),
                                                      step->stages[source].time[0]);
        }
    }
    return graph_status(graph, error);
}

static mss_status survey_scalars(StepPlan *plan, mss_error *error) {
    const Step *step = &plan->method.step;
    if (!(plan->varying_place = NEW(step->graph->arena, size_t, step->graph->count)))
        return NO_MEMORY(error);
    for (size_t k = 0; k < plan->transport_count * step->term_count; k++)
        TRY(note_scalar(plan, plan->transports[k / step->term_count].spans[k % step->term_count],
                        error));
    for (size_t i = 0; i < step->count; i++) {
        TRY(note_scalar(plan, plan->stage_times[i], error));
        for (size_t k = 0; k < step->stages[i].count; k++)
            TRY(note_scalar(
                plan,
                without_factor(step->graph, step->stages[i].parts[k].coefficient, &(double){1}),
                error));
    }
    return MSS_OK;
}

static bool is_multiple_of_identity(size_t n, const double *matrix) {
    for (size_t k = 0; k < n * n; k++)
        if (matrix[k] != (k % (n + 1) == 0 ? matrix[0] : 0))
            return false;
    return true;
}

/* Going forth and back again magnifies rounding by the diagonal of |forth| |back|. That is 1 for
 * a diagonal matrix, however stiff. */
static mss_status check_way_back(Arena *arena, size_t n, const double *exponent, double span,
                                 ScaledMatrix back, mss_error *error) {
    const ArenaBlock *mark = arena->used;
    ScaledMatrix forth = {.entries = NEW(arena, double, n *n)};
    if (!forth.entries)
        return NO_MEMORY(error);
    TRY(matrix_exponential(arena, n, exponent, -span, &forth, error));
    double trace = 0;
    for (size_t k = 0; k < n * n; k++)
        trace += fabs(forth.entries[k] * back.entries[k % n * n + k / n]);
    arena_release(arena, mark);
    return times_power_of_two(trace, forth.exponent + back.exponent) > LARGEST_MAGNIFICATION
               ? FAIL(error, MSS_OVERFLOW, ROUNDING_MAGNIFIED)
               : MSS_OK;
}

/* The product of the exponentials with constant spans; its entries stay NULL if there are none. */
static mss_status multiply_exponentials(const StepPlan *plan, const Transport *transport,
                                        ScaledMatrix *product, mss_error *error) {
    const Graph *graph = plan->method.graph;
    const size_t n = plan->order;
    for (size_t m = 0; m < plan->method.term_count; m++) {
        if (transport->spans[m] == ZERO || !is_constant(graph, transport->spans[m]))
            continue;
        ScaledMatrix factor = {.entries = NEW(graph->arena, double, n *n)};
        double *joined = product->entries ? NEW(graph->arena, double, n *n) : factor.entries;
        if (!factor.entries || !joined)
            return NO_MEMORY(error);
        const double span = creal(node_value(graph, transport->spans[m]));
        TRY(matrix_exponential(graph->arena, n, plan->terms[m].exponent, span, &factor, error));
        if (span < 0)
            TRY(check_way_back(graph->arena, n, plan->terms[m].exponent, span, factor, error));
        if (product->entries)
            matrix_multiply(n, product->entries, factor.entries, joined);
        *product =
            (ScaledMatrix){.entries = joined, .exponent = product->exponent + factor.exponent};
    }
    return MSS_OK;
}

/* A part's own matrix commutes with the exponentials. */
static mss_status evaluate_transport(const StepPlan *plan, const Transport *transport,
                                     ScaledMatrix *product, mss_error *error) {
    const Node matrix = transport->spans[plan->method.term_count];
    size_t order = plan->order;
    if (matrix != IDENTITY)
        TRY(evaluate_regular(plan->method.graph->arena, plan->method.graph, plan->dimension, matrix,
                             &order, &product->entries, error));
    return multiply_exponentials(plan, transport, product, error);
}

static mss_status compute_transports(StepPlan *plan, mss_error *error) {
    const Graph *graph = plan->method.graph;
    const size_t n = plan->order;
    bool may_rescale = plan->linear && !plan->taps;
    for (size_t k = 0; k < plan->transport_count; k++)
        may_rescale &= is_constant(graph, plan->transports[k].spans[0]);
    for (size_t k = 0; k < plan->transport_count; k++) {
        Transport *transport = &plan->transports[k];
        ScaledMatrix product = {0};
        TRY(evaluate_transport(plan, transport, &product, error));
        if (!product.entries)
            continue;
        if (k == 0 && may_rescale && fabs(product.exponent) > LARGEST_PLAIN_GROWTH)
            plan->log2_growth = product.exponent;
        const double exponent =
            product.exponent -
            (plan->log2_growth == 0
                 ? 0
                 : plan->log2_growth * (creal(node_value(graph, transport->spans[0])) / plan->h));
        vector_scale(n * n, exp2(exponent - floor(exponent)), product.entries);
        vector_shift(n * n, floor(exponent), product.entries);
        if (!isfinite(vector_largest(n * n, product.entries)))
            return FAIL(
                error, MSS_OVERFLOW,
                "an exponential of the scheme overflows; take a smaller step or another scheme");
        if (is_multiple_of_identity(n, product.entries))
            transport->scale = product.entries[0];
        else
            transport->matrix = product.entries;
    }
    return MSS_OK;
}

static bool has_fixed_matrix(const StepPlan *plan, size_t index) {
    const Stage *stage = &plan->method.step.stages[index];
    for (const Part *part = stage->parts; part < stage->parts + stage->count; part++) {
        const PlanTerm *term = &plan->terms[part->term];
        if (part->source == index &&
            (term->function ||
             (term->remainder && !is_constant(plan->method.graph, part->coefficient))))
            return false;
    }
    return stage->group_end == index + 1;
}

static mss_status invert_stage(StepPlan *plan, size_t stage, mss_error *error) {
    const Graph *graph = plan->method.graph;
    const size_t n = plan->order;
    double *matrix = NEW(graph->arena, double, n *n);
    plan->inverses[stage] = NEW(graph->arena, double, n *n);
    if (!matrix || !plan->inverses[stage])
        return NO_MEMORY(error);
    matrix_identity(n, matrix);
    const Stage *own = &plan->method.step.stages[stage];
    for (const Part *part = own->parts; part < own->parts + own->count; part++)
        if (part->source == stage && plan->terms[part->term].remainder)
            vector_add(n * n, -creal(node_value(graph, part->coefficient)),
                       plan->terms[part->term].remainder, matrix);
    bool singular = false;
    balance_matrix(&plan->sizes, 1, matrix);
    TRY(matrix_invert(graph->arena, n, matrix, plan->inverses[stage], &singular, error));
    balance_matrix(&plan->sizes, -1, plan->inverses[stage]);
    return singular
               ? FAIL(
                     error, MSS_OVERFLOW,
                     "the implicit equation of a stage is singular at this step; take another step")
               : MSS_OK;
}

static mss_status prepare_implicit_stages(StepPlan *plan, mss_error *error) {
    const Step *step = &plan->method.step;
    plan->inverses = NEW(step->graph->arena, double *, step->count);
    if (!plan->inverses)
        return NO_MEMORY(error);
    for (size_t first = 0; first < step->count; first = step->stages[first].group_end) {
        const size_t unknowns = (step->stages[first].group_end - first) * plan->order;
        if (!stage_is_implicit(step, first))
            continue;
        if (has_fixed_matrix(plan, first))
            TRY(invert_stage(plan, first, error));
        else if (unknowns > LARGEST_NEWTON_ORDER)
            return BAD_INPUT(error,
                             "each path has its own implicit system of %zu unknowns, past the "
                             "limit of %d; take an explicit Lawson scheme",
                             unknowns, LARGEST_NEWTON_ORDER);
    }
    return MSS_OK;
}

static mss_status note_jump_roots(StepPlan *plan, mss_error *error) {
    const Equation *equation = &plan->equation;
    double *roots = NEW(equation->graph->arena, double, equation->jump_count);
    for (size_t k = 0; roots && k < equation->jump_count; k++)
        roots[k] = jump_root(equation, k);
    plan->method.step.variables.jump_roots = roots;
    return roots ? MSS_OK : NO_MEMORY(error);
}

static mss_status plan_with(const Equation *equation, const Scheme *scheme, WhichStep which,
                            bool force_complex, bool sparse, StepPlan *plan, mss_error *error) {
    const Graph *graph = equation->graph;
    const size_t d = equation->dimension;
    *plan = (StepPlan){.equation = *equation,
                       .bare = *equation,
                       .name = scheme->name,
                       .dimension = d,
                       .noises = wiener_count(equation),
                       .order = force_complex || functions_use(equation, USES_COMPLEX) ? 2 * d : d,
                       .h = creal(node_value(graph, equation->step)),
                       .newton_steps = scheme->newton_steps,
                       .linear = !equation_has_functions(equation),
                       .uses_time = functions_use(equation, USES_TIME | USES_CALL)};
    if (!(plan->bare.graph = arena_copy(graph->arena, graph, 1, sizeof *graph)))
        return NO_MEMORY(error);
    if (!(plan->h > 0))
        return BAD_INPUT(error, "the step is not positive here");
    TRY(method_build(equation, scheme, which, &plan->method, error));
    TRY(note_jump_roots(plan, error));
    plan->clip = scheme->clipped ? creal(node_value(graph, plan->method.clip)) : INFINITY;
    if (!(plan->clip > 0))
        return BAD_INPUT(error, "'clip' is not positive here");
    TRY(sparse ? plan_sparse_terms(plan, error) : evaluate_terms(equation, plan, error));
    plan->state_order = plan->order * (plan->method.step.width + plan->history);
    TRY(plan_demand(plan, error));
    TRY(survey_transports(plan, error));
    TRY(survey_scalars(plan, error));
    if (sparse)
        return plan_sparse_stages(plan, error);
    TRY(compute_transports(plan, error));
    TRY(prepare_implicit_stages(plan, error));
    TRY(plan_jacobians(plan, error));
    return graph_status(graph, error);
}

mss_status plan_one_step(const Equation *equation, const Scheme *scheme, WhichStep which,
                         bool force_complex, StepPlan *plan, mss_error *error) {
    if (equation_steps_sparse(equation)) {
        const mss_status status =
            plan_with(equation, scheme, which, force_complex, true, plan, error);
        if (status == MSS_OK || equation->dimension > MAX_DENSE_DIMENSION)
            return status;
    }
    return plan_with(equation, scheme, which, force_complex, false, plan, error);
}

static double jump_norm(const StepPlan *plan, size_t jump) {
    const PlanTerm *term = &plan->terms[1 + plan->noises + jump];
    return natural_norm(&plan->sizes, term->remainder) + term->supplied_norm;
}

double plan_unseen_jumps(const StepPlan *plan, double steps, double power) {
    double sum = 0;
    for (size_t k = 0; k < plan->equation.jump_count; k++) {
        const double root = jump_root(&plan->equation, k), norm = jump_norm(plan, k);
        if (root > 0 && root * root * plan->h * steps < FEW_JUMPS)
            sum += plan->h * root * root * expm1(fmax(2, power) * log1p(norm / root));
    }
    return sum;
}

double plan_stiffness(const StepPlan *plan) {
    double sum = plan->sparse_stiffness;
    for (size_t k = 0; k < plan->equation.jump_count; k++)
        sum += jump_root(&plan->equation, k) * jump_norm(plan, k);
    for (size_t m = 0; m < plan->method.term_count; m++) {
        sum +=
            pow(natural_norm(&plan->sizes, plan->terms[m].remainder) + plan->terms[m].supplied_norm,
                m == 0 ? 1 : 2);
        sum += pow(natural_norm(&plan->sizes, plan->terms[m].exponent), m == 0 ? 1 : 2);
    }
    return sum;
}

mss_status check_step_limit(double time, double h, mss_error *error) {
    return whole_steps(time, h) <= MAX_STEPS
               ? MSS_OK
               : BAD_INPUT(error,
                           "the time %g takes %.3g steps, past the limit of %g; take a shorter "
                           "time or a larger step",
                           time, time / h, MAX_STEPS);
}
