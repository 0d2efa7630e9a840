#include "noise/polynomial.h"

#include "base/text.h"
#include "noise/denominator.h"

#include <math.h>
#include <string.h>

/* Past these, quadrature is the cheaper way to the moments, or there is none. */
enum { MOST_TERMS = 400000, DEEPEST = 1000 };

/* Fewer terms are searched one by one. A table has two to four places for each. */
enum { LEAST_HASHED = 16 };

mss_status ring_create(Graph *graph, const RandomVariables *variables, Node step, bool opaque,
                       Ring *ring, mss_error *error) {
    *ring = (Ring){.graph = graph,
                   .variables = variables,
                   .step = step,
                   .opaque = opaque,
                   .known = NEW(graph->arena, Polynomial, graph->count),
                   .known_count = graph->count};
    return ring->known ? MSS_OK : NO_MEMORY(error);
}

static bool same_factors(const Monomial *a, const Monomial *b) {
    return memcmp(a->factor, b->factor, sizeof a->factor) == 0;
}

static size_t table_size(size_t count) {
    size_t size = LEAST_HASHED;
    while (size <= count)
        size *= 2;
    return 2 * size;
}

static uint32_t *table_place(const Polynomial *p, const Monomial *term) {
    const size_t mask = table_size(p->count) - 1;
    size_t at = hash_bytes(HASH_START, term->factor, sizeof term->factor) >> 20 & mask;
    while (p->table[at] != 0 && !same_factors(&p->terms[p->table[at] - 1], term))
        at = (at + 1) & mask;
    return &p->table[at];
}

size_t polynomial_find(const Polynomial *p, const Monomial *term) {
    if (p->table) {
        const uint32_t place = *table_place(p, term);
        return place > 0 ? place - 1 : p->count;
    }
    size_t k = 0;
    while (k < p->count && !same_factors(&p->terms[k], term))
        k++;
    return k;
}

static bool append_term(Arena *arena, Polynomial *p, const Monomial *term) {
    if (!GROW(arena, Monomial, p->terms, p->count))
        return false;
    p->terms[p->count++] = *term;
    if (p->count < LEAST_HASHED)
        return true;
    const bool outgrown = (p->count & (p->count - 1)) == 0;
    if (outgrown && !(p->table = NEW(arena, uint32_t, table_size(p->count))))
        return false;
    for (size_t k = outgrown ? 0 : p->count - 1; k < p->count; k++)
        *table_place(p, &p->terms[k]) = (uint32_t)k + 1;
    return true;
}

static void add_term(Ring *ring, Polynomial *sum, const Monomial *term) {
    if (is_zero(term->coefficient) || ring->not_polynomial)
        return;
    const size_t place = polynomial_find(sum, term);
    if (place < sum->count) {
        sum->terms[place].coefficient =
            graph_add(ring->graph, sum->terms[place].coefficient, term->coefficient);
        return;
    }
    ring->not_polynomial = sum->count == MOST_TERMS;
    if (!append_term(ring->graph->arena, sum, term)) {
        ring->graph->failed = true;
        *sum = (Polynomial){0};
    }
}

Polynomial polynomial_constant(Ring *ring, Node coefficient) {
    Polynomial result = {0};
    add_term(ring, &result, &(Monomial){.coefficient = coefficient});
    return result;
}

/* The weights of p_m p_n in the p_k, by p_(j+1) p_n = (x p_j - beta_j p_(j-1)) p_n. */
static void linearise(Graph *g, Distribution distribution, size_t m, size_t n,
                      Node weights[MONOMIAL_DEGREES + 1]) {
    Node before[MONOMIAL_DEGREES + 1], beta[MONOMIAL_DEGREES + 1];
    for (size_t k = 0; k < m + n + 2; k++) {
        before[k] = ZERO;
        weights[k] = k == n ? ONE : ZERO;
        beta[k] = m > 0 ? distribution_beta(g, distribution, k) : ZERO;
    }
    for (size_t j = 0; j < m; j++) {
        Node lower = ZERO;
        for (size_t k = 0; k <= n + j + 1; k++) {
            const Node current = weights[k];
            weights[k] =
                k > 0 && beta[k] == ZERO
                    ? ZERO
                    : graph_add(g, graph_subtract(g, lower, graph_multiply(g, beta[j], before[k])),
                                graph_multiply(g, beta[k + 1], weights[k + 1]));
            before[k] = lower = current;
        }
    }
}

