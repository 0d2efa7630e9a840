#include "operator/expansion.h"

#include "equation/timing.h"
#include "noise/polynomial.h"
#include "operator/power_series.h"

typedef struct Expansion {
    Ring ring;
    Analysis *analysis;
    const Method *method;
    const Step *step;
    Polynomial *values; /* by stage */
    Polynomial *sums;   /* while a stage is put together: of the parts that have the same... */
    Node *carriers;     /* ...matrix before them */
    Node *times;        /* the different ones at which stages take terms */
    size_t time_count;
    MethodTerm *timed; /* by time and term, with a period */
} Expansion;

static Node carrier_of(const Method *method, size_t stage, const Part *part) {
    Graph *g = method->graph;
    Node product = part->matrix;
    for (size_t m = 0; m < method->term_count; m++)
        if (!is_zero(method->terms[m].exponent))
            product =
                graph_multiply(g, product,
                               graph_apply(g, OP_EXPONENTIAL, method->terms[m].exponent,
                                           method_span(method, m, stage, part->source), ZERO));
    return product;
}

/* On a linear equation, a term and its derivative are the same matrix. */
static Node matrix_of(const Method *method, const Part *part) {
    return part->kind == VALUE ? IDENTITY : method->terms[part->term].remainder;
}

static size_t place_of(const Node *nodes, size_t count, Node node) {
    size_t place = 0;
    while (place < count && nodes[place] != node)
        place++;
    return place;
}

static Node time_of(const Expansion *e, const Part *part) {
    return e->step->stages[part->source].time[0];
}

/* The part's term at its stage's own time. */
static const MethodTerm *term_of(const Expansion *e, const Part *part) {
    return e->timed ? &e->timed[place_of(e->times, e->time_count, time_of(e, part)) *
                                    e->method->term_count +
                                part->term]
                    : &e->method->terms[part->term];
}

static Node timed_matrix(const Expansion *e, const Part *part) {
    return part->kind == VALUE ? IDENTITY : term_of(e, part)->remainder;
}

static mss_status note_time(Arena *arena, Node time, Node **times, size_t *count,
                            mss_error *error) {
    if (place_of(*times, *count, time) < *count)
        return MSS_OK;
    if (!GROW(arena, Node, *times, *count))
        return NO_MEMORY(error);
    (*times)[(*count)++] = time;
    return MSS_OK;
}

static mss_status find_times(Expansion *e, mss_error *error) {
    Analysis *analysis = e->analysis;
    Graph *g = e->step->graph;
    const size_t terms = e->method->term_count;
    for (const Stage *stage = e->step->stages; stage < e->step->stages + e->step->count; stage++) {
        for (const Part *p = stage->parts; p && p < stage->parts + stage->count; p++) {
            if (p->kind != VALUE)
                TRY(note_time(g->arena, time_of(e, p), &e->times, &e->time_count, error));
            if (p->kind == TERM && !is_zero(e->method->terms[p->term].delayed))
                TRY(note_time(g->arena, time_of(e, p), &analysis->tap_times, &analysis->tap_count,
                              error));
        }
    }
    if (!equation_is_periodic(&analysis->equation))
        return MSS_OK;
    if (!(e->timed = NEW(g->arena, MethodTerm, e->time_count * terms)))
        return NO_MEMORY(error);
    for (size_t k = 0; k < e->time_count * terms; k++) {
        const Node time = graph_add(g, graph_variable(g, VAR_TIME, 0), e->times[k / terms]);
        e->timed[k].remainder = node_at_time(g, e->method->terms[k % terms].remainder, time);
        e->timed[k].delayed = node_at_time(g, e->method->terms[k % terms].delayed, time);
    }
    return graph_status(g, error);
}

/* What the stage gets from the delayed value that is read at that time. */
static void add_delayed_parts(Expansion *e, size_t index, Node time) {
    const Stage *stage = &e->step->stages[index];
    for (const Part *part = stage->parts; part && part < stage->parts + stage->count; part++) {
        if (part->kind != TERM || time_of(e, part) != time || is_zero(term_of(e, part)->delayed))
            continue;
        polynomial_add(&e->ring, &e->values[index],
                       graph_multiply(e->step->graph, carrier_of(e->method, index, part),
                                      term_of(e, part)->delayed),
                       polynomial_of(&e->ring, part->coefficient));
    }
}

static size_t vector_of(const Part *part) {
    return part->kind == DERIVATIVE ? part->direction : part->source;
}

