#include "study/reader.h"

#include "expr/scalar.h"
#include "study/rows.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_CHAIN = 200 };

static size_t parameter_index(const Problem *problem, const char *name) {
    size_t index = 0;
    while (strcmp(name, "h") != 0 && index < problem->parameter_count &&
           strcmp(problem->parameters[index].name, name) != 0)
        index++;
    return index;
}

static void offer_parameters(const Problem *problem, Suggestion *similar) {
    for (size_t k = 0; k < problem->parameter_count; k++)
        suggestion_offer(similar, problem->parameters[k].name);
}

mss_status find_parameter(const Reader *r, const Value *name, size_t *index) {
    TRY(require_scalar(name, "a parameter's name", r->error));
    for (size_t k = 0; k < SPELLINGS; k++) {
        char spelt[2 * LONGEST_NAME];
        name_spelling(name->text, k, spelt);
        *index = parameter_index(r->problem, k == 0 ? name->text : spelt);
        if (*index < r->problem->parameter_count)
            return MSS_OK;
    }
    Suggestion similar = {.word = name->text};
    offer_parameters(r->problem, &similar);
    return BAD_VALUE(r->error, name, "unknown parameter '%.80s'%s", name->text,
                     similar.hint[0] ? similar.hint : "; give it a value under 'parameters'");
}

bool is_defined(const Reader *r, const char *name) {
    for (size_t k = 0; k < r->study->matrix_count; k++)
        if (strcmp(name, r->study->matrices[k].name->text) == 0)
            return true;
    return parameter_index(r->problem, name) < r->problem->parameter_count;
}

static mss_status circle(const Reader *r, const Parameter *start) {
    char names[256] = "";
    for (const Parameter *p = r->problem->parameters;
         p < r->problem->parameters + r->problem->parameter_count; p++)
        if (p->progress == BEING_READ && p != start)
            format_append(names, sizeof names, ", '%s'", p->name);
    if (!names[0])
        return BAD_INPUT(r->error, "'%s' refers to itself, in a circle; give it a value",
                         start->name);
    return BAD_INPUT(
        r->error, "the parameters '%s'%s refer to each other in a circle; give one of them a value",
        start->name, names);
}

static mss_status read_parameter(Reader *r, size_t index) {
    Parameter *parameter = &r->problem->parameters[index];
    if (parameter->progress != UNREAD)
        return parameter->progress == READ ? MSS_OK : circle(r, parameter);
    if (r->depth == LONGEST_CHAIN)
        return BAD_INPUT(r->error,
                         "parameters refer to later ones in a chain longer than the limit of %d; "
                         "define each before its use",
                         LONGEST_CHAIN);
    Node definition = ONE;
    parameter->progress = BEING_READ;
    r->depth++;
    if (parameter->definition)
        TRY(read_expression(r, parameter->definition, PARAMETERS_ONLY, &definition));
    r->depth--;
    parameter->progress = READ;
    parameter->node = graph_parameter(r->graph, index, definition);
    return MSS_OK;
}

typedef struct Lookup {
    Reader *reader;
    Names names;
    const Value *value;
} Lookup;

static mss_status find_matrix(const Lookup *lookup, const char *name, bool *found, Node *node,
                              mss_error *error) {
    const mss_study *study = lookup->reader->study;
    *found = strcmp(name, "I") == 0;
    *node = IDENTITY;
    for (size_t k = 0; k < study->matrix_count && !*found; k++) {
        *found = strcmp(name, study->matrices[k].name->text) == 0;
        if (*found && lookup->names == WITH_MATRICES)
            *node = graph_data(lookup->reader->graph, &study->matrices[k].matrix);
    }
    lookup->reader->met_matrix |= *found;
    return *found && lookup->names != WITH_MATRICES
               ? BAD_INPUT(error, "'%s' is a matrix, and a number belongs here", name)
               : MSS_OK;
}

