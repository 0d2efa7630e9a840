#include "equation/units.h"

#include "equation/linearise.h"
#include "equation/sparse.h"
#include "equation/survey.h"
#include "equation/timing.h"
#include "linalg/units.h"

#include <math.h>

/* The functions' values at the state count as couplings from one more state, of size 1. */
typedef struct Magnitudes {
    size_t n;
    DataMatrix drift_and_noise[2];
} Magnitudes;

static void add_magnitude(const Magnitudes *m, size_t term, size_t row, size_t column,
                          Complex value) {
    double *sum = &m->drift_and_noise[term > 0].real[row * m->n + column];
    if (value != 0 && isfinite(cabs(value)))
        *sum = term > 0 ? hypot(*sum, cabs(value)) : *sum + cabs(value);
}

static mss_status add_matrices(Arena *arena, const Equation *equation, const Magnitudes *m,
                               mss_error *error) {
    const size_t d = equation->dimension;
    if (equation_spans_steps(equation)) {
        TermSurvey survey;
        TRY(survey_terms(arena, equation, NULL, CLOSE_SURVEY, &survey, error));
        for (size_t k = 0; k < 2; k++)
            for (size_t cell = 0; cell < d * d; cell++)
                add_magnitude(m, k, cell / d, cell % d, survey.magnitudes[k].real[cell]);
        return MSS_OK;
    }
    for (size_t k = 0; k < 2 * equation->term_count; k++) {
        const Node node = k % 2 ? equation->terms[k / 2].rest : equation->terms[k / 2].linear;
        const ArenaBlock *mark = arena->used;
        DataMatrix matrix;
        TRY(evaluate_data(arena, equation->graph, d, NULL, &node, 1, &matrix, error));
        for (size_t cell = 0; matrix.real && cell < d * d; cell++)
            add_magnitude(m, k / 2, cell / d, cell % d, data_entry(&matrix, cell));
        arena_release(arena, mark);
    }
    return MSS_OK;
}

static mss_status add_functions(const Equation *equation, const double *state, const Magnitudes *m,
                                mss_error *error) {
    Graph *graph = equation->graph;
    const size_t d = equation->dimension;
    Node *point = NEW(graph->arena, Node, d);
    if (!point)
        return NO_MEMORY(error);
    for (size_t i = 0; state && i < d; i++)
        point[i] = graph_constant(graph, state[i]);
    Derivatives derivatives;
    const Node *there = NULL;
    TRY(equation_differentiate(equation, &derivatives, error));
    TRY(equation_substitute(equation, point, &there, error));
    for (size_t term = 0; term < equation->term_count; term++) {
        const Jacobian *jacobian = &derivatives.jacobians[term];
        for (size_t k = 0; k < jacobian->count; k++)
            add_magnitude(m, term, jacobian->partials[k].row, jacobian->partials[k].column,
                          node_value(graph, there[jacobian->partials[k].node]));
        for (size_t i = 0; equation->terms[term].function && i < d; i++)
            add_magnitude(m, term, i, d,
                          node_value(graph, there[equation->terms[term].function[i]]));
    }
    return MSS_OK;
}

static mss_status find_units(Arena *scratch, const Equation *equation, const double *state,
                             double *units, mss_error *error) {
    const size_t d = equation->dimension, n = d + 1;
    TRY(require_dense_size(d, "a function", error));
    const Magnitudes m = {.n = n,
                          .drift_and_noise = {{.real = NEW(scratch, double, n *n)},
                                              {.real = NEW(scratch, double, n *n)}}};
    double *sizes = NEW(scratch, double, n);
    if (!m.drift_and_noise[0].real || !m.drift_and_noise[1].real || !sizes)
        return NO_MEMORY(error);
    if (state)
        vector_copy(d, state, sizes);
    sizes[d] = 1;
    TRY(add_matrices(scratch, equation, &m, error));
    if (equation_has_functions(equation))
        TRY(add_functions(equation, state, &m, error));
    Couplings couplings;
    TRY(couplings_find(scratch, n, m.drift_and_noise, 2, 1, &couplings, error));
    TRY(balance_blocks(scratch, &couplings, EXACT_UNITS, units, error));
    return level_blocks(scratch, &couplings, sizes,
                        creal(node_value(equation->graph, equation->step)), units, error);
}

static mss_status find_sparse_units(Arena *scratch, const Equation *equation, const double *state,
                                    double *units, mss_error *error) {
    SparseEquation sparse;
    TRY(sparse_equation_create(scratch, equation, NULL, false, NULL, 0, &sparse, error));
    vector_copy(equation->dimension, sparse.units, units);
    return level_blocks(scratch, &sparse.couplings, state,
                        creal(node_value(equation->graph, equation->step)), units, error);
}

mss_status equation_units(Arena *arena, const Equation *equation, const double *state,
                          double **units, mss_error *error) {
    if (!(*units = NEW(arena, double, equation->dimension + 1)))
        return NO_MEMORY(error);
    Arena scratch = {0};
    const mss_status status = (equation_steps_sparse(equation) ? find_sparse_units : find_units)(
        &scratch, equation, state, *units, error);
    arena_free(&scratch);
    return status;
}
