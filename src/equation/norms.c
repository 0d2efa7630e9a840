#include "equation/norms.h"

#include "equation/linearise.h"
#include "expr/evaluate.h"
#include "linalg/factor.h"

mss_status term_norm(Arena *arena, const Equation *equation, Node matrix, const double *axes,
                     double *norm, mss_error *error) {
    const size_t d = equation->dimension, kept = d - equation->homogenised;
    const ArenaBlock *mark = arena->used;
    DataMatrix data;
    *norm = 0;
    TRY(evaluate_data(arena, equation->graph, d, axes, &matrix, 1, &data, error));
    const size_t parts = data.imaginary ? 2 : 1, n = parts * kept;
    double *real_form = NEW(arena, double, n *n);
    if (!real_form)
        return NO_MEMORY(error);
    for (size_t cell = 0; data.real && cell < n * n; cell++) {
        const size_t i = cell / n, j = cell % n;
        const Complex entry = data_entry(&data, i / parts * d + j / parts);
        real_form[cell] = i % parts == j % parts ? creal(entry)
                          : i % parts            ? cimag(entry)
                                                 : -cimag(entry);
    }
    TRY(spectral_norm(arena, n, real_form, norm, error));
    arena_release(arena, mark);
    return MSS_OK;
}

mss_status equation_norms(const Equation *equation, Calculus calculus, const Node **norms,
                          mss_error *error) {
    Graph *g = equation->graph;
    Equation linear = *equation;
    Node *nodes = NEW(g->arena, Node, equation->term_count);
    linear.terms =
        arena_copy(g->arena, equation->terms, equation_all_terms(equation), sizeof(Term));
    if (!nodes || !linear.terms)
        return NO_MEMORY(error);
    TRY(equation_linearise(&linear, error));
    const Term drift = drift_in_calculus(&linear, calculus);
    for (size_t m = 0; m < equation->term_count; m++) {
        const Node matrix = term_matrix(g, m == 0 ? &drift : &linear.terms[m]);
        double norm = 0;
        if (!node_uses(g, matrix, USES_AXIS))
            TRY_AT(term_norm(g->arena, &linear, matrix, NULL, &norm, error), error,
                   "the scheme needs the norms of the Jacobians at the equilibrium");
        nodes[m] = node_uses(g, matrix, USES_AXIS) ? graph_variable(g, VAR_NORM, m)
                                                   : graph_double(g, norm, IS_ROUNDED);
    }
    *norms = nodes;
    return MSS_OK;
}