/* State 0 is t. */
static mss_status find_state(const Lookup *lookup, const char *name, size_t state, Node *node,
                             mss_error *error) {
    const Problem *problem = lookup->reader->problem;
    Graph *graph = lookup->reader->graph;
    const size_t count = larger(problem->states.count, problem->equation.dimension);
    if (lookup->names != WITH_STATES && state == 0 && !lookup->reader->timed)
        return BAD_INPUT(
            error, "'t' can stand only in a 'function' or, if the study has a 'period', in the "
                   "matrices of the drift and the noises; all else is constant");
    if (lookup->names != WITH_STATES && state > 0)
        return BAD_INPUT(
            error, "'%s' can stand only in a 'function'; matrices and parameters are constant",
            name);
    if (state > count)
        return BAD_INPUT(error, "there is no '%s': the equation has %zu states", name, count);
    *node = state == 0               ? graph_variable(graph, VAR_TIME, 0)
            : problem->states.values ? problem->states.values[state - 1]
                                     : graph_variable(graph, VAR_STATE, state - 1);
    return MSS_OK;
}

/* A state may be called h or I. The step is then `step`, and among matrices I stays the identity.
 */
static mss_status find_name(void *context, const char *name, bool *found, Node *node,
                            Suggestion *similar, mss_error *error) {
    const Lookup *lookup = context;
    Reader *r = lookup->reader;
    const States *states = &r->problem->states;
    const size_t index = parameter_index(r->problem, name), state = state_number(states, name);
    const bool is_identity = lookup->names == WITH_MATRICES && strcmp(name, "I") == 0;
    *found = true;
    if ((state > 0 && !is_identity) || strcmp(name, "t") == 0)
        return find_state(lookup, name, state, node, error);
    if (index < r->problem->parameter_count) {
        TRY(read_parameter(r, index));
        *node = r->problem->parameters[index].node;
        return MSS_OK;
    }
    TRY(find_matrix(lookup, name, found, node, error));
    offer_parameters(r->problem, similar);
    for (size_t k = 0; k < r->study->matrix_count; k++)
        suggestion_offer(similar, r->study->matrices[k].name->text);
    for (size_t k = 0; states->names && k < states->count; k++)
        suggestion_offer(similar, states->names[k]);
    if (lookup->names == WITH_STATES && !states->names)
        suggestion_offer(similar, "x1");
    return MSS_OK;
}

static mss_status find_array(void *context, const char *text, size_t *length, Node *node) {
    const Lookup *lookup = context;
    const mss_status status =
        read_array(lookup->reader, lookup->value, lookup->names, text, length, node);
    lookup->reader->located |= status != MSS_OK;
    return status;
}

/* A failure is placed at the innermost definition only. */
static mss_status locate(Reader *r, const Value *value, mss_status status) {
    if (status != MSS_OK && !r->located)
        error_locate(r->error, value);
    r->located |= status != MSS_OK;
    return status;
}

/* What has a variable in it has no value yet, but its constant parts do. */
static bool is_finite_so_far(const Graph *graph, Node node, size_t first_new) {
    bool finite = is_matrix(graph, node) || node_uses(graph, node, USES_STATE | USES_TIME) ||
                  is_finite(node_value(graph, node));
    for (Node part = (Node)first_new;
         part < graph->count &&
         (is_matrix(graph, node) || node_uses(graph, node, USES_STATE | USES_TIME));
         part++)
        finite &= is_matrix(graph, part) || node_uses(graph, part, USES_STATE | USES_TIME) ||
                  is_finite(node_value(graph, part));
    return finite;
}

