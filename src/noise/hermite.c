#include "noise/hermite.h"

#include <math.h>
#include <string.h>

/* Past these, quadrature is the cheaper way to the moments. */
enum { DEGREES = 64, MOST_TERMS = 40000, DEEPEST = 1000 };

static void add_term(Ring *ring, Polynomial *sum, const Monomial *term) {
    if (is_zero(term->coefficient) || ring->not_polynomial)
        return;
    for (Monomial *known = sum->terms; known && known < sum->terms + sum->count; known++) {
        if (memcmp(known->factor, term->factor, sizeof term->factor) == 0) {
            known->coefficient = graph_add(ring->graph, known->coefficient, term->coefficient);
            return;
        }
    }
    ring->not_polynomial = sum->count == MOST_TERMS;
    if (GROW(ring->graph->arena, Monomial, sum->terms, sum->count)) {
        sum->terms[sum->count++] = *term;
    } else {
        ring->graph->failed = true;
        sum->count = 0;
    }
}

Polynomial polynomial_constant(Ring *ring, Node coefficient) {
    Polynomial result = {0};
    add_term(ring, &result, &(Monomial){.coefficient = coefficient});
    return result;
}

static unsigned factor_at(const Monomial *term, size_t place) {
    return place < MONOMIAL_FACTORS && term->factor[place] ? term->factor[place] : UINT16_MAX;
}

/* Multiplies `product`, which has `length` factors, by what is left of a and b, using
 * He_m He_n = sum over k of k! C(m, k) C(n, k) He_(m + n - 2k). */
static void multiply_terms(Ring *ring, Polynomial *sum, const Monomial *a, size_t i,
                           const Monomial *b, size_t j, Monomial product, size_t length) {
    const unsigned first = factor_at(a, i), second = factor_at(b, j);
    const unsigned variable = (first < second ? first : second) / DEGREES;
    if (first == UINT16_MAX && second == UINT16_MAX) {
        add_term(ring, sum, &product);
        return;
    }
    const unsigned m = first / DEGREES == variable ? first % DEGREES : 0,
                   n = second / DEGREES == variable ? second % DEGREES : 0;
    ring->not_polynomial |= m + n >= DEGREES || length == MONOMIAL_FACTORS;
    double weight = 1;
    for (unsigned k = 0; k <= m && k <= n && !ring->not_polynomial; k++) {
        const unsigned degree = m + n - 2 * k;
        Monomial next = product;
        next.factor[length] = (uint16_t)(degree > 0 ? variable * DEGREES + degree : 0);
        next.coefficient = graph_times(ring->graph, weight, product.coefficient);
        multiply_terms(ring, sum, a, i + (m > 0), b, j + (n > 0), next, length + (degree > 0));
        weight = weight * (m - k) * (n - k) / (k + 1);
    }
}

void polynomial_add_product(Ring *ring, Polynomial *sum, Polynomial a, Polynomial b) {
    for (size_t i = 0; i < a.count; i++) {
        for (size_t j = 0; j < b.count && !ring->not_polynomial; j++) {
            const Monomial product = {
                .coefficient =
                    graph_multiply(ring->graph, a.terms[i].coefficient, b.terms[j].coefficient)};
            multiply_terms(ring, sum, &a.terms[i], 0, &b.terms[j], 0, product, 0);
        }
    }
}

void polynomial_add(Ring *ring, Polynomial *sum, Node factor, Polynomial b) {
    ring->not_polynomial |= !ring->opaque && node_uses(ring->graph, factor, USES_INCREMENTS);
    polynomial_add_product(
        ring, sum, (Polynomial){.terms = &(Monomial){.coefficient = factor}, .count = 1}, b);
}

static Polynomial increment(Ring *ring, const Cell *cell) {
    const Increment which = increment_of(cell);
    Polynomial result = {0};
    for (size_t normal = 0; normal <= which; normal++)
        add_term(
            ring, &result,
            &(Monomial){.factor = {(uint16_t)((INCREMENTS * cell->index + normal) * DEGREES + 1)},
                        .coefficient = increment_weight(ring->graph, ring->step, which, normal)});
    return result;
}

static Polynomial expand(Ring *ring, Node node, size_t depth) {
    Graph *g = ring->graph;
    const Cell cell = g->cells[node];
    Polynomial result = {0};
    if (ring->opaque || !node_uses(g, node, USES_INCREMENTS))
        return polynomial_constant(ring, node);
    if (cell.op == OP_VARIABLE)
        return increment(ring, &cell);
    ring->not_polynomial |= depth == DEEPEST;
    if (ring->not_polynomial)
        return result;
    const Polynomial a = expand(ring, cell.operand[0], depth + 1);
    switch (cell.op) {
    case OP_NEGATE: polynomial_add(ring, &result, graph_constant(g, -1), a); break;
    case OP_DIVIDE: polynomial_add(ring, &result, graph_divide(g, ONE, cell.operand[1]), a); break;
    case OP_MULTIPLY:
        polynomial_add_product(
            ring, &result, a,
            cell.operand[0] == cell.operand[1] ? a : expand(ring, cell.operand[1], depth + 1));
        break;
    case OP_ADD:
    case OP_SUBTRACT:
        result = a;
        polynomial_add(ring, &result, graph_constant(g, cell.op == OP_ADD ? 1 : -1),
                       expand(ring, cell.operand[1], depth + 1));
        break;
    default: ring->not_polynomial = true;
    }
    return result;
}

Polynomial polynomial_of(Ring *ring, Node scalar) {
    return expand(ring, scalar, 0);
}

double monomial_norm(const Monomial *term) {
    double square = 1;
    for (size_t i = 0; i < MONOMIAL_FACTORS; i++)
        for (unsigned k = 2; k <= term->factor[i] % DEGREES; k++)
            square *= k;
    return sqrt(square);
}
