#include "study/scheme_file.h"

#include "expr/scalar.h"
#include "scheme/syntax.h"
#include "scheme/table.h"
#include "study/catalogue.h"
#include "study/rows.h"
#include "study/scheme_review.h"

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

static mss_status read_orders(Graph *graph, const Value *order, Definition *definition,
                              mss_error *error) {
    if (!order)
        return MSS_OK;
    TRY(check_keys(order, "'order'", KEYS("strong", "weak"), error));
    if (value_get(order, "strong"))
        TRY(read_constant(graph, value_get(order, "strong"), "an order", &definition->strong_order,
                          error));
    if (value_get(order, "weak"))
        TRY(read_constant(graph, value_get(order, "weak"), "an order", &definition->weak_order,
                          error));
    return definition->strong_order < 0 || definition->weak_order < 0
               ? BAD_VALUE(error, order, "an order cannot be negative")
               : MSS_OK;
}

static mss_status check_option_name(const char *name, mss_error *error) {
    static const char *const reserved[] = {"h", "dW", "dZ", "i", "pi", "clip", "newton"};
    bool free = is_name(name);
    for (size_t i = 0; i < COUNT(reserved); i++)
        free &= strcmp(name, reserved[i]) != 0;
    return free ? MSS_OK
                : BAD_INPUT(error,
                            "'%.80s' cannot name an option; choose a name other than h, dW, dZ, i, "
                            "pi, clip and newton",
                            name);
}

static mss_status read_options(Graph *graph, const Value *options, Definition *definition,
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
                             "an option is a constant; write dW and dZ in the tables or formulas");
        TRY(read_constant(graph, options->items[k + 1], "an option's default", &unused, error));
        definition->options[k / 2] = (SchemeOption){.name = options->items[k]->text,
                                                    .fallback = options->items[k + 1]->text};
    }
    return MSS_OK;
}

mss_status default_options(Graph *graph, const Definition *definition,
                           Node options[MAX_SCHEME_OPTIONS], mss_error *error) {
    memset(options, 0, MAX_SCHEME_OPTIONS * sizeof *options);
    for (size_t i = 0; i < option_count(definition); i++)
        TRY(parse_expression(graph, definition->options[i].fallback, NULL, &options[i], error));
    return MSS_OK;
}

static mss_status check_entry(Graph *graph, const Definition *definition, size_t which,
                              const Value *entry, mss_error *error) {
    const RandomVariables variables = {.noises = 1};
    Node node = ZERO, options[MAX_SCHEME_OPTIONS];
    TRY(default_options(graph, definition, options, error));
    TRY_VALUE(table_entry(graph, definition, &(StepInputs){.h = ONE, .options = options},
                          wiener_increment(graph, &variables, 0),
                          wiener_integral(graph, &variables, 0), entry->text, &node, error),
              error, entry);
    if (which == DRIFT_TABLE && definition->noises != ONE_NOISE &&
        node_uses(graph, node, USES_INCREMENTS))
        return BAD_VALUE(error, entry,
                         "with 'noises: %s' the drift table cannot use dW or dZ, as there %s; "
                         "write 'noises: one'",
                         NOISE_KINDS[definition->noises],
                         definition->noises == NO_NOISE ? "are none" : "are several");
    return MSS_OK;
}

static const char *const TABLE_KEYS[TABLES] = {"drift", "noise"};

static mss_status read_table(Graph *graph, const Value *root, size_t which, Definition *definition,
                             mss_error *error) {
    Arena *arena = graph->arena;
    const char *key = TABLE_KEYS[which];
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
    if (which == NOISE_TABLE && s != definition->stages)
        return BAD_VALUE(error, stages,
                         "the noise table has %zu stages, and the drift table %zu; fill up the "
                         "smaller with zeros",
                         s, definition->stages);
    const char **entries = NEW(arena, const char *, (s + 1) * s);
    if (!entries)
        return NO_MEMORY(error);
    for (size_t k = 0; k < (s + 1) * s; k++) {
        const Value *entry = k < s * s ? &square.cells[k] : &last.cells[k - s * s];
        TRY(check_entry(graph, definition, which, entry, error));
        entries[k] = entry->text;
    }
    definition->stages = s;
    definition->entries[which] = entries;
    return MSS_OK;
}

/* A list of formulas is taken as their lines. */
static mss_status formulas_text(Arena *arena, const Value *value, const char **text,
                                mss_error *error) {
    *text = "";
    if (item_count(value) > MAX_FORMULAS)
        return BAD_VALUE(error, value, "there are more formulas than the limit of %d",
                         MAX_FORMULAS);
    Text all = {0};
    bool scalars = true;
    for (size_t k = 0, line = value->line; k < item_count(value); k++) {
        const Value *item = item_at(value, k);
        const char *own =
            item->lines && (!item->quoted || *item->lines == '\n') ? item->lines : item->text;
        for (bool parted = k == 0; !parted || line < item->line; parted = true, line++)
            text_add(&all, "\n");
        text_add(&all, "%s", own);
        for (; *own; own++)
            line += *own == '\n';
        scalars &= item->kind == SCALAR;
    }
    *text = all.failed ? NULL : arena_format(arena, "%s", all.bytes ? all.bytes : "");
    text_free(&all);
    return !*text ? NO_MEMORY(error)
           : scalars
               ? MSS_OK
               : BAD_VALUE(
                     error, value,
                     "write a | after the colon, and then one formula on each line, indented");
}

