/* The job `analyse`: exact facts on the scalar test equation. */
#include "api/moment_option.h"
#include "base/file.h"
#include "base/sources.h"
#include "base/watch.h"
#include "report/facts.h"
#include "report/outputs.h"

#include <string.h>

/* Where Z3 decides a built-in scheme at all, it takes a tenth of this. */
static const double DEFAULT_SECONDS = 10;

typedef struct Agenda {
    const mss_options *options;
    UserSchemes user_schemes;
    const char **names;
    size_t count;
    Text certificate;
} Agenda;

static mss_status add_name(Arena *arena, Agenda *agenda, const char *name, mss_error *error) {
    if (!GROW(arena, const char *, agenda->names, agenda->count))
        return NO_MEMORY(error);
    agenda->names[agenda->count++] = name;
    return MSS_OK;
}

/* Those of the options; else the study's; else those of the scheme files. */
static mss_status find_schemes(Arena *arena, const mss_study *study, Agenda *agenda,
                               mss_error *error) {
    const mss_options *o = agenda->options;
    SchemeFiles files = study ? study->schemes : (SchemeFiles){0};
    Problem problem = {0};
    if (study)
        TRY(sources_inherit(arena, &study->arena, error));
    TRY(load_scheme_files(arena, o, &files, error));
    agenda->user_schemes = (UserSchemes){.definitions = files.definitions, .count = files.count};
    for (const char *const *name = o->schemes; name && *name; name++)
        TRY(add_name(arena, agenda, *name, error));
    if (study && agenda->count == 0)
        TRY(problem_read(arena, study, o, &problem, error));
    for (size_t k = 0; k < problem.schemes.count; k++)
        TRY(add_name(arena, agenda, problem.schemes.schemes[k].name, error));
    for (size_t k = agenda->count > 0 ? 0 : files.count; k-- > 0;)
        TRY(add_name(arena, agenda, files.definitions[k].name, error));
    return agenda->count > 0 ? MSS_OK
                             : BAD_INPUT(error, "'analyse' needs a scheme, as in 'msstab analyse "
                                                "em'; 'msstab schemes' lists them");
}

/* An option without a value becomes an axis, and the rest is a name like any other. */
static mss_status parse_with_symbols(Graph *graph, const char *name, const UserSchemes *own,
                                     Scheme *scheme, mss_error *error) {
    char *rest = arena_format(graph->arena, "%s", name),
         *valued = arena_format(graph->arena, "%s", name);
    const char *symbols[MAX_SCHEME_OPTIONS] = {NULL};
    if (!rest || !valued)
        return NO_MEMORY(error);
    char *end = stpcpy(valued, strsep(&rest, ":"));
    for (size_t count = 0; rest;) {
        const char *option = strsep(&rest, ":");
        if (is_name(option) && count < COUNT(symbols))
            symbols[count++] = option;
        else
            end = stpcpy(stpcpy(end, ":"), option);
    }
    TRY(scheme_parse(graph, valued, own, NULL, scheme, error));
    scheme->name = name;
    for (size_t s = 0; s < COUNT(symbols) && symbols[s]; s++) {
        const size_t count = scheme->definition ? option_count(scheme->definition) : 0;
        size_t k = 0;
        while (k < count && strcmp(scheme->definition->options[k].name, symbols[s]) != 0)
            k++;
        if (k == count)
            return BAD_INPUT(error,
                             "%.80s has no option '%.80s' that could stay a symbol; 'msstab "
                             "schemes' lists the options",
                             valued, symbols[s]);
        scheme->options[k] = graph_variable(graph, VAR_AXIS, FIRST_SYMBOL_AXIS + k);
    }
    return MSS_OK;
}

static mss_status analyse_one(Arena *arena, Agenda *agenda, size_t index, mss_table *table,
                              mss_error *error) {
    const mss_options *o = agenda->options;
    Scheme scheme;
    Fact facts[PROPERTIES] = {{0}};
    Inquiry inquiry = {.scheme = &scheme,
                       .latex = o->latex != 0,
                       .seconds = o->time_limit > 0 ? o->time_limit : DEFAULT_SECONDS,
                       .certificate = o->certificate ? &agenda->certificate : NULL};
    TRY(graph_create(arena, &inquiry.graph, error));
    inquiry.graph->exact = true;
    TRY(parse_with_symbols(inquiry.graph, agenda->names[index], &agenda->user_schemes, &scheme,
                           error));
    TRY_AT(analyse_scheme(&inquiry, facts, error), error, "%.80s", scheme.name);
    report_facts(table, scheme.name, facts);
    return MSS_OK;
}

static mss_status check_files(Arena *arena, const mss_options *o, mss_error *error) {
    if (o->certificate) {
        TRY(outputs_check(arena, (const char *const[]){o->certificate, NULL}, error));
        TRY(sources_add(arena, o->certificate, error));
    }
    return outputs_check(arena, o->outputs, error);
}

static mss_status analyse_all(const mss_study *study, Agenda *agenda, mss_table *table,
                              mss_error *error) {
    const mss_options *o = agenda->options;
    TRY(refuse_moments(o, error));
    if (!(o->time_limit >= 0))
        return BAD_INPUT(error, "the time limit cannot be %g", o->time_limit);
    if (o->settings && *o->settings)
        return BAD_INPUT(error,
                         "'analyse' is for all steps and parameters at once; give a scheme's "
                         "options after its name, as in theta-maruyama:theta=1/2");
    TRY(find_schemes(&table->arena, study, agenda, error));
    TRY(check_files(&table->arena, o, error));
    TRY(exact_begin(error));
    table_add_headings(table, "scheme property value");
    describe_test_equation(table);
    mss_status status = MSS_OK;
    for (size_t k = 0; k < agenda->count && status == MSS_OK; k++) {
        Arena arena = {0};
        status = o->progress && watch_tell((double)k / (double)agenda->count, watch_current())
                     ? FAIL(error, MSS_CANCELLED, "cancelled")
                     : analyse_one(&arena, agenda, k, table, error);
        arena_free(&arena);
    }
    exact_end();
    if (status != MSS_OK || !o->certificate || cluster_joined().rank != 0)
        return status;
    if (agenda->certificate.length > 0 || agenda->certificate.failed)
        return file_replace_with_text(o->certificate, &agenda->certificate, error);
    table_note(table, MSS_WARNING, "there was no formula to decide, so no certificate was written");
    return MSS_OK;
}

mss_status mss_analyse(const mss_study *study, const mss_options *given, mss_table **table,
                       mss_error *error) {
    mss_options options = MSS_OPTIONS;
    mss_table *result = NULL;
    TRY(table_begin(given, &options, table, &result, error));
    Agenda agenda = {.options = &options};
    Watch watch, *outer_watch = watch_current();
    watch_start(&watch, options.progress, options.progress_context);
    const mss_status status = analyse_all(study, &agenda, result, error);
    watch_follow(outer_watch);
    text_free(&agenda.certificate);
    return table_hand_over(status, result, table, error);
}