static uint32_t factor_at(const Monomial *term, size_t place) {
    return place < MONOMIAL_FACTORS && term->factor[place] ? term->factor[place] : UINT32_MAX;
}

/* Multiplies `product`, which has `length` factors, by what is left of a and b. */
static void multiply_terms(Ring *ring, Polynomial *sum, const Monomial *a, size_t i,
                           const Monomial *b, size_t j, Monomial product, size_t length) {
    const uint32_t first = factor_at(a, i), second = factor_at(b, j);
    const uint32_t variable = (first < second ? first : second) / MONOMIAL_DEGREES;
    if (first == UINT32_MAX && second == UINT32_MAX) {
        add_term(ring, sum, &product);
        return;
    }
    const uint32_t m = first / MONOMIAL_DEGREES == variable ? first % MONOMIAL_DEGREES : 0,
                   n = second / MONOMIAL_DEGREES == variable ? second % MONOMIAL_DEGREES : 0;
    ring->not_polynomial |= m + n >= MONOMIAL_DEGREES || length == MONOMIAL_FACTORS;
    if (ring->not_polynomial)
        return;
    Node weights[MONOMIAL_DEGREES + 1];
    linearise(ring->graph, basic_distribution(ring->variables, variable), smaller(m, n),
              larger(m, n), weights);
    for (uint32_t k = 0; k <= m && k <= n; k++) {
        const uint32_t degree = m + n - 2 * k;
        Monomial next = product;
        next.factor[length] = degree > 0 ? variable * MONOMIAL_DEGREES + degree : 0;
        next.coefficient = graph_multiply(ring->graph, weights[degree], product.coefficient);
        if (weights[degree] != ZERO)
            multiply_terms(ring, sum, a, i + (m > 0), b, j + (n > 0), next, length + (degree > 0));
    }
}

void polynomial_add_product(Ring *ring, Polynomial *sum, Polynomial a, Polynomial b) {
    for (size_t i = 0; i < a.count; i++) {
        for (size_t j = 0; j < b.count && !ring->not_polynomial; j++) {
            const Monomial product = {
                .factor[RECIPROCAL] = a.terms[i].factor[RECIPROCAL] + b.terms[j].factor[RECIPROCAL],
                .coefficient =
                    graph_multiply(ring->graph, a.terms[i].coefficient, b.terms[j].coefficient)};
            if (!is_zero(product.coefficient))
                multiply_terms(ring, sum, &a.terms[i], 0, &b.terms[j], 0, product, 0);
        }
    }
}

void polynomial_add(Ring *ring, Polynomial *sum, Node factor, Polynomial b) {
    ring->not_polynomial |=
        !ring->opaque && b.count > 0 && node_uses(ring->graph, factor, USES_INCREMENTS);
    polynomial_add_product(
        ring, sum, (Polynomial){.terms = &(Monomial){.coefficient = factor}, .count = 1}, b);
}

static Polynomial expand_variable(Ring *ring, const Cell *cell) {
    Graph *g = ring->graph;
    const Node root = graph_function(g, OP_SQRT, ring->step),
               powers[] = {ONE, root, ring->step, graph_multiply(g, ring->step, root)};
    BasicTerm terms[MOST_BASIC_TERMS];
    Polynomial result = {0};
    for (size_t k = 0, count = variable_terms(ring->variables, cell, terms); k < count; k++) {
        Monomial term = {.coefficient = graph_multiply(g, basic_weight(g, &terms[k]),
                                                       powers[terms[k].half_powers])};
        for (size_t i = 0; i < terms[k].degree; i++)
            term.factor[i] = (uint32_t)(terms[k].basic[i] * MONOMIAL_DEGREES + 1);
        add_term(ring, &result, &term);
    }
    return result;
}