mss_status read_expression(Reader *r, const Value *value, Names names, Node *node) {
    Lookup lookup = {.reader = r, .names = names, .value = value};
    const size_t first_new = r->graph->count;
    if (value->kind != SCALAR)
        return locate(r, value,
                      BAD_INPUT(r->error, "expected a number or an expression, not a %s",
                                value->kind == LIST ? "list" : "mapping"));
    if (value->lines && spacing_of(value) == PLAIN_NUMBERS)
        return locate(r, value,
                      BAD_INPUT(r->error, "these are rows of numbers, and one number belongs here; "
                                          "write a matrix where it is used, or into a file"));
    const Scope scope = {.find = find_name, .operand = find_array, .context = &lookup};
    TRY(locate(r, value, parse_expression(r->graph, value->text, &scope, node, r->error)));
    if (!is_finite_so_far(r->graph, *node, first_new))
        return locate(r, value,
                      BAD_INPUT(r->error,
                                "'%.80s' is not finite; look for a division by zero or an overflow",
                                value->text));
    return MSS_OK;
}

mss_status read_scheme(Reader *r, const Value *name, Scheme *scheme) {
    Lookup lookup = {.reader = r, .names = PARAMETERS_ONLY};
    if (name->kind != SCALAR)
        return BAD_VALUE(r->error, name,
                         "a scheme is a name, with its options after colons and no spaces: "
                         "theta-maruyama:theta=0.5");
    TRY(locate(r, name,
               scheme_parse(r->graph, name->text, &r->user_schemes,
                            &(Scope){.find = find_name, .context = &lookup}, scheme, r->error)));
    return locate(r, name,
                  scheme_check_noises(scheme, wiener_count(&r->problem->equation), r->error));
}

static mss_status check_new_name(const Reader *r, const Value *name) {
    static const char *const reserved[] = {"i", "I", "pi", "t", "h", "step"};
    const char *text = name->text;
    if (!is_name(text))
        return BAD_VALUE(r->error, name, "'%.80s' cannot be a name; %s", text,
                         strpbrk(text, ":=") ? "write 'name: value', with a space after the colon"
                         : is_digit(*text)   ? "write numbers with a decimal point, not a comma"
                                             : "use letters, digits and _");
    bool taken = state_number(&(States){0}, text) > 0;
    for (size_t k = 0; k < COUNT(reserved); k++)
        taken |= strcmp(text, reserved[k]) == 0;
    if (taken)
        return BAD_VALUE(r->error, name, "the name '%s' is reserved; %s", text,
                         parameter_index(r->problem, text) == STEP_PARAMETER
                             ? "give the step by the top-level key 'step'"
                             : "choose another");
    if (state_number(&r->problem->states, text) > 0)
        return BAD_VALUE(r->error, name, "'%s' is the name of a state too; rename one", text);
    if (parameter_index(r->problem, text) < r->problem->parameter_count)
        return BAD_VALUE(r->error, name, "'%s' names both a parameter and a matrix; rename one",
                         text);
    return MSS_OK;
}

static mss_status apply_setting(Reader *r, const char *setting) {
    const char *equals = strchr(setting, '=');
    if (!equals)
        return BAD_INPUT(r->error, "the setting '%.80s' must have the form NAME=VALUE", setting);
    const char *start = setting + strspn(setting, " ");
    const Value name = {.text = arena_substring(r->arena, start, strcspn(start, " =")),
                        .file = arena_format(r->arena, "in the setting '%.80s'", setting)};
    Value *definition = arena_copy(r->arena, &name, 1, sizeof name);
    if (!name.text || !name.file || !definition ||
        !(definition->text = arena_format(r->arena, "%s", equals + 1)))
        return NO_MEMORY(r->error);
    size_t index = 0;
    TRY(find_parameter(r, &name, &index));
    r->problem->parameters[index].definition = definition;
    r->problem->parameters[index].is_set = true;
    return MSS_OK;
}

