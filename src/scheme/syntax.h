/* The outer syntax of a scheme's formulas: lines, brackets and commas. */
#ifndef MSS_SCHEME_SYNTAX_H
#define MSS_SCHEME_SYNTAX_H

#include "scheme/definition.h"

/* Cuts a text into formulas. It starts at `line`; after a failure, that is the line at fault. */
mss_status formulas_parse(Arena *arena, const char *text, size_t *line, Formulas *formulas,
                          mss_error *error);

/* Past the bracket that closes the one at `text`; NULL if none does. */
const char *past_brackets(const char *text);

/* The first `token` outside brackets; NULL if there is none. */
const char *find_outside_brackets(const char *text, const char *token);

/* A copy of the text up to `end`, without blanks round it. NULL if memory ran out. */
char *trimmed_copy(Arena *arena, const char *text, const char *end);

typedef struct Items {
    const char **list;
    size_t count;
} Items;

/* What commas part within the brackets at `text`. */
mss_status bracketed_items(Arena *arena, const char *text, Items *items, mss_error *error);

/* Whether any formula has the name, as a whole word. */
bool formulas_mention(const Formulas *formulas, const char *name);

#endif
