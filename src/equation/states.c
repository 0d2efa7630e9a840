#include "equation/states.h"

#include "equation/linearise.h"
#include "expr/evaluate.h"
#include "expr/flatten.h"

#include <math.h>
#include <string.h>

enum { MOST_STATES_IN_TEXT = 12 };

Word name_of_state(const States *states, size_t state) {
    Word word;
    if (states->names)
        format_into(word.text, sizeof word.text, "%s", states->names[state]);
    else
        format_into(word.text, sizeof word.text, "x%zu", state + 1);
    return word;
}

Word value_text(Complex value) {
    Word word;
    format_into(word.text, sizeof word.text, "%.10g", creal(value));
    if (cimag(value) != 0)
        format_append(word.text, sizeof word.text, "%+.10gi", cimag(value));
    return word;
}

mss_status state_text(const States *states, const Equation *copy, const Complex *state,
                      char text[STATE_TEXT_SIZE], mss_error *error) {
    Node *nodes = NEW(copy->graph->arena, Node, copy->dimension);
    const Node *there = NULL;
    if (!nodes)
        return NO_MEMORY(error);
    for (size_t i = 0; i < copy->dimension; i++)
        nodes[i] = graph_constant(copy->graph, state[i]);
    TRY(equation_substitute(copy, nodes, &there, error));
    text[0] = '\0';
    size_t i = 0;
    for (; i < smaller(states->count, MOST_STATES_IN_TEXT) &&
           strlen(text) + 2 * sizeof(Word) < STATE_TEXT_SIZE;
         i++)
        format_append(
            text, STATE_TEXT_SIZE, "%s%s = %s", i > 0 ? ", " : "", name_of_state(states, i).text,
            value_text(node_value(copy->graph, there[copy->map[states->values[i]]])).text);
    if (i < states->count)
        format_append(text, STATE_TEXT_SIZE, " and %zu more", states->count - i);
    return MSS_OK;
}

/* The real and then the imaginary part of each. */
static mss_status real_forms(const States *states, const Equation *copy, bool complex_states,
                             Node **parts, mss_error *error) {
    Arena *arena = copy->graph->arena;
    Node *nodes = *parts = NEW(arena, Node, 2 * states->count);
    Flat *flat = NEW(arena, Flat, states->count);
    if (!nodes || !flat)
        return NO_MEMORY(error);
    for (size_t i = 0; i < states->count; i++)
        nodes[i] = copy->map[states->values[i]];
    bool possible = false;
    TRY(flatten(copy->graph, copy->dimension, complex_states, nodes, states->count, flat, &possible,
                error));
    for (size_t k = 0; k < 2 * states->count; k++)
        nodes[k] = flat[k / 2].part[k % 2];
    return possible ? MSS_OK
                    : BAD_INPUT(error, "a constraint on complex states has no real form; write the "
                                       "equation in real components");
}

mss_status complete_states(Arena *arena, const States *states, const Equation *copy,
                           const double *times, size_t time_count, size_t rows, size_t *order,
                           double **values, mss_error *error) {
    Node *nodes = NULL;
    Evaluator e;
    if (states->count == copy->dimension)
        return MSS_OK;
    TRY(real_forms(states, copy, *order > copy->dimension, &nodes, error));
    size_t parts = 1;
    for (size_t i = 0; i < states->count; i++)
        parts = nodes[2 * i + 1] != ZERO ? 2 : parts;
    const size_t length = parts * states->count;
    double *all = NEW(arena, double, rows *length);
    if (!all)
        return NO_MEMORY(error);
    Arena scratch = {0};
    const mss_status status = evaluator_create(&e, arena, &scratch, copy->graph, copy->dimension,
                                               nodes, 2 * states->count, error);
    arena_free(&scratch);
    TRY(status);
    for (size_t row = 0; row < rows; row++) {
        e.variables[VAR_STATE] = *values + row * *order;
        e.variables[VAR_TIME] = times + row % time_count;
        evaluator_run_scalars(&e);
        for (size_t k = 0; k < length; k++) {
            const Complex value = e.scalars[nodes[k * 2 / parts]];
            all[row * length + k] = cimag(value) == 0 ? creal(value) : NAN;
        }
    }
    *order = length;
    *values = all;
    return MSS_OK;
}