mss_status read_parameters(Reader *r) {
    Problem *problem = r->problem;
    const Value *given = value_get(r->study->root, "parameters");
    TRY(read_state_names(r));
    if (given && given->kind != MAPPING)
        return BAD_VALUE(r->error, given,
                         "'parameters' must map names to values, as in {a: 1, b: 2*a}");
    problem->parameters = NEW(r->arena, Parameter, 3 + (given ? given->count / 2 : 0));
    if (!problem->parameters)
        return NO_MEMORY(r->error);
    problem->parameters[problem->parameter_count++] =
        (Parameter){.name = "step", .definition = value_get(r->study->root, "step")};
    for (size_t k = 0; given && k < given->count; k += 2) {
        TRY(check_new_name(r, given->items[k]));
        problem->parameters[problem->parameter_count++] =
            (Parameter){.name = given->items[k]->text, .definition = given->items[k + 1]};
    }
    for (size_t k = 0; k < r->study->matrix_count; k++)
        TRY(check_new_name(r, r->study->matrices[k].name));
    for (const char *const *key = KEYS("period", "delay"); *key; key++)
        if (value_get(r->study->root, *key) && !is_defined(r, *key) &&
            state_number(&problem->states, *key) == 0)
            problem->parameters[problem->parameter_count++] =
                (Parameter){.name = *key,
                            .definition = value_get(r->study->root, *key),
                            .key = value_get(r->study->root, *key)};
    for (const char *const *setting = r->options->settings; setting && *setting; setting++)
        TRY(apply_setting(r, *setting));
    for (size_t k = 0; k < problem->parameter_count; k++)
        TRY(read_parameter(r, k));
    problem->equation.step = problem->parameters[STEP_PARAMETER].node;
    return read_positive(r, problem->parameters[STEP_PARAMETER].definition, "the step",
                         &(double){0});
}

mss_status read_real(Reader *r, const Value *value, const char *what, double *number) {
    Node node = ZERO;
    TRY(read_expression(r, value, PARAMETERS_ONLY, &node));
    *number = creal(node_value(r->graph, node));
    return cimag(node_value(r->graph, node)) == 0
               ? MSS_OK
               : BAD_VALUE(r->error, value, "%s must be real, and '%.80s' is not", what,
                           value->text);
}

mss_status read_positive(Reader *r, const Value *value, const char *what, double *number) {
    if (!value)
        return MSS_OK;
    TRY(read_real(r, value, what, number));
    return *number > 0 ? MSS_OK
                       : BAD_VALUE(r->error, value, "%s must be positive, not %g", what, *number);
}

mss_status read_whole(Reader *r, const Value *value, const char *what, double least, double most,
                      uint64_t *number) {
    if (!value)
        return MSS_OK;
    double real = 0;
    TRY(read_real(r, value, what, &real));
    if (real != floor(real) || real < least)
        return BAD_VALUE(r->error, value, "%s must be a whole number of at least %g, not %g", what,
                         least, real);
    if (real > most)
        return BAD_VALUE(r->error, value, "%s is past the limit of %g", what, most);
    /* A double does not hold every digit of a long seed. */
    *number = value->text[strspn(value->text, "0123456789")] && real < 0x1p64
                  ? (uint64_t)real
                  : strtoull(value->text, NULL, 10);
    return MSS_OK;
}

mss_status read_range(Reader *r, const Value *value, double *from, double *to) {
    Cells ends;
    TRY(read_vector(r->arena, value, 2, &ends, r->error));
    if (ends.count != 2)
        return BAD_VALUE(r->error, value, "a range is two numbers, as in [-3, 0]");
    TRY(read_real(r, &ends.cells[0], "a range", from));
    TRY(read_real(r, &ends.cells[1], "a range", to));
    if (!(*from < *to))
        return BAD_VALUE(r->error, value,
                         "the range from %g to %g is empty; give the lower end first", *from, *to);
    return fabs(*from) < 1e290 && fabs(*to) < 1e290
               ? MSS_OK
               : BAD_VALUE(r->error, value, "the range passes the limit of 1e290");
}

mss_status add_warning(Reader *r, const char *text) {
    Problem *problem = r->problem;
    if (!text || !GROW(r->arena, const char *, problem->warnings, problem->warning_count))
        return NO_MEMORY(r->error);
    problem->warnings[problem->warning_count++] = text;
    return MSS_OK;
}
