#include "scheme/tableau.h"

#include "expr/parse.h"

#include <string.h>

size_t tableau_option_count(const Tableau *tableau) {
    size_t count = 0;
    while (count < MAX_SCHEME_OPTIONS && tableau->options[count].name)
        count++;
    return count;
}

void tableau_take_noise(TableauInputs *inputs, size_t noise) {
    for (Increment which = 0; which < INCREMENTS; which++)
        inputs->increments[which] = increment_node(inputs->graph, which, noise);
}

mss_status tableau_default_inputs(const Tableau *tableau, Graph *graph, TableauInputs *inputs,
                                  mss_error *error) {
    *inputs = (TableauInputs){.graph = graph, .h = ONE};
    tableau_take_noise(inputs, 0);
    for (size_t i = 0; i < tableau_option_count(tableau); i++)
        TRY(parse_expression(graph, tableau->options[i].fallback, NULL, &inputs->options[i],
                             error));
    return MSS_OK;
}

typedef struct EntryScope {
    const Tableau *tableau;
    const TableauInputs *inputs;
} EntryScope;

static mss_status find_input(void *context, const char *name, bool *found, Node *node,
                             Suggestion *similar, mss_error *error) {
    (void)error;
    const EntryScope *scope = context;
    const char *names[1 + INCREMENTS + MAX_SCHEME_OPTIONS] = {"h"};
    Node nodes[COUNT(names)] = {scope->inputs->h};
    size_t count = 1;
    for (Increment which = 0; which < INCREMENTS; which++, count++) {
        names[count] = increment_name(which);
        nodes[count] = scope->inputs->increments[which];
    }
    for (size_t i = 0; i < tableau_option_count(scope->tableau); i++, count++) {
        names[count] = scope->tableau->options[i].name;
        nodes[count] = scope->inputs->options[i];
    }
    for (size_t i = 0; i < count && !*found; i++) {
        *found = strcmp(name, names[i]) == 0;
        *node = nodes[i];
    }
    for (size_t i = 0; i < count && !*found; i++)
        suggestion_offer(similar, names[i]);
    return MSS_OK;
}

mss_status tableau_parse_entry(const Tableau *tableau, const TableauInputs *inputs,
                               const char *text, Node *node, mss_error *error) {
    EntryScope context = {.tableau = tableau, .inputs = inputs};
    return parse_expression(inputs->graph, text, &(Scope){.find = find_input, .context = &context},
                            node, error);
}

static mss_status written_out(Arena *arena, const Tableau *tableau, Tableau *written,
                              mss_error *error) {
    *written = *tableau;
    return tableau->expand ? tableau->expand(arena, tableau->data, written, error) : MSS_OK;
}

mss_status tableau_table(const Tableau *tableau, const TableauInputs *inputs, size_t which,
                         Table *table, mss_error *error) {
    if (tableau->build)
        return tableau->build(inputs, which, table, error);
    Tableau written;
    TRY(written_out(inputs->graph->arena, tableau, &written, error));
    const size_t count = (written.stages + 1) * written.stages;
    *table = (Table){.stages = written.stages, .entries = NEW(inputs->graph->arena, Node, count)};
    if (!table->entries)
        return NO_MEMORY(error);
    for (size_t k = 0; k < count; k++)
        if (written.entries[which][k])
            TRY(tableau_parse_entry(tableau, inputs, written.entries[which][k], &table->entries[k],
                                    error));
    return MSS_OK;
}

mss_status tableau_numbers(Arena *arena, const Tableau *tableau, size_t which,
                           const double *options, const double at[1 + INCREMENTS], Graph **graph,
                           Table *table, mss_error *error) {
    TableauInputs inputs;
    TRY(graph_create(arena, graph, error));
    TRY(tableau_default_inputs(tableau, *graph, &inputs, error));
    inputs.h = graph_constant(*graph, at[0]);
    for (Increment k = 0; k < INCREMENTS; k++)
        inputs.increments[k] = graph_constant(*graph, at[1 + k]);
    for (size_t i = 0; options && i < tableau_option_count(tableau); i++)
        inputs.options[i] = graph_constant(*graph, options[i]);
    return tableau_table(tableau, &inputs, which, table, error);
}

/* Writes the entries of a built table as expressions; they are multiples of h or of dW. */
static mss_status write_built(Arena *arena, const double *options, size_t which, Tableau *written,
                              mss_error *error) {
    Graph *graph = NULL;
    Table table;
    TRY(tableau_numbers(arena, written, which, options, (const double[]){1, 1, 0}, &graph, &table,
                        error));
    const char **entries = NEW(arena, const char *, (table.stages + 1) * table.stages);
    if (!entries)
        return NO_MEMORY(error);
    for (size_t k = 0; k < (table.stages + 1) * table.stages; k++) {
        if (table.entries[k] == ZERO)
            continue;
        entries[k] = arena_format(arena, "%s*%s",
                                  number_digits(creal(node_value(graph, table.entries[k]))).text,
                                  which == DRIFT_TABLE ? "h" : "dW");
        if (!entries[k])
            return NO_MEMORY(error);
    }
    written->stages = table.stages;
    written->entries[which] = entries;
    return MSS_OK;
}

static void print_table(const Tableau *tableau, size_t which, Text *text) {
    const size_t s = tableau->stages;
    text_add(text, "%s:\n  stages:\n", which == DRIFT_TABLE ? "drift" : "noise");
    for (size_t i = 0; i <= s; i++) {
        text_add(text, i < s ? "    - [" : "  weights:\n");
        for (size_t j = 0; j < s; j++) {
            const char *entry =
                tableau->entries[which][i * s + j] ? tableau->entries[which][i * s + j] : "0";
            const char *quote = strpbrk(entry, ",\n") || starts_with(entry, "- ") ? "'" : "";
            const char *end = i == s ? "\n" : j + 1 < s ? ", " : "]\n";
            text_add(text, "%s%s%s%s%s", i == s ? "    - " : "", quote, entry, quote, end);
        }
    }
}

static mss_status print(Arena *arena, const Tableau *tableau, const double *options, Text *text,
                        mss_error *error) {
    Tableau written;
    TRY(written_out(arena, tableau, &written, error));
    for (size_t which = 0; tableau->build && which < TABLES; which++)
        TRY(write_built(arena, options, which, &written, error));
    text_add(text, "name: %s\ncalculus: %s\nnoises: %s\n", tableau->name,
             tableau->calculus == ITO ? "ito" : "stratonovich",
             tableau->any_noises ? "any" : "one");
    if (tableau->strong_order > 0 || tableau->weak_order > 0)
        text_add(text, "order: {strong: %g, weak: %g}\n", tableau->strong_order,
                 tableau->weak_order);
    for (size_t i = 0, count = tableau_option_count(tableau); i < count; i++)
        text_add(text, "%s%s: %s%s",
                 i > 0            ? ", "
                 : tableau->build ? "# computed for {"
                                  : "options: {",
                 tableau->options[i].name, number_digits(options[i]).text,
                 i + 1 == count ? "}\n" : "");
    for (size_t which = 0; which < TABLES; which++)
        print_table(&written, which, text);
    return text->failed ? NO_MEMORY(error) : MSS_OK;
}

mss_status tableau_print(const Tableau *tableau, const double *options, Text *text,
                         mss_error *error) {
    Arena arena = {0};
    const mss_status status = print(&arena, tableau, options, text, error);
    arena_free(&arena);
    return status;
}
