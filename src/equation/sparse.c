#include "equation/sparse.h"

#include "equation/timing.h"
#include "linalg/units.h"

/* `linear` and `rest` of each term, and room for more. NULL if memory ran out. */
static Node *term_nodes(Arena *arena, const Equation *equation, size_t more) {
    Node *nodes = NEW(arena, Node, 2 * equation->term_count + more);
    for (size_t k = 0; nodes && k < 2 * equation->term_count; k++)
        nodes[k] = k % 2 ? equation->terms[k / 2].rest : equation->terms[k / 2].linear;
    return nodes;
}

bool equation_is_sparse(const Equation *equation) {
    if (!is_worth_sparse(equation->dimension, 0) || equation->cross_count > 0 ||
        equation_has_functions(equation) || equation_spans_steps(equation))
        return false;
    Arena scratch = {0};
    const Node *nodes = term_nodes(&scratch, equation, 0);
    const bool sparse = nodes && nodes_are_sparse(equation->graph, equation->dimension, nodes,
                                                  2 * equation->term_count);
    arena_free(&scratch);
    return sparse;
}

bool equation_steps_sparse(const Equation *equation) {
    enum { LARGEST_WITH_DENSE_STEPS = 1000 };
    return equation->dimension > LARGEST_WITH_DENSE_STEPS && equation_is_sparse(equation);
}

mss_status sparse_equation_create(Arena *arena, const Equation *equation,
                                  const double *const *variables, bool force_complex,
                                  const Node *more, size_t more_count, SparseEquation *sparse,
                                  mss_error *error) {
    const size_t d = equation->dimension, count = 2 * equation->term_count;
    Node *nodes = term_nodes(arena, equation, more_count);
    Sparse *matrices = NEW(arena, Sparse, count);
    double *units = sparse->units = NEW(arena, double, 2 * d), *rates = units + d;
    if (!nodes || !matrices || !units)
        return NO_MEMORY(error);
    for (size_t k = 0; k < more_count; k++)
        nodes[count + k] = more[k];
    TRY(sparse_values_create(arena, equation->graph, d, variables, force_complex, nodes,
                             count + more_count, &sparse->values, error));
    for (size_t k = 0; k < count; k++) {
        const Sparse *matrix = NULL;
        TRY(sparse_value(&sparse->values, nodes[k], &matrix, error));
        matrices[k] = *matrix;
    }
    TRY(couplings_of_sparse(arena, d, matrices, count, 2, &sparse->couplings, error));
    TRY(balance_blocks(arena, &sparse->couplings, SPARSE_UNITS, units, error));
    block_rates(&sparse->couplings, units, rates);
    sparse->fastest = vector_largest(sparse->couplings.block_count, rates);
    return MSS_OK;
}