/* What the stage gets from those before `known`. */
static void expand_stage(Expansion *e, size_t index, size_t known) {
    const Stage *stage = &e->step->stages[index];
    size_t count = 0;
    for (const Part *part = stage->parts; part && part < stage->parts + stage->count; part++) {
        const Node matrix = timed_matrix(e, part);
        if (part->source >= known || is_zero(matrix) || e->values[vector_of(part)].count == 0)
            continue;
        const Node carrier = carrier_of(e->method, index, part);
        size_t k = 0;
        while (k < count && e->carriers[k] != carrier)
            k++;
        if (k == count) {
            e->carriers[k] = carrier;
            e->sums[count++] = (Polynomial){0};
        }
        Polynomial image = {0};
        if (matrix != IDENTITY)
            polynomial_add(&e->ring, &image, matrix, e->values[vector_of(part)]);
        polynomial_add_product(&e->ring, &e->sums[k], polynomial_of(&e->ring, part->coefficient),
                               matrix != IDENTITY ? image : e->values[vector_of(part)]);
    }
    for (size_t k = 0; k < count; k++)
        polynomial_add(&e->ring, &e->values[index], e->carriers[k], e->sums[k]);
}

static mss_status build_system(Expansion *e, size_t first, size_t size, Node **blocks,
                               mss_error *error) {
    Graph *g = e->method->graph;
    *blocks = NEW(g->arena, Node, size * size);
    if (!*blocks)
        return NO_MEMORY(error);
    bool random = false;
    for (size_t k = 0; k < size * size; k++) {
        const size_t row = first + k / size, source = first + k % size;
        const Stage *stage = &e->step->stages[row];
        Node sum = ZERO_MATRIX;
        for (const Part *part = stage->parts; part < stage->parts + stage->count; part++)
            if (part->source == source)
                sum =
                    graph_add(g, sum, graph_multiply(g, part->coefficient, timed_matrix(e, part)));
        (*blocks)[k] = graph_subtract(
            g, row == source ? IDENTITY : ZERO_MATRIX,
            graph_multiply(
                g, carrier_of(e->method, row, &(Part){.source = source, .matrix = IDENTITY}), sum));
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

/* With the identity for one input, and zero for the others. */
static mss_status expand_from(Expansion *e, size_t input, mss_error *error) {
    const Step *step = e->step;
    if (!(e->values = NEW(step->graph->arena, Polynomial, step->count)))
        return NO_MEMORY(error);
    if (input < step->width)
        e->values[input] = polynomial_constant(&e->ring, IDENTITY);
    for (size_t first = step->width; first < step->count; first = step->stages[first].group_end) {
        const size_t size = step->stages[first].group_end - first;
        for (size_t index = first; index < first + size; index++) {
            expand_stage(e, index, first);
            if (input >= step->width)
                add_delayed_parts(e, index, e->analysis->tap_times[input - step->width]);
        }
        Node *blocks = NULL;
        if (stage_is_implicit(step, first)) {
            TRY(build_system(e, first, size, &blocks, error));
            solve_system(&e->ring, size, blocks, e->values + first);
        }
    }
    return graph_status(step->graph, error);
}

/* `results` has block (i, j) at i * width + j. */
static mss_status collect_factors(Expansion *e, const Polynomial *results, mss_error *error) {
    Analysis *analysis = e->analysis;
    Graph *g = e->step->graph;
    const size_t blocks = analysis->width * analysis->width;
    Polynomial all = polynomial_constant(&e->ring, ONE);
    for (size_t b = 0; b < blocks; b++) {
        for (size_t k = 0; k < results[b].count; k++) {
            Monomial term = results[b].terms[k];
            term.coefficient = is_zero(term.coefficient) ? ZERO : ONE;
            polynomial_add(&e->ring, &all, ONE, (Polynomial){.terms = &term, .count = 1});
        }
    }
    analysis->terms = all.terms;
    analysis->denominator = e->ring.denominator_parts;
    analysis->factor_count = all.count;
    analysis->factors = NEW(g->arena, Node, all.count * blocks);
    if (!analysis->factors)
        return NO_MEMORY(error);
    for (size_t k = 0; k < all.count * blocks; k++) {
        const Monomial *term = &all.terms[k / blocks];
        const Polynomial *block = &results[k % blocks];
        const size_t place = polynomial_find(block, term);
        analysis->factors[k] =
            place < block->count
                ? graph_multiply(g, monomial_norm(&e->ring, term), block->terms[place].coefficient)
                : ZERO_MATRIX;
    }
    return graph_status(g, error);
}

static mss_status expand_all(Expansion *e, bool opaque, mss_error *error) {
    const Step *step = e->step;
    const size_t width = e->analysis->width;
    Polynomial *results = NEW(step->graph->arena, Polynomial, width * width);
    if (!results)
        return NO_MEMORY(error);
    TRY(ring_create(step->graph, &step->variables, e->analysis->equation.step, opaque, &e->ring,
                    error));
    e->ring.shuns_quadrature = e->analysis->tap_count > 0;
    for (size_t input = 0; input < width && !e->ring.not_polynomial; input++) {
        TRY(expand_from(e, input, error));
        for (size_t k = 0; k < step->width; k++)
            results[block_place(width, k) * width + block_place(width, input)] =
                e->values[step_result(step, k)];
    }
    return e->ring.not_polynomial ? MSS_OK : collect_factors(e, results, error);
}

/* By node: its degree in the areas, where 2 stands for anything but 0 and 1. */
static unsigned char *degrees_in_areas(const Graph *graph) {
    unsigned char *degree = NEW(graph->arena, unsigned char, graph->count);
    for (Node node = 0; degree && node < graph->count; node++) {
        const Cell *cell = &graph->cells[node];
        const size_t a = degree[cell->operand[0]], b = degree[cell->operand[1]];
        const bool sum = cell->op == OP_ADD || cell->op == OP_SUBTRACT || cell->op == OP_NEGATE,
                   product = cell->op == OP_MULTIPLY || (cell->op == OP_DIVIDE && b == 0);
        if (cell->uses & 1U << VAR_AREA)
            degree[node] = (unsigned char)(cell->op == OP_VARIABLE ? 1
                                           : sum                   ? larger(a, b)
                                           : product               ? smaller(2, a + b)
                                                                   : 2);
    }
    return degree;
}

static mss_status check_areas(const Method *method, mss_error *error) {
    const Step *step = &method->step;
    const unsigned char *of_node = degrees_in_areas(step->graph);
    size_t *of_stage = NEW(step->graph->arena, size_t, step->count);
    if (!of_node || !of_stage)
        return NO_MEMORY(error);
    for (size_t i = step->width, first = i; i < step->count; i++) {
        const Stage *stage = &step->stages[i];
        first = i < step->stages[first].group_end ? first : i;
        for (const Part *part = stage->parts; part && part < stage->parts + stage->count; part++) {
            const size_t own = of_node[part->coefficient];
            const size_t degree =
                node_uses(step->graph, carrier_of(method, i, part), 1U << VAR_AREA) ||
                        (own > 0 && part->source >= first)
                    ? 2
                    : own + (part->source < first ? of_stage[vector_of(part)] : 0);
            for (size_t k = first; !is_zero(matrix_of(method, part)) && k < stage->group_end; k++)
                of_stage[k] = larger(of_stage[k], degree);
        }
        if (i >= step_result(step, 0) && of_stage[i] > 1)
            return BAD_INPUT(
                error,
                "with several noises this step is not linear in the iterated integrals I[j,k], "
                "whose higher moments msstab does not have; 'simulate' and 'converge' can still "
                "run it");
    }
    return MSS_OK;
}

mss_status expand_method(Analysis *analysis, mss_error *error) {
    const Method *method = &analysis->method;
    const Step *step = &method->step;
    size_t longest = 0;
    for (size_t i = 0; i < step->count; i++)
        longest = larger(longest, step->stages[i].count);
    Expansion e = {.analysis = analysis,
                   .method = method,
                   .step = step,
                   .sums = NEW(step->graph->arena, Polynomial, longest),
                   .carriers = NEW(step->graph->arena, Node, longest)};
    if (!e.sums || !e.carriers)
        return NO_MEMORY(error);
    if (step_uses(step) & 1U << VAR_AREA)
        TRY(check_areas(method, error));
    if (analysis->spans_steps)
        TRY(find_times(&e, error));
    analysis->width = step->width + analysis->tap_count;
    TRY(expand_all(&e, method->clipped || analysis->scalar, error));
    if (e.ring.not_polynomial ||
        (analysis->tensor_power > 0 && (analysis->denominator || !power_series_fits(analysis))))
        TRY(expand_all(&e, true, error));
    analysis->kind = analysis->denominator ? BY_RATIOS : BY_EXPANSION;
    for (size_t k = 0; k < analysis->width * analysis->width; k++)
        if (node_uses(step->graph, analysis->factors[k], USES_INCREMENTS))
            analysis->kind = BY_QUADRATURE;
    if (analysis->scheme->moment.other && e.ring.opaque)
        analysis->kind = BY_QUADRATURE;
    else if (analysis->kind == BY_QUADRATURE && analysis->width > 1)
        return BAD_INPUT(error, "a scheme that carries values, or has a delay, is analysed only if "
                                "its step is a polynomial in the increments, so without 'clip' or "
                                "implicit noise");
    return MSS_OK;
}
