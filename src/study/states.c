/* The states of a study: their names, and values for them. */
#include "equation/linearise.h"
#include "study/reader.h"
#include "study/rows.h"

#include <stdlib.h>
#include <string.h>

/* A typed value that a constraint meets to four digits is worth no warning. */
static const double TYPED_DIGITS = 1e-3;

size_t state_number(const States *states, const char *name) {
    for (size_t k = 0; states->names && k < states->count; k++)
        if (strcmp(name, states->names[k]) == 0)
            return k + 1;
    const size_t digits = name[0] == 'x' ? strspn(name + 1, "0123456789") : 0;
    return digits > 0 && !name[1 + digits] && name[1] != '0' ? strtoul(name + 1, NULL, 10) : 0;
}

static mss_status add_state_name(Reader *r, const Value *name) {
    States *states = &r->problem->states;
    const size_t taken = state_number(states, name->text);
    if (!is_name(name->text) || strlen(name->text) >= LONGEST_NAME)
        return BAD_VALUE(r->error, name,
                         "'%.80s' cannot name a state; use letters, digits and _, as in  states: "
                         "[S, v]",
                         name->text);
    if (strcmp(name->text, "t") == 0 || strcmp(name->text, "step") == 0 ||
        strcmp(name->text, "pi") == 0)
        return BAD_VALUE(r->error, name, "the name '%s' is reserved; choose another", name->text);
    if (taken > 0 && taken != states->count + 1)
        return BAD_VALUE(r->error, name, "'%s' stands for state %zu already; choose another name",
                         name->text, taken);
    /* Figures are drawn when the study may be gone. */
    states->names[states->count] = arena_format(r->arena, "%s", name->text);
    return states->names[states->count++] ? MSS_OK : NO_MEMORY(r->error);
}

mss_status read_state_names(Reader *r) {
    const Value *names = value_get(r->study->root, "states");
    Cells cells;
    if (!names)
        return MSS_OK;
    if (names->kind == MAPPING)
        return BAD_VALUE(r->error, names,
                         "'states' is a list of names, as in [S, v]; their values at time 0 go "
                         "under  simulation: {initial: [...]}");
    TRY(read_vector(r->arena, names, 0, &cells, r->error));
    if (cells.count > MAX_DENSE_DIMENSION)
        return BAD_VALUE(r->error, names, "there are %zu states, past the limit of %d", cells.count,
                         MAX_DENSE_DIMENSION);
    if (!(r->problem->states.names = NEW(r->arena, const char *, cells.count)))
        return NO_MEMORY(r->error);
    for (size_t k = 0; k < cells.count; k++)
        TRY(add_state_name(r, &cells.cells[k]));
    return MSS_OK;
}

mss_status number_states(Reader *r) {
    States *states = &r->problem->states;
    states->count = r->problem->equation.dimension;
    /* Only functions need a node for each state, and every copy of the graph would repeat them. */
    const bool as_nodes = states->count <= MAX_DENSE_DIMENSION;
    states->values = as_nodes ? NEW(r->arena, Node, states->count) : NULL;
    states->kept = NEW(r->arena, size_t, states->count);
    if ((as_nodes && !states->values) || !states->kept)
        return NO_MEMORY(r->error);
    for (size_t i = 0; i < states->count; i++) {
        if (as_nodes)
            states->values[i] = graph_variable(r->graph, VAR_STATE, i);
        states->kept[i] = i;
    }
    return MSS_OK;
}

/* Warns of the first state that the constraints put elsewhere. */
static mss_status compare_with_constraints(Reader *r, const char *what, const Node *given,
                                           const Node *kept) {
    Problem *problem = r->problem;
    const States *states = &problem->states;
    const Node *there = NULL;
    TRY(equation_substitute(&problem->equation, kept, &there, r->error));
    for (size_t i = 0; i < states->count; i++) {
        const Complex value = node_value(r->graph, there[states->values[i]]);
        if (cabs(node_value(r->graph, given[i]) - value) <=
            TYPED_DIGITS * cabs(value) + 4 * node_rounding(r->graph, there[states->values[i]]))
            continue;
        const char *warning =
            arena_format(r->arena, "'%s' does not meet the constraints; they set %s to %s instead",
                         what, name_of_state(states, i).text, value_text(value).text);
        TRY(add_warning(r, warning));
        break;
    }
    return MSS_OK;
}

mss_status read_state(Reader *r, const Value *value, const char *what, Node fallback,
                      const Node **state) {
    const States *states = &r->problem->states;
    const size_t d = states->count, kept_count = r->problem->equation.dimension;
    Node *given = NEW(r->arena, Node, d), *kept = NEW(r->arena, Node, kept_count);
    if (!given || !kept)
        return NO_MEMORY(r->error);
    Cells cells = {0};
    if (value && (is_bracketed(value) || spacing_of(value) == PLAIN_NUMBERS)) {
        TRY(read_vector(r->arena, value, d, &cells, r->error));
        if (cells.count != d)
            return BAD_VALUE(r->error, value,
                             "'%s' has %zu entries, but the equation has %zu states", what,
                             cells.count, d);
    } else if (value) {
        TRY(read_expression(r, value, WITH_VECTORS, &fallback));
    }
    for (size_t i = 0; i < d; i++) {
        given[i] = fallback;
        if (cells.count > 0)
            TRY(read_expression(r, &cells.cells[i], PARAMETERS_ONLY, &given[i]));
    }
    for (size_t j = 0; j < kept_count; j++)
        kept[j] = given[states->kept[j]];
    *state = kept;
    const bool is_guess = strcmp(what, "near") == 0;
    return cells.count > kept_count && !is_guess ? compare_with_constraints(r, what, given, kept)
                                                 : MSS_OK;
}
