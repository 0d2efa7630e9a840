#include "operator/analysis.h"

#include "equation/linearise.h"
#include "noise/hermite.h"

/* The stages, applied to the identity. */
typedef struct Expansion {
    Ring ring;
    Analysis *analysis;
    const Method *method;
    Polynomial *rows;  /* U, by row */
    Polynomial *terms; /* g~_m(U_j), at j * term_count + m */
    Polynomial *sums;  /* by source row, while a row is put together */
    Node *transports;  /* likewise */
} Expansion;

static Node transport(const Method *method, size_t to, size_t from) {
    Graph *g = method->graph;
    Node product = IDENTITY;
    for (size_t m = 0; m < method->term_count; m++)
        product = graph_multiply(g, product,
                                 graph_apply(g, OP_EXPONENTIAL, method->terms[m].exponent,
                                             method_span(method, m, to, from), ZERO));
    return product;
}

/* Sources with the same transport are summed before it is applied. */
static Polynomial *sum_for(Expansion *e, size_t *count, Node carrier) {
    size_t k = 0;
    while (k < *count && e->transports[k] != carrier)
        k++;
    if (k == *count) {
        e->transports[k] = carrier;
        e->sums[(*count)++] = (Polynomial){0};
    }
    return &e->sums[k];
}

/* What the row gets from its start and from the stages before `known`. */
static void expand_row(Expansion *e, size_t row, size_t known) {
    const Method *method = e->method;
    size_t count = 0;
    polynomial_add(&e->ring, sum_for(e, &count, transport(method, row, method->start[row])), ONE,
                   e->rows[method->start[row]]);
    for (size_t j = 0; j < known; j++) {
        for (size_t m = 0; m < method->term_count; m++) {
            const Node coefficient = method_coefficient(method, m, row, j);
            Polynomial *term = &e->terms[j * method->term_count + m];
            if (coefficient == ZERO || is_zero(method->terms[m].remainder))
                continue;
            if (term->count == 0)
                polynomial_add(&e->ring, term, method->terms[m].remainder, e->rows[j]);
            polynomial_add_product(&e->ring, sum_for(e, &count, transport(method, row, j)),
                                   polynomial_of(&e->ring, coefficient), *term);
        }
    }
    for (size_t k = 0; k < count; k++)
        polynomial_add(&e->ring, &e->rows[row], e->transports[k], e->sums[k]);
}

static mss_status build_system(Expansion *e, size_t first, size_t size, Node **blocks,
                               mss_error *error) {
    const Method *method = e->method;
    Graph *g = method->graph;
    *blocks = NEW(g->arena, Node, size * size);
    if (!*blocks)
        return NO_MEMORY(error);
    bool random = false;
    for (size_t k = 0; k < size * size; k++) {
        const size_t row = first + k / size, stage = first + k % size;
        Node sum = ZERO_MATRIX;
        for (size_t m = 0; m < method->term_count; m++)
            sum = graph_add(g, sum,
                            graph_multiply(g, method_coefficient(method, m, row, stage),
                                           method->terms[m].remainder));
        (*blocks)[k] = graph_subtract(g, row == stage ? IDENTITY : ZERO_MATRIX,
                                      graph_multiply(g, transport(method, row, stage), sum));
        random |= node_uses(g, (*blocks)[k], USES_INCREMENTS);
    }
    if (!random || !e->ring.opaque)
        return MSS_OK;
    Analysis *analysis = e->analysis;
    Node *copy = arena_copy(g->arena, *blocks, size * size, sizeof(Node));
    if (!copy || !GROW(g->arena, RandomSystem, analysis->systems, analysis->system_count))
        return NO_MEMORY(error);
    analysis->systems[analysis->system_count++] = (RandomSystem){.size = size, .blocks = copy};
    return MSS_OK;
}

