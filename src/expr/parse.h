#ifndef MSS_EXPR_PARSE_H
#define MSS_EXPR_PARSE_H

#include "base/text.h"
#include "expr/graph.h"

/* The names that an expression may use besides the built-in ones. */
typedef struct Scope {
    /* Sets `*found` and `*node` for a known name; otherwise offers the known ones to `similar`. */
    mss_status (*find)(void *context, const char *name, bool *found, Node *node,
                       Suggestion *similar, mss_error *error);
    void *context;
} Scope;

/* The result is a scalar or, if the scope has matrices, may be a matrix. */
mss_status parse_expression(Graph *graph, const char *text, const Scope *scope, Node *node,
                            mss_error *error);

/* The length of the name at `text`; 0 if there is none. Letters beyond ASCII count. */
size_t name_length(const char *text);

static inline bool is_name(const char *text) {
    return *text && text[name_length(text)] == '\0';
}

#endif