static Polynomial expand(Ring *ring, Node node, size_t depth);

/* With one noise, quadrature is the quicker way. */
static Polynomial reciprocal_of(Ring *ring, Node node) {
    if (!node_uses(ring->graph, node, USES_INCREMENTS))
        return polynomial_constant(ring, graph_divide(ring->graph, ONE, node));
    if (ring->denominator == ZERO && ring->variables->noises > 1) {
        ring->denominator = node;
        ring->denominator_parts = denominator_parts(ring->graph, ring->variables, node);
    }
    Polynomial result = {0};
    ring->not_polynomial |= node != ring->denominator || !ring->denominator_parts;
    add_term(ring, &result, &(Monomial){.factor[RECIPROCAL] = 1, .coefficient = ONE});
    return result;
}

static Polynomial expand_operation(Ring *ring, const Cell *cell, size_t depth) {
    Graph *g = ring->graph;
    Polynomial result = {0};
    const Polynomial a = expand(ring, cell->operand[0], depth + 1);
    switch (cell->op) {
    case OP_NEGATE: polynomial_add(ring, &result, graph_constant(g, -1), a); break;
    case OP_DIVIDE:
        polynomial_add_product(ring, &result, reciprocal_of(ring, cell->operand[1]), a);
        break;
    case OP_MULTIPLY:
        polynomial_add_product(ring, &result, a, expand(ring, cell->operand[1], depth + 1));
        break;
    case OP_ADD:
    case OP_SUBTRACT:
        polynomial_add(ring, &result, ONE, a);
        polynomial_add(ring, &result, graph_constant(g, cell->op == OP_ADD ? 1 : -1),
                       expand(ring, cell->operand[1], depth + 1));
        break;
    default: ring->not_polynomial = true;
    }
    return result;
}

static Polynomial expand(Ring *ring, Node node, size_t depth) {
    const Cell cell = ring->graph->cells[node];
    if (node < ring->known_count && ring->known[node].count > 0)
        return ring->known[node];
    ring->not_polynomial |= depth == DEEPEST;
    if (ring->not_polynomial)
        return (Polynomial){0};
    const Polynomial result = ring->opaque || !(cell.uses & USES_INCREMENTS)
                                  ? polynomial_constant(ring, node)
                              : cell.op == OP_VARIABLE ? expand_variable(ring, &cell)
                                                       : expand_operation(ring, &cell, depth);
    if (node < ring->known_count)
        ring->known[node] = result;
    return result;
}

Polynomial polynomial_of(Ring *ring, Node scalar) {
    return expand(ring, scalar, 0);
}

Node monomial_norm(const Ring *ring, const Monomial *term) {
    Graph *g = ring->graph;
    Node square = ONE;
    for (size_t i = 0; i < MONOMIAL_FACTORS; i++) {
        const size_t basic = term->factor[i] / MONOMIAL_DEGREES;
        for (size_t k = 2; k <= term->factor[i] % MONOMIAL_DEGREES; k++)
            square = graph_multiply(
                g, square, distribution_beta(g, basic_distribution(ring->variables, basic), k));
    }
    return square == ONE ? ONE : graph_function(g, OP_SQRT, square);
}

size_t monomial_degree(const Monomial *term, size_t variable) {
    for (size_t i = 0; i < MONOMIAL_FACTORS; i++)
        if (term->factor[i] != 0 && term->factor[i] / MONOMIAL_DEGREES == variable)
            return term->factor[i] % MONOMIAL_DEGREES;
    return 0;
}
