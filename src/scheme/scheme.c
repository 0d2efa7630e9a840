#include "scheme/scheme.h"

#include "expr/scalar.h"
#include "scheme/catalogue.h"
#include "scheme/consistency.h"

#include <math.h>
#include <string.h>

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
    if (end == name || *end || strlen(name) > 64 || strcmp(name, "exact") == 0 ||
        lawson_form(name) != PLAIN)
        return BAD_INPUT(error,
                         "'%.80s' cannot name a scheme; use a short name of letters, digits and "
                         "dashes that is not 'exact' and does not end in -dsl or -fsl",
                         name);
    return MSS_OK;
}

mss_status check_option_name(const char *name, mss_error *error) {
    static const char *const reserved[] = {"h", "i", "pi", "clip", "newton"};
    bool free = is_name(name);
    for (Increment which = 0; which < INCREMENTS; which++)
        free &= strcmp(name, increment_name(which)) != 0;
    for (size_t i = 0; i < COUNT(reserved); i++)
        free &= strcmp(name, reserved[i]) != 0;
    return free ? MSS_OK
                : BAD_INPUT(error,
                            "'%.80s' cannot name an option; choose a name other than h, dW, dZ, i, "
                            "pi, clip and newton",
                            name);
}

static const Tableau *tableau_at(const UserTableaux *user_tableaux, size_t index) {
    return index < user_tableaux->count ? &user_tableaux->tableaux[index]
                                        : catalogue_entry(index - user_tableaux->count);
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
        return "; explicit Milstein, free of derivatives, is 'theta-milstein:theta=0'";
    return "; 'msstab schemes' lists them";
}

static mss_status find_tableau(const char *name, const UserTableaux *user_tableaux, Scheme *scheme,
                               mss_error *error) {
    scheme->lawson = lawson_form(name);
    const size_t length = strlen(name) - strlen(SUFFIXES[scheme->lawson]);
    for (size_t i = 0; (scheme->tableau = tableau_at(user_tableaux, i)); i++)
        if (strlen(scheme->tableau->name) == length && starts_with(name, scheme->tableau->name))
            return MSS_OK;
    Suggestion similar = {.word = name};
    suggestion_offer(&similar, "exact");
    for (size_t i = 0; tableau_at(user_tableaux, i); i++) {
        for (size_t form = 0; form < COUNT(SUFFIXES); form++) {
            char known[128];
            format_into(known, sizeof known, "%s%s", tableau_at(user_tableaux, i)->name,
                        SUFFIXES[form]);
            suggestion_offer(&similar, known);
        }
    }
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
    for (size_t i = 0; i < tableau_option_count(scheme->tableau); i++) {
        if (strcmp(name, scheme->tableau->options[i].name) == 0) {
            scheme->options[i] = node;
            return MSS_OK;
        }
        suggestion_offer(&similar, scheme->tableau->options[i].name);
    }
    return BAD_INPUT(error, "%s has no option '%s'%s", scheme->tableau->name, name,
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
    for (size_t which = 0; which < TABLES; which++)
        TRY(tableau_check(scheme->tableau, which, values, error));
    return MSS_OK;
}

mss_status scheme_parse(Graph *graph, const char *name, const UserTableaux *user_tableaux,
                        const Scope *scope, Scheme *scheme, mss_error *error) {
    *scheme = (Scheme){.name = arena_format(graph->arena, "%s", name), .title = "Exact solution"};
    char *options = arena_format(graph->arena, "%s", name);
    if (!scheme->name || !options)
        return NO_MEMORY(error);
    const char *base = trimmed(strsep(&options, ":"));
    if (strcmp(base, "exact") == 0)
        return options ? BAD_INPUT(error, "'exact' takes no options") : MSS_OK;
    TRY(find_tableau(base, user_tableaux, scheme, error));
    scheme->title =
        arena_format(graph->arena, "%s%s%s%s", scheme->tableau->title,
                     TITLE_SUFFIXES[scheme->lawson], options ? ", " : "", options ? options : "");
    if (!scheme->title)
        return NO_MEMORY(error);
    TableauInputs defaults;
    TRY(tableau_default_inputs(scheme->tableau, graph, &defaults, error));
    memcpy(scheme->options, defaults.options, sizeof scheme->options);
    if (options)
        TRY_AT(parse_options(graph, options, scope, scheme, error), error, "%.80s", name);
    return MSS_OK;
}

void scheme_option_values(const Scheme *scheme, const Graph *graph,
                          double values[MAX_SCHEME_OPTIONS]) {
    for (size_t i = 0; i < MAX_SCHEME_OPTIONS; i++)
        values[i] = creal(node_value(graph, scheme->options[i]));
}

mss_status scheme_check_noises(const Scheme *scheme, size_t noises, mss_error *error) {
    if (!scheme->tableau || scheme->tableau->any_noises || noises <= 1)
        return MSS_OK;
    return BAD_INPUT(error,
                     "%s is defined for one noise only, and the equation has %zu; 'msstab schemes' "
                     "shows which schemes take any number",
                     scheme->name, noises);
}
