#include "equation/noises.h"

#include "equation/entries.h"

#include <string.h>

/* A matrix for each state takes d^3 numbers. Past this order the rows become functions. */
enum { LARGEST_ORDER_WITH_ROW_MATRICES = 128 };

/* Correlations have no units. A pivot up to the first is zero, and entries within the second are
 * equal. */
static const double NO_PIVOT = 1e-14, ROUNDING = 1e-12;

mss_status diagonal_terms(const Equation *equation, const Node *function, Node matrix, Term *terms,
                          mss_error *error) {
    Graph *graph = equation->graph;
    const size_t d = equation->dimension;
    const bool as_matrices = !is_zero(matrix) && d <= LARGEST_ORDER_WITH_ROW_MATRICES;
    Entries rows, states;
    TRY(entries_of(graph, matrix, d, &rows, error));
    TRY(entries_create(graph, 1, d, &states, error));
    for (size_t i = 0; i < d; i++)
        states.at[i] = graph_variable(graph, VAR_STATE, i);
    for (size_t k = 0; k < d; k++) {
        Entries own;
        TRY(entries_create(graph, as_matrices ? d : 1, d, &own, error));
        terms[k] = (Term){.linear = ZERO_MATRIX, .rest = ZERO_MATRIX};
        if (as_matrices) {
            memcpy(entries_row(own, k), entries_row(rows, k), d * sizeof(Node));
            terms[k].linear = graph_entries(graph, own.at, d * d);
        } else {
            own.at[k] =
                function ? function[k] : dot_product(graph, d, entries_row(rows, k), states.at, 1);
            terms[k].function = function || own.at[k] != ZERO ? own.at : NULL;
        }
    }
    return graph_status(graph, error);
}

/* Positive if |value| < bound. */
static Node within(Graph *graph, Node value, double bound) {
    return graph_subtract(graph, graph_constant(graph, bound),
                          graph_function(graph, OP_ABS, value));
}

static void require_form(Equation *equation, Entries c) {
    Graph *g = equation->graph;
    for (size_t i = 0; i < c.rows; i++) {
        equation_require(equation,
                         within(g, graph_subtract(g, entries_row(c, i)[i], ONE), ROUNDING),
                         "a correlation has ones on its diagonal; divide a covariance by the "
                         "standard deviations, and put those into the noises");
        for (size_t j = 0; j < i; j++) {
            const Node entry = entries_row(c, i)[j];
            equation_require(equation, within(g, graph_function(g, OP_IMAGINARY, entry), ROUNDING),
                             "the correlation must be real");
            equation_require(equation,
                             within(g, graph_subtract(g, entry, entries_row(c, j)[i]), ROUNDING),
                             "the correlation must be symmetric");
        }
    }
}

/* Cholesky's method on c + shift I. A zero pivot leaves a zero column, and the result is positive
 * if all below such pivots vanishes too. */
static Node factorise(Graph *g, Entries c, Node shift, Entries lower) {
    Node fits = ONE;
    for (size_t k = 0; k < c.rows; k++) {
        Node regular = ZERO, root = ZERO;
        for (size_t i = k; i < c.rows; i++) {
            Node left =
                graph_subtract(g, graph_function(g, OP_REAL, entries_row(c, i)[k]),
                               dot_product(g, k, entries_row(lower, i), entries_row(lower, k), 1));
            if (i == k) {
                left = graph_add(g, left, shift);
                regular = graph_subtract(g, left, graph_constant(g, g->exact ? 0 : NO_PIVOT));
                /* In balls, a pivot that may be zero must leave a root that is small. */
                root = graph_function(g, OP_SQRT,
                                      g->exact ? graph_function(g, OP_ABS, left)
                                               : graph_apply(g, OP_SELECT, regular, left, ONE));
            }
            if (!is_constant(g, regular) || creal(node_value(g, regular)) <= 0)
                fits =
                    graph_apply(g, OP_SELECT, regular, fits,
                                graph_apply(g, OP_SELECT, within(g, left, ROUNDING), fits, ZERO));
            entries_row(lower, i)[k] = graph_apply(
                g, OP_SELECT, regular, i == k ? root : graph_divide(g, left, root), ZERO);
        }
    }
    return fits;
}

/* A noise takes only later ones, so they can be replaced in order. */
static mss_status mix(Equation *equation, Entries lower, size_t k, mss_error *error) {
    Graph *g = equation->graph;
    Term *noises = equation->terms + 1;
    Term sum = {.linear = ZERO_MATRIX, .rest = ZERO_MATRIX, .callback = noises[k].callback};
    Entries function;
    TRY(entries_create(g, 1, equation->dimension, &function, error));
    for (size_t m = k; m < lower.rows; m++) {
        const Node weight = entries_row(lower, m)[k];
        if (weight == ZERO)
            continue;
        sum.linear = graph_add(g, sum.linear, graph_multiply(g, weight, noises[m].linear));
        sum.rest = graph_add(g, sum.rest, graph_multiply(g, weight, noises[m].rest));
        sum.delayed = graph_add(g, sum.delayed, graph_multiply(g, weight, noises[m].delayed));
        sum.function = noises[m].function ? function.at : sum.function;
        for (size_t i = 0; noises[m].function && i < equation->dimension; i++)
            if (noises[m].function[i] != ZERO)
                function.at[i] =
                    graph_add(g, function.at[i], graph_multiply(g, weight, noises[m].function[i]));
    }
    noises[k] = sum;
    return MSS_OK;
}

mss_status equation_correlate(Equation *equation, Node correlation, mss_error *error) {
    Graph *g = equation->graph;
    const size_t count = equation->term_count - 1;
    Entries c, lower;
    TRY(entries_of(g, correlation, count, &c, error));
    TRY(entries_create(g, count, count, &lower, error));
    require_form(equation, c);
    /* Small pivots, as of a smooth kernel, can magnify rounding until a later one is negative. */
    const Node shift =
        graph_apply(g, OP_SELECT, factorise(g, c, ZERO, lower), ZERO, graph_constant(g, ROUNDING));
    if (shift != ZERO)
        equation_require(
            equation, factorise(g, c, shift, lower),
            "the correlation is not positive semidefinite, so no Wiener processes have "
            "it; keep its entries within [-1, 1] and consistent, and give all digits "
            "of a singular one");
    TRY(check_requirements(equation, error));
    for (size_t k = 0; k < count; k++)
        TRY(mix(equation, lower, k, error));
    return graph_status(g, error);
}
