#include "study/catalogue.h"

#include "expr/scalar.h"
#include "study/scheme_file.h"
#include "study/scheme_review.h"

#include <math.h>
#include <string.h>

/* schemes/catalogue.yaml. A scheme is read only when it is used. */
extern const char *const CATALOGUE;
static const char SEPARATOR[] = "\n---\n", NAME_KEY[] = "name: ";

enum { LONGEST_SCHEME_NAME = 64 };

static const char *const SUFFIXES[] = {
    [PLAIN] = "", [DRIFT_LAWSON] = "-dsl", [FULL_LAWSON] = "-fsl"};
static const char *const TITLE_SUFFIXES[] = {
    [PLAIN] = "", [DRIFT_LAWSON] = " DSL", [FULL_LAWSON] = " FSL"};

static Lawson lawson_form(const char *name) {
    const char *dash = strrchr(name, '-');
    for (Lawson form = DRIFT_LAWSON; dash && form <= FULL_LAWSON; form++)
        if (strcmp(dash, SUFFIXES[form]) == 0)
            return form;
    return PLAIN;
}

mss_status check_scheme_name(const char *name, mss_error *error) {
    const char *end = name + name_length(name);
    while (end > name && (*end == '-' || *end == '.' || is_digit(*end)))
        end += 1 + name_length(end + 1);
    if (end == name || *end || strlen(name) > LONGEST_SCHEME_NAME || strcmp(name, "exact") == 0 ||
        lawson_form(name) != PLAIN)
        return BAD_INPUT(error,
                         "'%.80s' cannot name a scheme; use a short name of letters, digits and "
                         "dashes that is not 'exact' and does not end in -dsl or -fsl",
                         name);
    return MSS_OK;
}

/* NULL past the last. */
static const char *entry_text(size_t index) {
    const char *text = CATALOGUE;
    for (; text && index > 0; index--)
        text = (text = strstr(text, SEPARATOR)) ? text + strlen(SEPARATOR) : NULL;
    return text;
}

mss_status catalogue_entry(Arena *arena, size_t index, const Definition **definition,
                           mss_error *error) {
    const char *start = entry_text(index), *end = start ? strstr(start, SEPARATOR) : NULL;
    Definition *entry = NEW(arena, Definition, 1);
    *definition = start ? entry : NULL;
    if (!start)
        return MSS_OK;
    Text text = {0};
    const Value *root = NULL;
    text_add_bytes(&text, start, end ? (size_t)(end - start) : strlen(start));
    const mss_status status = text.failed || !entry
                                  ? NO_MEMORY(error)
                                  : document_parse(arena, "the catalogue", &text, &root, error);
    text_free(&text);
    TRY(status);
    TRY(read_definition(arena, root, entry, error));
    entry->file = NULL;
    return MSS_OK;
}

typedef struct SchemeName {
    char text[LONGEST_SCHEME_NAME + sizeof "-dsl"];
} SchemeName;

/* Users' schemes come first. Empty past the last. */
static SchemeName name_at(const UserSchemes *own, size_t index, Lawson form) {
    const char *text =
        index < own->count ? own->definitions[index].name : entry_text(index - own->count);
    SchemeName name = {""};
    if (text && index >= own->count)
        text = strstr(text, NAME_KEY) + strlen(NAME_KEY);
    if (text)
        format_into(name.text, sizeof name.text, "%.*s%s", (int)strcspn(text, "\n"), text,
                    SUFFIXES[form]);
    return name;
}

/* For what people guess that is no misspelling. */
static const char *general_hint(const char *name) {
    if (strstr(name, ".yaml") || strstr(name, ".yml"))
        return "; load a file with --scheme-file or 'scheme-files', and use the name in it";
    if (strchr(name, ','))
        return "; give --scheme once for each";
    if (strcasestr(name, "euler"))
        return "; Euler-Maruyama is 'em', and implicit Euler 'theta-maruyama'";
    if (strcasestr(name, "milstein"))
        return "; there are 'milstein' and, free of derivatives, 'theta-milstein'";
    return "; 'msstab schemes' lists them";
}

