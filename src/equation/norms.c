#include "equation/norms.h"

#include "equation/linearise.h"
#include "equation/timing.h"
#include "expr/evaluate.h"
#include "linalg/factor.h"

#include <math.h>

static mss_status constant_norm(Arena *arena, const Equation *equation, Node matrix,
                                const double *axes, double *norm, mss_error *error) {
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

/* The last state of a homogenised equation does not count. */
static mss_status largest_norm(Arena *arena, Arena *own, const Equation *equation, Node matrix,
                               const double *axes, double *norm, mss_error *error) {
    Evaluator e;
    double time = 0;
    TRY(evaluator_create(&e, own, arena, equation->graph, equation->dimension,
                         (Node[]){matrix, equation->period}, 2, error));
    e.variables[VAR_AXIS] = axes;
    e.variables[VAR_TIME] = &time;
    evaluator_run_scalars(&e);
    *norm = 0;
    for (size_t k = 0; k < PHASES; k++) {
        time = phase_of(k) * creal(e.scalars[equation->period]);
        TRY(evaluator_run(&e, error));
        const size_t n = e.order;
        double *copy = NEW(own, double, n *n), now = 0;
        if (!copy)
            return NO_MEMORY(error);
        TRY(evaluator_copy(&e, matrix, copy, error));
        for (size_t i = 0; equation->homogenised && i < n; i++)
            copy[i * n + n - 1] = 0;
        TRY(spectral_norm(own, n, copy, &now, error));
        *norm = fmax(*norm, now);
    }
    return MSS_OK;
}

mss_status term_norm(Arena *arena, const Equation *equation, Node matrix, const double *axes,
                     double *norm, mss_error *error) {
    if (!node_uses(equation->graph, matrix, USES_TIME))
        return constant_norm(arena, equation, matrix, axes, norm, error);
    Arena own = {0};
    const mss_status status = largest_norm(arena, &own, equation, matrix, axes, norm, error);
    arena_free(&own);
    return status;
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
        const bool moves =
            node_uses(g, matrix, USES_AXIS) ||
            (node_uses(g, matrix, USES_TIME) && node_uses(g, linear.period, USES_AXIS));
        double norm = 0;
        if (!moves)
            TRY_AT(term_norm(g->arena, &linear, matrix, NULL, &norm, error), error,
                   "the scheme needs the norms of the Jacobians at the equilibrium");
        nodes[m] = moves ? graph_variable(g, VAR_NORM, m) : graph_double(g, norm, IS_ROUNDED);
    }
    *norms = nodes;
    return MSS_OK;
}
