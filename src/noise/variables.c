#include "noise/variables.h"

#include <math.h>

const char *distribution_name(Distribution distribution) {
    static const char *const names[] = {[NORMAL] = "normal",
                                        [TWO_POINT] = "two_point",
                                        [THREE_POINT] = "three_point",
                                        [UNIFORM] = "uniform"};
    return names[distribution];
}

/* Both are whole numbers. */
static double beta_numerator(Distribution distribution, size_t k) {
    const bool ended =
        (distribution == TWO_POINT && k >= 2) || (distribution == THREE_POINT && k >= 3);
    return ended ? 0 : (double)(distribution == UNIFORM ? 3 * k * k : k);
}

static double beta_denominator(Distribution distribution, size_t k) {
    return distribution == UNIFORM ? 4 * (double)(k * k) - 1 : 1;
}

Node distribution_beta(Graph *graph, Distribution distribution, size_t k) {
    const Node numerator = graph_constant(graph, beta_numerator(distribution, k));
    return distribution == UNIFORM
               ? graph_divide(graph, numerator,
                              graph_constant(graph, beta_denominator(distribution, k)))
               : numerator;
}

double distribution_beta_value(Distribution distribution, size_t k) {
    return beta_numerator(distribution, k) / beta_denominator(distribution, k);
}

Node wiener_increment(Graph *graph, const RandomVariables *variables, size_t noise) {
    return noise < variables->noises ? graph_variable(graph, VAR_DW, noise) : ZERO;
}

Node wiener_integral(Graph *graph, const RandomVariables *variables, size_t noise) {
    return noise < variables->noises ? graph_variable(graph, VAR_DZ, noise) : ZERO;
}

Node iterated_integral(Graph *graph, const RandomVariables *variables, Node step, size_t j,
                       size_t k) {
    if (larger(j, k) >= variables->noises)
        return ZERO;
    const Node product = graph_multiply(graph, wiener_increment(graph, variables, j),
                                        wiener_increment(graph, variables, k));
    if (j == k)
        return graph_times(graph, 0.5, graph_subtract(graph, product, step));
    const Node even = graph_times(graph, 0.5, product),
               area = graph_variable(graph, VAR_AREA, pair_index(smaller(j, k), larger(j, k)));
    return j < k ? graph_add(graph, even, area) : graph_subtract(graph, even, area);
}

Node jump_increment(Graph *graph, Node step, Node root, size_t jump) {
    return graph_add(graph, graph_variable(graph, VAR_DN, jump), graph_multiply(graph, root, step));
}

Node add_own_variable(Graph *graph, RandomVariables *variables, Distribution distribution) {
    if (graph->failed || !GROW(graph->arena, Distribution, variables->own, variables->own_count)) {
        graph->failed = true;
        return ZERO;
    }
    variables->own[variables->own_count] = distribution;
    return graph_variable(graph, VAR_OWN, variables->own_count++);
}

size_t variable_count(const RandomVariables *variables, VariableKind kind) {
    return kind == VAR_OWN    ? variables->own_count
           : kind == VAR_DN   ? variables->jumps
           : kind == VAR_AREA ? pair_index(0, variables->noises)
                              : variables->noises;
}

/* The basic variables are all x, all y, all z, all r, all q, and the scheme's own. */
static size_t first_own(const RandomVariables *variables) {
    return 3 * variables->noises + variable_count(variables, VAR_AREA) + variables->jumps;
}

size_t basic_count(const RandomVariables *variables) {
    return first_own(variables) + variables->own_count;
}

/* Only the first two moments of an r or a q count, so the simplest distribution stands for them. */
Distribution basic_distribution(const RandomVariables *variables, size_t basic) {
    return basic < variables->noises       ? variables->wiener
           : basic < 3 * variables->noises ? NORMAL
           : basic < first_own(variables)  ? TWO_POINT
                                           : variables->own[basic - first_own(variables)];
}

bool basic_is_stand_in(const RandomVariables *variables, size_t basic) {
    return 3 * variables->noises <= basic && basic < first_own(variables);
}

Node basic_weight(Graph *graph, const BasicTerm *term) {
    if (!graph->exact)
        return graph_constant(graph, term->weight);
    const Node whole = graph_constant(graph, round(1 / (term->weight * term->weight)));
    return graph_divide(graph, graph_constant(graph, copysign(1, term->weight)),
                        graph_function(graph, OP_SQRT, whole));
}

static size_t area_terms(size_t noises, size_t pair, BasicTerm *terms) {
    size_t k = 1;
    while (pair_index(0, k + 1) <= pair)
        k++;
    const size_t j = pair - pair_index(0, k);
    for (size_t level = 0; level < 2; level++) {
        const double weight = 1 / sqrt(level == 0 ? 12 : 60);
        const size_t lower = level * noises, higher = lower + noises;
        terms[2 * level] = (BasicTerm){weight, 2, 2, {lower + k, higher + j}};
        terms[2 * level + 1] = (BasicTerm){-weight, 2, 2, {lower + j, higher + k}};
    }
    terms[4] = (BasicTerm){1 / sqrt(20), 2, 1, {3 * noises + pair}};
    return 5;
}

size_t variable_terms(const RandomVariables *variables, const Cell *variable,
                      BasicTerm terms[MOST_BASIC_TERMS]) {
    const size_t index = variable->index;
    switch (variable->kind) {
    case VAR_DW: terms[0] = (BasicTerm){1, 1, 1, {index}}; return 1;
    case VAR_DZ:
        terms[0] = (BasicTerm){0.5, 3, 1, {index}};
        terms[1] = (BasicTerm){1 / sqrt(12), 3, 1, {variables->noises + index}};
        return 2;
    case VAR_AREA: return area_terms(variables->noises, index, terms);
    case VAR_DN:
        terms[0] = (BasicTerm){1, 1, 1, {first_own(variables) - variables->jumps + index}};
        return 1;
    default: {
        const bool uniform = variables->own[index] == UNIFORM;
        terms[0] = (BasicTerm){uniform ? 1 / sqrt(12) : 1, 0, 1, {first_own(variables) + index}};
        terms[1] = (BasicTerm){.weight = 0.5};
        return uniform ? 2 : 1;
    }
    }
}