static mss_status find_definition(Arena *arena, const char *name, const UserSchemes *own,
                                  Scheme *scheme, mss_error *error) {
    scheme->lawson = lawson_form(name);
    size_t count = 0;
    for (SchemeName known; *(known = name_at(own, count, scheme->lawson)).text; count++) {
        if (strcmp(known.text, name) != 0)
            continue;
        if (count >= own->count)
            TRY(catalogue_entry(arena, count - own->count, &scheme->definition, error));
        else
            scheme->definition = &own->definitions[count];
        if (scheme->definition)
            return MSS_OK;
    }
    Suggestion similar = {.word = name};
    suggestion_offer(&similar, "exact");
    for (size_t k = 0; k < count; k++)
        for (Lawson form = PLAIN; form <= FULL_LAWSON; form++)
            suggestion_offer(&similar, name_at(own, k, form).text);
    return BAD_INPUT(error, "unknown scheme '%.80s'%s", name,
                     similar.hint[0] ? similar.hint : general_hint(name));
}

static char *trimmed(char *text) {
    text += strspn(text, " \t");
    for (size_t length = strlen(text); length > 0 && is_space(text[length - 1]);)
        text[--length] = '\0';
    return text;
}

static mss_status set_option(const Graph *graph, const char *name, Node node, Scheme *scheme,
                             mss_error *error) {
    const double value = creal(node_value(graph, node));
    if (is_matrix(graph, node) || !is_finite(node_value(graph, node)) ||
        cimag(node_value(graph, node)) != 0)
        return BAD_INPUT(error, "the option '%s' must be a finite real number", name);
    if (strcmp(name, "clip") == 0) {
        scheme->clipped = true;
        scheme->clip = node;
        return value > 0 ? MSS_OK : BAD_INPUT(error, "'clip' must be positive, not %g", value);
    }
    if (strcmp(name, "newton") == 0) {
        if (value < 1 || value > 1000 || value != floor(value))
            return BAD_INPUT(error, "'newton' counts Newton steps, from 1 to 1000");
        scheme->newton_steps = (unsigned)value;
        return MSS_OK;
    }
    Suggestion similar = {.word = name};
    suggestion_offer(&similar, "clip");
    suggestion_offer(&similar, "newton");
    for (size_t i = 0; i < option_count(scheme->definition); i++) {
        if (strcmp(name, scheme->definition->options[i].name) == 0) {
            scheme->options[i] = node;
            return MSS_OK;
        }
        suggestion_offer(&similar, scheme->definition->options[i].name);
    }
    return BAD_INPUT(error, "%s has no option '%s'%s", scheme->definition->name, name,
                     similar.hint[0] ? similar.hint : "; 'msstab schemes' lists the options");
}

static mss_status parse_options(Graph *graph, char *rest, const Scope *scope, Scheme *scheme,
                                mss_error *error) {
    while (rest) {
        char *value = strsep(&rest, ":");
        const char *name = trimmed(strsep(&value, "="));
        Node node = ZERO;
        if (!value)
            return BAD_INPUT(error, "write the option '%s' as NAME=VALUE", name);
        TRY(parse_expression(graph, value, scope, &node, error));
        TRY(set_option(graph, name, node, scheme, error));
    }
    double values[MAX_SCHEME_OPTIONS];
    scheme_option_values(scheme, graph, values);
    /* A built-in scheme converges with all options that it accepts. */
    return scheme->definition->file
               ? check_convergence(scheme->definition, values, &(size_t){0}, &(bool){0}, error)
               : MSS_OK;
}

mss_status scheme_parse(Graph *graph, const char *name, const UserSchemes *user_schemes,
                        const Scope *scope, Scheme *scheme, mss_error *error) {
    *scheme = (Scheme){.name = arena_format(graph->arena, "%s", name), .title = "Exact solution"};
    char *options = arena_format(graph->arena, "%s", name);
    if (!scheme->name || !options)
        return NO_MEMORY(error);
    const char *base = trimmed(strsep(&options, ":"));
    if (strcmp(base, "exact") == 0)
        return options ? BAD_INPUT(error, "'exact' takes no options") : MSS_OK;
    TRY(find_definition(graph->arena, base, user_schemes, scheme, error));
    scheme->title =
        arena_format(graph->arena, "%s%s%s%s", scheme->definition->title,
                     TITLE_SUFFIXES[scheme->lawson], options ? ", " : "", options ? options : "");
    if (!scheme->title)
        return NO_MEMORY(error);
    TRY(default_options(graph, scheme->definition, scheme->options, error));
    if (options)
        TRY_AT(parse_options(graph, options, scope, scheme, error), error, "%.80s", name);
    return MSS_OK;
}
