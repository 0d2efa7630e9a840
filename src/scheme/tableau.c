#include "scheme/tableau.h"

#include "expr/parse.h"
#include "expr/scalar.h"

#include <math.h>
#include <string.h>

size_t tableau_option_count(const Tableau *tableau) {
    size_t count = 0;
    while (count < MAX_SCHEME_OPTIONS && tableau->options[count].name)
        count++;
    return count;
}

mss_status tableau_default_inputs(const Tableau *tableau, Graph *graph, TableauInputs *inputs,
                                  mss_error *error) {
    *inputs = (TableauInputs){.graph = graph,
                              .h = ONE,
                              .dw = graph_variable(graph, VAR_DW, 0),
                              .dz = graph_variable(graph, VAR_DZ, 0)};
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
    const char *const fixed[] = {"h", "dW", "dZ"};
    const Node nodes[] = {scope->inputs->h, scope->inputs->dw, scope->inputs->dz};
    const size_t count = COUNT(fixed) + tableau_option_count(scope->tableau);
    for (size_t i = 0; i < count && !*found; i++) {
        const char *known =
            i < COUNT(fixed) ? fixed[i] : scope->tableau->options[i - COUNT(fixed)].name;
        *found = strcmp(name, known) == 0;
        *node = i < COUNT(fixed) ? nodes[i] : scope->inputs->options[i - COUNT(fixed)];
    }
    for (size_t i = 0; i < count && !*found; i++)
        suggestion_offer(
            similar, i < COUNT(fixed) ? fixed[i] : scope->tableau->options[i - COUNT(fixed)].name);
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

/* The table in plain numbers, at the given h, dW and dZ. */
static mss_status numeric_table(Arena *arena, const Tableau *tableau, size_t which,
                                const double *options, const double at[3], Graph **graph,
                                Table *table, mss_error *error) {
    TableauInputs inputs;
    TRY(graph_create(arena, graph, error));
    TRY(tableau_default_inputs(tableau, *graph, &inputs, error));
    inputs.h = graph_constant(*graph, at[0]);
    inputs.dw = graph_constant(*graph, at[1]);
    inputs.dz = graph_constant(*graph, at[2]);
    for (size_t i = 0; options && i < tableau_option_count(tableau); i++)
        inputs.options[i] = graph_constant(*graph, options[i]);
    return tableau_table(tableau, &inputs, which, table, error);
}

static mss_status check_at(Arena *arena, const Tableau *tableau, size_t which,
                           const double *options, const double at[3], mss_error *error) {
    const char *name = which == DRIFT_TABLE ? "drift" : "noise";
    Graph *graph = NULL;
    Table table;
    TRY(numeric_table(arena, tableau, which, options, at, &graph, &table, error));
    double sum = 0, size = 0;
    for (size_t k = 0; k < (table.stages + 1) * table.stages; k++) {
        const Complex value = node_value(graph, table.entries[k]);
        if (!is_finite(value) || cimag(value) != 0)
            return BAD_INPUT(error,
                             "entry %zu in row %zu of the %s table is not a finite real number at "
                             "h = %g, dW = %g, dZ = %g",
                             k % table.stages + 1, k / table.stages + 1, name, at[0], at[1], at[2]);
        if (k >= table.stages * table.stages) {
            sum += creal(value);
            size += fabs(creal(value));
        }
    }
    if (fabs(sum - at[which]) > 1e-10 * size + 1e-300)
        return BAD_INPUT(error,
                         "the %s weights must sum to %s, but at h = %g, dW = %g, dZ = %g their sum "
                         "is %.12g; %s",
                         name, which == DRIFT_TABLE ? "h" : "dW", at[0], at[1], at[2], sum,
                         fabs(sum - 1) < 1e-3
                             ? "unlike a Butcher tableau's, the entries include that factor"
                             : "check each, and write fractions such as 1/3 exactly");
    return MSS_OK;
}

mss_status tableau_check(const Tableau *tableau, size_t which, const double *options,
                         mss_error *error) {
    static const double probes[][3] = {{0.3, 0.7, 0.11}, {1.7, -0.9, 0.53}};
    Arena arena = {0};
    mss_status status = MSS_OK;
    for (size_t i = 0; i < COUNT(probes) && status == MSS_OK; i++)
        status = check_at(&arena, tableau, which, options, probes[i], error);
    arena_free(&arena);
    return status;
}

/* At a tiny step, with the increments dW and dZ - h dW/2 that many standard deviations out: fails
 * if a stage does not vanish, and gives z'Z1/h of the noise table. */
static mss_status probe_limit(Arena *arena, const Tableau *tableau, double first, double second,
                              double *correction, mss_error *error) {
    const double h = 1e-16,
                 at[] = {h, first * sqrt(h), (first / 2 + second / sqrt(12)) * h * sqrt(h)};
    *correction = 0;
    for (size_t which = 0; which < TABLES; which++) {
        Graph *graph = NULL;
        Table table;
        TRY(numeric_table(arena, tableau, which, NULL, at, &graph, &table, error));
        for (size_t k = 0, s = table.stages; k < s * s; k++) {
            const double entry = creal(node_value(graph, table.entries[k]));
            if (fabs(entry) > 1e-3)
                return BAD_INPUT(error,
                                 "entry %zu in row %zu of the %s stages does not vanish with the "
                                 "step; a factor h, dW or sqrt(h) may be missing",
                                 k % s + 1, k / s + 1, which == DRIFT_TABLE ? "drift" : "noise");
            if (which == NOISE_TABLE)
                *correction += creal(node_value(graph, table.entries[s * s + k / s])) * entry / h;
        }
    }
    return MSS_OK;
}

/* In the mean, a step adds E[z'Z1] g'g to the drift: h/2 for Stratonovich, and 0 for Itô. */
mss_status tableau_check_limit(Arena *arena, const Tableau *tableau, mss_error *error) {
    const double nodes[] = {sqrt(3 - sqrt(6)), sqrt(3 + sqrt(6))},
                 weights[] = {(3 + sqrt(6)) / 12, (3 - sqrt(6)) / 12};
    double mean = 0;
    for (size_t k = 0; k < 16; k++) { /* the four-point Gauss-Hermite rule in each increment */
        const ArenaBlock *mark = arena->used;
        double correction = 0;
        TRY(probe_limit(arena, tableau, k & 4 ? nodes[k & 1] : -nodes[k & 1],
                        k & 8 ? nodes[k >> 1 & 1] : -nodes[k >> 1 & 1], &correction, error));
        mean += weights[k & 1] * weights[k >> 1 & 1] * correction;
        arena_release(arena, mark);
    }
    const double wanted = tableau->calculus == ITO ? 0 : 0.5;
    if (!(fabs(mean - wanted) > 1e-4))
        return MSS_OK;
    return BAD_INPUT(error,
                     "its noise table adds %.3g g'g to the drift, where its calculus needs %g; %s",
                     mean, wanted,
                     fabs(mean + wanted - 0.5) > 1e-4 ? "check the entries"
                     : tableau->calculus == ITO       ? "write 'calculus: stratonovich'"
                                                      : "write 'calculus: ito'");
}

/* Writes the entries of a built table as expressions; they are multiples of h or of dW. */
static mss_status write_built(Arena *arena, const double *options, size_t which, Tableau *written,
                              mss_error *error) {
    Graph *graph = NULL;
    Table table;
    TRY(numeric_table(arena, written, which, options, (const double[]){1, 1, 0}, &graph, &table,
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