static mss_status read_formulas(Arena *arena, const Value *value, Formulas *formulas,
                                mss_error *error) {
    const char *text = NULL;
    Value place = *value;
    TRY(formulas_text(arena, value, &text, error));
    TRY_VALUE(formulas_parse(arena, text, &place.line, formulas, error), error, &place);
    return formulas->count > 0
               ? MSS_OK
               : BAD_VALUE(error, value, "there is no formula here; give at least Y' = ...");
}

static mss_status read_step(Graph *graph, const Value *root, Definition *definition,
                            mss_error *error) {
    const Value *step = value_get(root, "step"), *start = value_get(root, "start"),
                *drift = value_get(root, "drift"), *noise = value_get(root, "noise");
    if (step && (drift || noise))
        return BAD_VALUE(
            error, drift ? drift : noise,
            "a scheme has either a 'step' or the tables 'drift' and 'noise'; leave out one");
    if (!step && (start || !drift))
        return BAD_VALUE(
            error, start ? start : root,
            "a scheme needs 'step', with its formulas, or the tables 'drift' and 'noise'");
    if (start)
        TRY(read_formulas(graph->arena, start, &definition->start, error));
    if (step)
        return read_formulas(graph->arena, step, &definition->step, error);
    TRY(read_table(graph, root, DRIFT_TABLE, definition, error));
    if (!noise && definition->noises != NO_NOISE)
        return BAD_VALUE(
            error, root,
            "a scheme needs 'noise', or 'noises: none' if it is for equations without");
    if (noise && definition->noises == NO_NOISE)
        return BAD_VALUE(error, noise, "a scheme with 'noises: none' has no noise table");
    return noise ? read_table(graph, root, NOISE_TABLE, definition, error) : MSS_OK;
}

static mss_status read_noises(const Value *root, Definition *definition, mss_error *error) {
    const Value *noises = value_get(root, "noises"), *increments = value_get(root, "increments");
    size_t kind = ONE_NOISE, distribution = NORMAL;
    if (noises)
        TRY(read_choice(noises, "kind of noise", NOISE_KINDS, &kind, error));
    if (increments)
        TRY(read_choice(increments, "distribution of dW",
                        KEYS(distribution_name(NORMAL), distribution_name(TWO_POINT),
                             distribution_name(THREE_POINT)),
                        &distribution, error));
    definition->noises = (NoiseKind)kind;
    definition->increments = (Distribution)distribution;
    return MSS_OK;
}

mss_status read_definition(Arena *arena, const Value *root, Definition *definition,
                           mss_error *error) {
    TRY(check_keys(root, "a scheme",
                   KEYS("name", "title", "calculus", "noises", "increments", "order", "options",
                        "step", "start", "drift", "noise"),
                   error));
    const Value *name = NULL, *title = value_get(root, "title");
    TRY(require_key(root, "a scheme", "name", &name, error));
    TRY_VALUE(check_scheme_name(name->text, error), error, name);
    if (title)
        TRY(require_scalar(title, "'title'", error));
    *definition = (Definition){
        .name = name->text, .title = title ? title->text : name->text, .file = root->file};
    Graph *graph = NULL;
    TRY(graph_create(arena, &graph, error));
    TRY(read_noises(root, definition, error));
    TRY(read_calculus(value_get(root, "calculus"), &definition->calculus, error));
    TRY(read_orders(graph, value_get(root, "order"), definition, error));
    TRY(read_options(graph, value_get(root, "options"), definition, error));
    return read_step(graph, root, definition, error);
}

mss_status read_scheme_file(Arena *arena, const Value *root, Definition *definition,
                            mss_error *error) {
    Graph *graph = NULL;
    Scheme scheme = {0};
    double options[MAX_SCHEME_OPTIONS];
    size_t table = TABLES;
    bool located = false;
    TRY(read_definition(arena, root, definition, error));
    TRY(graph_create(arena, &graph, error));
    TRY(default_options(graph, definition, scheme.options, error));
    scheme_option_values(&scheme, graph, options);
    const mss_status status = check_convergence(definition, options, &table, &located, error);
    if (status != MSS_OK && !located)
        error_locate(error, definition->step.text
                                ? value_get(root, "step")
                                : value_get(value_get(root, TABLE_KEYS[table]), "weights"));
    return status;
}
