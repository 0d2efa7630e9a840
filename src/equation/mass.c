#include "equation/mass.h"

#include "equation/constraints.h"
#include "expr/evaluate.h"
#include "linalg/factor.h"

#include <math.h>

/* The diagonal of |inverse| |M| does not depend on units. Past this, M may be singular. */
static const double LARGEST_PLAIN_CONDITION = 1e9;

static mss_status has_parameters(const Graph *graph, Node node, bool *found, mss_error *error) {
    const bool *needed = graph_needed(graph, graph->arena, &node, 1);
    if (!needed)
        return NO_MEMORY(error);
    *found = false;
    for (Node part = 0; part < node; part++)
        *found |= needed[part] && graph->cells[part].op == OP_PARAMETER;
    return MSS_OK;
}

/* With its rows scaled alike, so that their units do not choose the pivots. */
static mss_status invert_scaled(Arena *arena, size_t n, double *a, double *inverse, bool *regular,
                                mss_error *error) {
    double *scales = NEW(arena, double, n);
    if (!scales)
        return NO_MEMORY(error);
    for (size_t i = 0; i < n; i++) {
        const double largest = vector_largest(n, a + i * n);
        scales[i] = largest > 0 ? exp2(-logb(largest)) : 1;
        vector_scale(n, scales[i], a + i * n);
    }
    bool singular = false;
    TRY(matrix_invert(arena, n, a, inverse, &singular, error));
    double trace = 0;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            trace += fabs(inverse[i * n + j] * a[j * n + i]);
            inverse[i * n + j] *= scales[j];
        }
    }
    *regular = !singular && trace < LARGEST_PLAIN_CONDITION;
    return MSS_OK;
}

/* By LAPACK, which takes any size. `*inverse` stays as it is unless the matrix is surely regular.
 */
static mss_status invert_numbers(const Equation *equation, Node matrix, Node *inverse,
                                 mss_error *error) {
    Graph *graph = equation->graph;
    const size_t d = equation->dimension;
    size_t n = d;
    double *a = NULL;
    TRY(evaluate_matrices(graph->arena, graph, d, &matrix, 1, &n, &a, error));
    double *whole = NEW(graph->arena, double, n *n),
           *parts = n > d ? NEW(graph->arena, double, 2 * d * d) : whole;
    DataMatrix *data = NEW(graph->arena, DataMatrix, 1);
    if (!whole || !parts || !data)
        return NO_MEMORY(error);
    bool regular = false;
    if (a)
        TRY(invert_scaled(graph->arena, n, a, whole, &regular, error));
    *data = (DataMatrix){
        .rows = d, .columns = d, .real = parts, .imaginary = n > d ? parts + d * d : NULL};
    for (size_t cell = 0; n > d && cell < d * d; cell++) {
        const double *block = whole + 2 * (cell / d * n + cell % d);
        parts[cell] = block[0];
        parts[d * d + cell] = block[n];
    }
    *inverse = regular ? graph_data(graph, data) : *inverse;
    return MSS_OK;
}

/* For a multiple of a regular matrix of numbers; else `*inverse` is ZERO_MATRIX. */
static mss_status invert_directly(Equation *equation, Node mass, Node *inverse, mss_error *error) {
    Graph *g = equation->graph;
    const Cell cell = g->cells[mass];
    const Node matrix = cell.op == OP_SCALE ? cell.operand[0] : mass,
               factor = cell.op == OP_SCALE ? cell.operand[1] : ONE;
    bool varies = false;
    *inverse = matrix == IDENTITY ? IDENTITY : ZERO_MATRIX;
    TRY(has_parameters(g, matrix, &varies, error));
    if (!varies && matrix != IDENTITY && !g->exact)
        TRY(invert_numbers(equation, matrix, inverse, error));
    *inverse = node_value(g, factor) == 0
                   ? ZERO_MATRIX
                   : graph_multiply(g, graph_divide(g, ONE, factor), *inverse);
    if (!is_zero(*inverse))
        equation_require(equation, graph_function(g, OP_ABS, factor), RANK_CHANGES);
    return MSS_OK;
}

static mss_status multiply_terms(Equation *equation, Node inverse, mss_error *error) {
    Graph *g = equation->graph;
    const size_t d = equation->dimension;
    Entries entries = {0}, function;
    if (equation_has_functions(equation))
        TRY(entries_of(g, inverse, d, &entries, error));
    for (Term *term = equation->terms; term < equation->terms + equation->term_count; term++) {
        term->linear = graph_multiply(g, inverse, term->linear);
        term->rest = graph_multiply(g, inverse, term->rest);
        if (!term->function)
            continue;
        TRY(entries_create(g, 1, d, &function, error));
        entries_apply(g, entries, term->function, function.at);
        term->function = function.at;
    }
    return graph_status(g, error);
}

mss_status equation_divide(Equation *equation, Node mass, States *states, mss_error *error) {
    Graph *g = equation->graph;
    const size_t d = equation->dimension;
    Node inverse = ZERO_MATRIX;
    if (mass != IDENTITY && g->cells[mass].operand[0] != IDENTITY)
        TRY(require_dense_size(d, "a 'mass' that is no number", error));
    TRY(invert_directly(equation, mass, &inverse, error));
    if (!is_zero(inverse))
        return multiply_terms(equation, inverse, error);
    Entries entries;
    Echelon echelon;
    TRY(entries_of(g, mass, d, &entries, error));
    TRY(eliminate(g, entries, NULL, NULL, d, &echelon, error));
    equation_require(equation, echelon.same_rank, RANK_CHANGES);
    return echelon.rank == d
               ? multiply_terms(equation, graph_entries(g, echelon.transform.at, d * d), error)
               : solve_constraints(equation, entries, &echelon, states, error);
}
