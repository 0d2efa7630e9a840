#ifndef MSS_EXPR_PARSE_H
#define MSS_EXPR_PARSE_H

#include "base/text.h"
#include "expr/graph.h"

/* The names that an expression may use besides the built-in ones. */
typedef struct Scope {
    /* Sets `*found` and `*node` for a known name; otherwise offers the known ones to `similar`. */
    mss_status (*find)(void *context, const char *name, bool *found, Node *node,
                       Suggestion *similar, mss_error *error);
    /* May be NULL. Sees each operand first, and sets `*length` if it reads one, such as eye(2). */
    mss_status (*operand)(void *context, const char *text, size_t *length, Node *node);
    void *context;
    bool has_vectors; /* which are matrix nodes, as in a scheme's formulas */
} Scope;

/* The result is a scalar or, if the scope has matrices, may be a matrix. */
mss_status parse_expression(Graph *graph, const char *text, const Scope *scope, Node *node,
                            mss_error *error);

/* The length of the name at `text`; 0 if there is none. Letters beyond ASCII count. */
size_t name_length(const char *text);

enum { LONGEST_NAME = 128, SPELLINGS = 3 };

/* Some letters have two code points, as µ and μ do. Spelling 0 is the name as it was typed, and the
 * others have each such letter in its first or its second form. */
void name_spelling(const char *name, size_t spelling, char out[2 * LONGEST_NAME]);

/* The length of a prefix such as `np.` before a name; 0 if there is none. */
size_t module_length(const char *text);

/* The length of a binary operator, or of its start; 0 if there is none. */
size_t operator_length(const char *text);

static inline bool is_name(const char *text) {
    return *text && text[name_length(text)] == '\0';
}

#endif