/* Gauss-Jordan elimination by blocks; `right` becomes the solution. */
static void solve_system(Ring *ring, size_t size, Node *blocks, Polynomial *right) {
    Graph *g = ring->graph;
    for (size_t k = 0; k < size; k++) {
        const Node inverse = graph_function(g, OP_INVERSE, blocks[k * size + k]);
        Polynomial solved = {0};
        polynomial_add(ring, &solved, inverse, right[k]);
        right[k] = solved;
        for (size_t j = k + 1; j < size; j++)
            blocks[k * size + j] = graph_multiply(g, inverse, blocks[k * size + j]);
        for (size_t i = 0; i < size; i++) {
            if (i == k)
                continue;
            const Node factor = graph_times(g, -1, blocks[i * size + k]);
            polynomial_add(ring, &right[i], factor, solved);
            for (size_t j = k + 1; j < size; j++)
                blocks[i * size + j] = graph_add(g, blocks[i * size + j],
                                                 graph_multiply(g, factor, blocks[k * size + j]));
        }
    }
}

static mss_status expand_step(Expansion *e, mss_error *error) {
    const Method *method = e->method;
    Arena *arena = method->graph->arena;
    const size_t s = method->stages;
    e->rows = NEW(arena, Polynomial, s + 2);
    e->terms = NEW(arena, Polynomial, s * method->term_count);
    e->sums = NEW(arena, Polynomial, s + 1);
    e->transports = NEW(arena, Node, s + 1);
    if (!e->rows || !e->terms || !e->sums || !e->transports)
        return NO_MEMORY(error);
    e->rows[s + 1] = polynomial_constant(&e->ring, IDENTITY);
    for (size_t first = 0; first <= s; first = method->group_end[first]) {
        const size_t size = method->group_end[first] - first;
        for (size_t row = first; row < first + size; row++)
            expand_row(e, row, first);
        Node *blocks = NULL;
        if (method_is_implicit(method, first)) {
            TRY(build_system(e, first, size, &blocks, error));
            solve_system(&e->ring, size, blocks, e->rows + first);
        }
    }
    return graph_status(method->graph, error);
}

static mss_status collect_factors(Analysis *analysis, Polynomial step, mss_error *error) {
    Graph *g = analysis->equation.graph;
    analysis->factors = NEW(g->arena, Node, step.count + 1);
    if (!analysis->factors)
        return NO_MEMORY(error);
    analysis->factors[0] = ZERO_MATRIX;
    analysis->factor_count = 1;
    for (size_t k = 0; k < step.count; k++) {
        const Monomial *term = &step.terms[k];
        if (!is_zero(term->coefficient))
            analysis->factors[monomial_is_constant(term) ? 0 : analysis->factor_count++] =
                graph_times(g, monomial_norm(term), term->coefficient);
    }
    return graph_status(g, error);
}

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

static size_t drift_degree(const Method *method) {
    size_t degree = 0;
    for (size_t stage = 0; stage < method->stages; stage++) {
        bool used = false;
        for (size_t row = 0; row <= method->stages; row++)
            used |= method_coefficient(method, 0, row, stage) != ZERO;
        if (method_is_implicit(method, stage) || is_zero(method->terms[0].remainder))
            return 0;
        degree += used;
    }
    return degree;
}

mss_status analysis_build(const Equation *linear, const Scheme *scheme, Analysis *analysis,
                          mss_error *error) {
    *analysis = (Analysis){.equation = *linear, .scheme = scheme};
    if (scheme->tableau)
        analysis->equation.cross_count = 0;
    TRY(find_summands(&analysis->equation, &analysis->summands, error));
    if (!scheme->tableau)
        return build_generator(analysis, error);
    TRY(method_build(linear, scheme, &analysis->method, error));
    analysis->drift_degree = drift_degree(&analysis->method);
    Expansion e = {
        .ring = {.graph = linear->graph, .step = linear->step, .opaque = scheme->clipped},
        .analysis = analysis,
        .method = &analysis->method};
    TRY(expand_step(&e, error));
    if (e.ring.not_polynomial) {
        e.ring.not_polynomial = false;
        e.ring.opaque = true;
        TRY(expand_step(&e, error));
    }
    TRY(collect_factors(analysis, e.rows[analysis->method.stages], error));
    analysis->kind = node_uses(linear->graph, analysis->factors[0], USES_INCREMENTS) ? BY_QUADRATURE
                                                                                     : BY_EXPANSION;
    return MSS_OK;
}

mss_status analysis_at(Arena *arena, const Equation *source, const Place *place,
                       const Scheme *scheme, Analysis *analysis, mss_error *error) {
    Equation copy;
    TRY(equation_at(arena, source, place, &copy, error));
    TRY(equation_linearise(&copy, error));
    return analysis_build(&copy, scheme, analysis, error);
}
