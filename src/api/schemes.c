#include "api/job.h"
#include "report/outputs.h"
#include "report/table.h"
#include "scheme/catalogue.h"
#include "study/problem.h"

#include <stdlib.h>
#include <string.h>

static mss_status load_files(Arena *arena, const mss_options *options, UserTableaux *user_tableaux,
                             mss_error *error) {
    TableauFiles files = {0};
    TRY(load_scheme_files(arena, options, &files, error));
    *user_tableaux = (UserTableaux){.tableaux = files.tableaux, .count = files.count};
    return outputs_check(arena, options->outputs, error);
}

static void put_tableau(mss_table *table, const Tableau *tableau) {
    char options[512] = "";
    for (size_t k = 0; k < tableau_option_count(tableau); k++)
        format_append(options, sizeof options, "%s%s=%s", k > 0 ? ":" : "",
                      tableau->options[k].name, tableau->options[k].fallback);
    table_put_text(table, tableau->name);
    table_put_text(table, tableau->title);
    table_put_text(table, tableau->calculus == ITO ? "ito" : "stratonovich");
    table_put_text(table, tableau->any_noises ? "any" : "one");
    table_put_number(table, tableau->strong_order > 0 ? tableau->strong_order : NAN);
    table_put_number(table, tableau->weak_order > 0 ? tableau->weak_order : NAN);
    table_put_text(table, options);
}

static mss_status list_schemes(const mss_options *options, mss_table *t, mss_error *error) {
    UserTableaux user_tableaux;
    TRY(load_files(&t->arena, options, &user_tableaux, error));
    table_add_headings(t, "scheme title calculus noises strong weak options");
    put_tableau(t, &(Tableau){.name = "exact", .title = "The equation itself", .any_noises = true});
    for (size_t k = 0; catalogue_entry(k); k++)
        put_tableau(t, catalogue_entry(k));
    for (size_t k = 0; k < user_tableaux.count; k++)
        put_tableau(t, &user_tableaux.tableaux[k]);
    table_note(t, MSS_FINDING,
               "Each scheme also comes as NAME-dsl, with the drift's linear part in the "
               "exponential, and as NAME-fsl, with all linear parts.");
    table_note(t, MSS_FINDING,
               "Options follow colons, as in theta-maruyama-dsl:theta=0.5. All schemes take clip=C "
               "and newton=N.");
    return MSS_OK;
}

/* In YAML's double quotes, where controls and line separators survive only as escapes. */
static void add_title(Text *text, const char *title) {
    text_add(text, "title: \"");
    for (size_t length = 1; *title; title += larger(length, 1)) {
        uint32_t code = 0;
        length = utf8_decode(title, &code);
        if (code < ' ' || (code >= 0x7f && code < 0xa0) || code == 0x2028 || code == 0x2029 ||
            code == 0xfffe || code == 0xffff)
            text_add(text, "\\u%04x", code);
        else
            text_add(text, "%s%.*s", strchr("\"\\", *title) ? "\\" : "", (int)length, title);
    }
    text_add(text, "\"\n");
}

static mss_status print_in(Arena *arena, const char *name, const mss_options *options, Text *text,
                           mss_error *error) {
    UserTableaux user_tableaux;
    Graph *graph = NULL;
    Scheme scheme;
    double values[MAX_SCHEME_OPTIONS];
    TRY(load_files(arena, options, &user_tableaux, error));
    TRY(graph_create(arena, &graph, error));
    TRY(scheme_parse(graph, name, &user_tableaux, NULL, &scheme, error));
    if (!scheme.tableau)
        return BAD_INPUT(error, "'exact' is the equation itself, and has no tableau");
    scheme_option_values(&scheme, graph, values);
    Text printed = {0};
    const mss_status status = tableau_print(scheme.tableau, values, &printed, error);
    if (status == MSS_OK) {
        const size_t name_line = strcspn(printed.bytes, "\n") + 1;
        text_add_bytes(text, printed.bytes, name_line);
        add_title(text, scheme.tableau->title);
        text_add(text, "%s", printed.bytes + name_line);
    }
    text_free(&printed);
    return text->failed ? NO_MEMORY(error) : status;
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
    if (!table)
        return BAD_INPUT(error, "the place for the table is NULL");
    *table = NULL;
    TRY(copy_options(given, &options, error));
    mss_table *result = calloc(1, sizeof *result);
    if (!result)
        return NO_MEMORY(error);
    const mss_status status = name ? put_scheme_file(name, &options, result, error)
                                   : list_schemes(&options, result, error);
    return table_hand_over(status, result, table, error);
}
