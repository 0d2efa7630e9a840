#include "equation/border.h"

#include "equation/entries.h"
#include "equation/linearise.h"
#include "equation/recurrence.h"
#include "equation/survey.h"
#include "equation/timing.h"

/* [matrix offset; 0 0], where the offset is a function as `there` maps it, or NULL. */
static mss_status add_border(const Equation *equation, const Node *function, const Node *there,
                             Node *matrix, mss_error *error) {
    Graph *g = equation->graph;
    const size_t d = equation->dimension;
    Entries given, bordered;
    TRY(entries_of(g, is_zero(*matrix) ? ZERO_MATRIX : *matrix, d, &given, error));
    TRY(entries_create(g, d + 1, d + 1, &bordered, error));
    for (size_t i = 0; i < d; i++) {
        for (size_t j = 0; j < d; j++)
            entries_row(bordered, i)[j] = entries_row(given, i)[j];
        entries_row(bordered, i)[d] = function ? there[function[i]] : ZERO;
    }
    *matrix = graph_entries(g, bordered.at, (d + 1) * (d + 1));
    return MSS_OK;
}

mss_status equation_border(Equation *equation, bool *done, mss_error *error) {
    Arena *arena = equation->graph->arena;
    Derivatives derivatives;
    *done = false;
    if (functions_use(equation, USES_CALL) || functions_lack_period(equation))
        return MSS_OK;
    TRY(equation_differentiate(equation, &derivatives, error));
    TRY(equation_is_affine(equation, &derivatives, done, error));
    if (!*done)
        return MSS_OK;
    const Term *affine = equation->terms;
    const Node *origin = NEW(arena, Node, equation->dimension), *there = NULL;
    equation->terms = arena_copy(arena, affine, equation->term_count, sizeof(Term));
    if (!origin || !equation->terms)
        return NO_MEMORY(error);
    TRY(equation_substitute_along(equation, origin, &there, error));
    TRY(equation_linearise(equation, error));
    for (size_t m = 0; m < equation->term_count; m++) {
        TRY(add_border(equation, NULL, NULL, &equation->terms[m].linear, error));
        TRY(add_border(equation, affine[m].function, there, &equation->terms[m].rest, error));
        TRY(add_border(equation, NULL, NULL, &equation->terms[m].delayed, error));
    }
    equation->dimension++;
    equation->equilibrium = NULL;
    equation->homogenised = true;
    TRY(graph_status(equation->graph, error));
    Arena scratch = {0};
    const mss_status status = check_period(&scratch, equation, NULL, CLOSE_SURVEY, error);
    arena_free(&scratch);
    *done = status == MSS_OK && equation_spans_steps(equation);
    return status == MSS_BAD_INPUT ? MSS_OK : status;
}
