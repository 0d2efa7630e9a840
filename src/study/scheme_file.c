#include "study/scheme_file.h"

#include "expr/scalar.h"
#include "scheme/consistency.h"
#include "scheme/scheme.h"
#include "study/rows.h"

#include <string.h>

mss_status read_calculus(const Value *value, Calculus *calculus, mss_error *error) {
    size_t choice = 0;
    if (value && !same_ignoring_case(value->text, "itô") && !same_ignoring_case(value->text, "itō"))
        TRY(read_choice(value, "calculus", KEYS("ito", "stratonovich"), &choice, error));
    *calculus = choice == 0 ? ITO : STRATONOVICH;
    return MSS_OK;
}

static mss_status read_constant(Graph *graph, const Value *value, const char *what, double *number,
                                mss_error *error) {
    Node node = ZERO;
    TRY(require_scalar(value, what, error));
    TRY_VALUE(parse_expression(graph, value->text, NULL, &node, error), error, value);
    *number = creal(node_value(graph, node));
    return is_finite(node_value(graph, node)) && !node_uses(graph, node, USES_COMPLEX)
               ? MSS_OK
               : BAD_VALUE(error, value, "%s must be a finite real number", what);
}

static mss_status read_orders(Graph *graph, const Value *order, Tableau *tableau,
                              mss_error *error) {
    if (!order)
        return MSS_OK;
    TRY(check_keys(order, "'order'", KEYS("strong", "weak"), error));
    if (value_get(order, "strong"))
        TRY(read_constant(graph, value_get(order, "strong"), "an order", &tableau->strong_order,
                          error));
    if (value_get(order, "weak"))
        TRY(read_constant(graph, value_get(order, "weak"), "an order", &tableau->weak_order,
                          error));
    return tableau->strong_order < 0 || tableau->weak_order < 0
               ? BAD_VALUE(error, order, "an order cannot be negative")
               : MSS_OK;
}

static mss_status read_options(Graph *graph, const Value *options, Tableau *tableau,
                               mss_error *error) {
    if (!options)
        return MSS_OK;
    if (options->kind != MAPPING || options->count > 2 * (size_t)MAX_SCHEME_OPTIONS)
        return BAD_VALUE(
            error, options,
            "'options' must map names to defaults, as in {theta: 1}, up to the limit of %d",
            MAX_SCHEME_OPTIONS);
    for (size_t k = 0; k < options->count; k += 2) {
        double unused = 0;
        TRY_VALUE(check_option_name(options->items[k]->text, error), error, options->items[k]);
        if (strstr(options->items[k + 1]->text, "dW") || strstr(options->items[k + 1]->text, "dZ"))
            return BAD_VALUE(error, options->items[k + 1],
                             "an option is a constant; write dW and dZ in the tables themselves");
        TRY(read_constant(graph, options->items[k + 1], "an option's default", &unused, error));
        tableau->options[k / 2] = (TableauOption){.name = options->items[k]->text,
                                                  .fallback = options->items[k + 1]->text};
    }
    return MSS_OK;
}

static mss_status check_entry(const Tableau *tableau, const TableauInputs *inputs, size_t which,
                              const Value *entry, mss_error *error) {
    Node node = ZERO;
    TRY_VALUE(tableau_parse_entry(tableau, inputs, entry->text, &node, error), error, entry);
    if (which == DRIFT_TABLE && tableau->any_noises &&
        node_uses(inputs->graph, node, USES_INCREMENTS))
        return BAD_VALUE(error, entry,
                         "with 'noises: any' the drift table cannot use dW or dZ, as there are "
                         "several; write 'noises: one'");
    return MSS_OK;
}

static mss_status read_table(Arena *arena, const Value *root, const TableauInputs *inputs,
                             size_t which, Tableau *tableau, mss_error *error) {
    const char *key = which == DRIFT_TABLE ? "drift" : "noise";
    const Value *table = NULL, *stages = NULL, *weights = NULL;
    TRY(require_key(root, "a scheme", key, &table, error));
    TRY(check_keys(table, "a scheme's table", KEYS("stages", "weights"), error));
    TRY(require_key(table, "a scheme's table", "stages", &stages, error));
    TRY(require_key(table, "a scheme's table", "weights", &weights, error));
    if (item_count(stages) > MAX_STAGES || item_count(weights) > MAX_STAGES)
        return BAD_VALUE(error, table, "the table has more stages than the limit of %d",
                         MAX_STAGES);
    Cells square, last;
    TRY(read_square(arena, stages, &square, error));
    TRY(read_vector(arena, weights, square.columns, &last, error));
    const size_t s = square.rows;
    if (s > MAX_STAGES)
        return BAD_VALUE(error, table, "the table has more stages than the limit of %d",
                         MAX_STAGES);
    if (last.count != s)
        return BAD_VALUE(error, weights,
                         "there are %zu %s weights for %zu stages; give one for each", last.count,
                         key, s);
    if (which == NOISE_TABLE && s != tableau->stages)
        return BAD_VALUE(error, stages,
                         "the noise table has %zu stages, and the drift table %zu; fill up the "
                         "smaller with zeros",
                         s, tableau->stages);
    const char **entries = NEW(arena, const char *, (s + 1) * s);
    if (!entries)
        return NO_MEMORY(error);
    for (size_t k = 0; k < (s + 1) * s; k++) {
        const Value *entry = k < s * s ? &square.cells[k] : &last.cells[k - s * s];
        TRY(check_entry(tableau, inputs, which, entry, error));
        entries[k] = entry->text;
    }
    tableau->stages = s;
    tableau->entries[which] = entries;
    TRY_VALUE(tableau_check(tableau, which, NULL, error), error, weights);
    return MSS_OK;
}

/* Only a warning: someone may want to study such a scheme. */
static mss_status note_warning(Arena *arena, const Value *root, Tableau *tableau,
                               mss_error *error) {
    mss_error cause;
    const mss_status status = tableau_check_limit(arena, tableau, &cause);
    if (status == MSS_BAD_INPUT)
        tableau->warning = arena_format(arena, "%s: %s does not converge to the equation: %s",
                                        root->file, tableau->name, cause.message);
    return status == MSS_OK || tableau->warning ? MSS_OK : NO_MEMORY(error);
}

mss_status read_tableau(Arena *arena, const Value *root, Tableau *tableau, mss_error *error) {
    TRY(check_keys(
        root, "a scheme",
        KEYS("name", "title", "calculus", "noises", "order", "options", "drift", "noise"), error));
    const Value *name = NULL, *title = value_get(root, "title"),
                *noises = value_get(root, "noises");
    TRY(require_key(root, "a scheme", "name", &name, error));
    TRY_VALUE(check_scheme_name(name->text, error), error, name);
    if (title)
        TRY(require_scalar(title, "'title'", error));
    size_t any = 0;
    if (noises)
        TRY(read_choice(noises, "number of noises", KEYS("one", "any"), &any, error));
    *tableau = (Tableau){
        .name = name->text, .title = title ? title->text : name->text, .any_noises = any == 1};
    Graph *graph = NULL;
    TableauInputs inputs;
    TRY(graph_create(arena, &graph, error));
    TRY(read_calculus(value_get(root, "calculus"), &tableau->calculus, error));
    TRY(read_orders(graph, value_get(root, "order"), tableau, error));
    TRY(read_options(graph, value_get(root, "options"), tableau, error));
    TRY(tableau_default_inputs(tableau, graph, &inputs, error));
    for (size_t which = 0; which < TABLES; which++)
        TRY(read_table(arena, root, &inputs, which, tableau, error));
    return note_warning(arena, root, tableau, error);
}
