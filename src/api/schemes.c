#include "api/job.h"
#include "report/outputs.h"
#include "report/scheme_text.h"
#include "report/table.h"
#include "study/problem.h"

#include <string.h>

static mss_status load_files(Arena *arena, const mss_options *options, UserSchemes *user_schemes,
                             mss_error *error) {
    SchemeFiles files = {0};
    TRY(load_scheme_files(arena, options, &files, error));
    *user_schemes = (UserSchemes){.definitions = files.definitions, .count = files.count};
    return outputs_check(arena, options->outputs, error);
}

static void put_definition(mss_table *table, const Definition *definition) {
    char options[512] = "";
    for (size_t k = 0; k < option_count(definition); k++)
        format_append(options, sizeof options, "%s%s=%s", k > 0 ? ":" : "",
                      definition->options[k].name, definition->options[k].fallback);
    table_put_text(table, definition->name);
    table_put_text(table, definition->title);
    table_put_text(table, definition->calculus == ITO ? "ito" : "stratonovich");
    table_put_text(table, NOISE_KINDS[definition->noises]);
    table_put_number(table, definition->strong_order > 0 ? definition->strong_order : NAN);
    table_put_number(table, definition->weak_order > 0 ? definition->weak_order : NAN);
    table_put_text(table, options);
}

static mss_status list_schemes(const mss_options *options, mss_table *t, mss_error *error) {
    UserSchemes user_schemes;
    TRY(load_files(&t->arena, options, &user_schemes, error));
    table_add_headings(t, "scheme title calculus noises strong weak options");
    put_definition(
        t, &(Definition){.name = "exact", .title = "The equation itself", .noises = ANY_NOISES});
    for (size_t k = 0;; k++) {
        const Definition *entry = NULL;
        TRY(catalogue_entry(&t->arena, k, &entry, error));
        if (!entry)
            break;
        put_definition(t, entry);
    }
    for (size_t k = 0; k < user_schemes.count; k++)
        put_definition(t, &user_schemes.definitions[k]);
    table_note(t, MSS_FINDING,
               "Most schemes also come as NAME-dsl, with the drift's linear part in the "
               "exponential, and as NAME-fsl, with all linear parts.");
    table_note(t, MSS_FINDING,
               "Options follow colons, as in theta-maruyama-dsl:theta=0.5. All schemes take clip=C "
               "and newton=N.");
    return MSS_OK;
}

static mss_status print_in(Arena *arena, const char *name, const mss_options *options, Text *text,
                           mss_error *error) {
    UserSchemes user_schemes;
    Graph *graph = NULL;
    Scheme scheme;
    double values[MAX_SCHEME_OPTIONS];
    TRY(load_files(arena, options, &user_schemes, error));
    TRY(graph_create(arena, &graph, error));
    TRY(scheme_parse(graph, name, &user_schemes, NULL, &scheme, error));
    if (!scheme.definition)
        return BAD_INPUT(error, "'exact' is the equation itself, and has no scheme file");
    scheme_option_values(&scheme, graph, values);
    scheme_print(scheme.definition, values, text);
    return text->failed ? NO_MEMORY(error) : MSS_OK;
}

static mss_status put_scheme_file(const char *name, const mss_options *options, mss_table *table,
                                  mss_error *error) {
    Text text = {0};
    const mss_status status = print_in(&table->arena, name, options, &text, error);
    table_add_headings(table, "text");
    if (status == MSS_OK)
        table_put_text(table, text.bytes);
    text_free(&text);
    return status;
}

mss_status mss_schemes(const char *name, const mss_options *given, mss_table **table,
                       mss_error *error) {
    mss_options options = MSS_OPTIONS;
    mss_table *result = NULL;
    TRY(table_begin(given, &options, table, &result, error));
    const mss_status status = name ? put_scheme_file(name, &options, result, error)
                                   : list_schemes(&options, result, error);
    return table_hand_over(status, result, table, error);
}
