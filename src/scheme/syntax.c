#include "scheme/syntax.h"

#include "expr/parse.h"

#include <string.h>

const char *past_brackets(const char *text) {
    size_t depth = 0;
    for (const char *at = text; *at; at++) {
        depth += *at == '(' || *at == '[';
        if ((*at == ')' || *at == ']') && --depth == 0)
            return (*at == ')') == (*text == '(') ? at + 1 : NULL;
    }
    return NULL;
}

const char *find_outside_brackets(const char *text, const char *token) {
    while (text && *text && !starts_with(text, token))
        text = *text == '(' || *text == '[' ? past_brackets(text) : text + 1;
    return text && *text ? text : NULL;
}

static const char *past_blanks(const char *text) {
    while (is_space(*text))
        text++;
    return text;
}

char *trimmed_copy(Arena *arena, const char *text, const char *end) {
    while (text < end && is_space(*text))
        text++;
    while (end > text && is_space(end[-1]))
        end--;
    return arena_substring(arena, text, (size_t)(end - text));
}

mss_status bracketed_items(Arena *arena, const char *text, Items *items, mss_error *error) {
    const char *end = past_brackets(text);
    *items = (Items){0};
    if (!end)
        return BAD_INPUT(error, "the bracket at '%.40s' is not closed by its like", text);
    const char *rest = trimmed_copy(arena, text + 1, end - 1);
    if (!rest)
        return NO_MEMORY(error);
    for (bool more = *rest; more; items->count++) {
        const char *comma = find_outside_brackets(rest, ",");
        more = comma != NULL;
        if (!GROW(arena, const char *, items->list, items->count) ||
            !(items->list[items->count] =
                  trimmed_copy(arena, rest, more ? comma : rest + strlen(rest))))
            return NO_MEMORY(error);
        rest = more ? comma + 1 : rest;
    }
    return MSS_OK;
}

static size_t primed_length(const char *text) {
    const size_t length = name_length(text);
    return length + (length > 0 && text[length] == '\'');
}

static bool is_requirement(const char *text) {
    return starts_with(text, "require ");
}

/* Past the = of a text that starts a formula; else NULL. */
static const char *past_equals(const char *text) {
    const char *at = past_blanks(text + primed_length(text));
    at = *at == '[' ? past_brackets(at) : at;
    at = at ? past_blanks(at) : NULL;
    return primed_length(text) > 0 && at && at[0] == '=' && at[1] != '=' ? at + 1 : NULL;
}

static mss_status check_brackets(const char *text, mss_error *error) {
    for (const char *at = text; *at;) {
        const char *next = *at == '(' || *at == '[' ? past_brackets(at) : at + 1;
        if (!next || *at == ')' || *at == ']')
            return BAD_INPUT(error, "the bracket at '%.40s' has no partner", at);
        at = next;
    }
    return MSS_OK;
}

static mss_status parse_formula(Arena *arena, const char *text, Formula *formula,
                                mss_error *error) {
    TRY(check_brackets(text, error));
    if (strstr(text, "’"))
        return BAD_INPUT(error, "'%.60s' has a curly quote; type a prime as the plain apostrophe '",
                         text);
    if (is_requirement(text)) {
        formula->condition = past_blanks(text + strlen("require"));
        return MSS_OK;
    }
    const char *body = past_equals(text), *after_name = past_blanks(text + primed_length(text));
    if (!body)
        return BAD_INPUT(
            error, "'%.60s' is no formula; write NAME = ..., NAME[k] = ... or Y' = ...", text);
    const char *guard = find_outside_brackets(body, " if "), *end = body + strlen(body);
    Items indices = {0};
    if (*after_name == '[')
        TRY(bracketed_items(arena, after_name, &indices, error));
    if (indices.count > MOST_INDICES)
        return BAD_INPUT(error, "a name has at most %d indices", MOST_INDICES);
    for (; formula->index_count < indices.count; formula->index_count++)
        formula->indices[formula->index_count] = indices.list[formula->index_count];
    formula->name = arena_substring(arena, text, primed_length(text));
    formula->body = trimmed_copy(arena, body, guard ? guard : end);
    formula->condition = guard ? guard + strlen(" if ") : NULL;
    if (!formula->name || !formula->body)
        return NO_MEMORY(error);
    if (find_outside_brackets(formula->body, "="))
        return BAD_INPUT(
            error, "'%.60s' has a second =; give each formula its own line, after 'step: |'", text);
    if (strcmp(formula->name, "Y") == 0 || strcmp(formula->name, "h") == 0)
        return BAD_INPUT(error, "'%s' is given, and cannot be defined; the step's result is Y'",
                         formula->name);
    return strchr(formula->name, '\'') && indices.count > 0
               ? BAD_INPUT(error, "%s has no index; give each carried value its own name",
                           formula->name)
               : MSS_OK;
}

/* Whether the first always fits where the second would. */
static bool hides(const Formula *first, const Formula *second) {
    bool same = first->name && second->name && !first->condition &&
                strcmp(first->name, second->name) == 0 && first->index_count == second->index_count;
    for (size_t k = 0; same && k < first->index_count; k++)
        same = strcmp(first->indices[k], second->indices[k]) == 0;
    return same;
}

/* A line that does not start a formula goes on with the one before. */
mss_status formulas_parse(Arena *arena, const char *text, size_t *line, Formulas *formulas,
                          mss_error *error) {
    *formulas = (Formulas){.text = text};
    for (const char *at = text; *at; ++*line) {
        const char *own = trimmed_copy(arena, at, at + strcspn(at, "#\n"));
        at += strcspn(at, "\n");
        at += *at == '\n';
        if (own && !*own)
            continue;
        if (own && formulas->count > 0 && !past_equals(own) && !is_requirement(own)) {
            formulas->count--;
            own = arena_format(arena, "%s %s", formulas->list[formulas->count].body, own);
        } else if (GROW(arena, Formula, formulas->list, formulas->count)) {
            formulas->list[formulas->count].line = *line;
        }
        if (!own || !formulas->list)
            return NO_MEMORY(error);
        formulas->list[formulas->count++].body = own;
        if (formulas->count > MAX_FORMULAS || strlen(own) > MAX_FORMULA_LENGTH)
            return BAD_INPUT(error, "a scheme is past the limit of %d formulas of %d characters",
                             MAX_FORMULAS, MAX_FORMULA_LENGTH);
    }
    for (Formula *formula = formulas->list; formula && formula < formulas->list + formulas->count;
         formula++) {
        const char *whole = formula->body;
        *line = formula->line;
        formula->body = NULL;
        TRY(parse_formula(arena, whole, formula, error));
        for (const Formula *earlier = formulas->list; earlier < formula; earlier++)
            if (hides(earlier, formula))
                return BAD_INPUT(error,
                                 "%s is defined on line %zu already; a formula is no assignment, "
                                 "so give each value a name of its own",
                                 formula->name, earlier->line);
    }
    return MSS_OK;
}

bool formulas_mention(const Formulas *formulas, const char *name) {
    for (size_t k = 0; k < formulas->count; k++)
        for (const char *at = formulas->list[k].body; at && *at; at += larger(1, name_length(at)))
            if (name_length(at) == strlen(name) && starts_with(at, name))
                return true;
    return false;
}
