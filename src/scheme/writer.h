/* What the formulas' own names and the built-in ones share while a step is written out. */
#ifndef MSS_SCHEME_WRITER_H
#define MSS_SCHEME_WRITER_H

#include "expr/parse.h"
#include "scheme/syntax.h"
#include "scheme/vectors.h"

/* An index that has a value, within those that it shadows. */
typedef struct Binding {
    const char *name;
    long value;
    const struct Binding *outer;
} Binding;

/* NAME[indices]'(arguments), of which all but the name may be missing. */
typedef struct Reference {
    const char *name;
    long indices[MOST_INDICES];
    size_t index_count;
    bool primed;
    const char *call; /* at its bracket */
} Reference;

/* What has been made of a name with its indices or, without a name, of the node in the first index.
 */
typedef struct Known {
    const void *name;
    long indices[MOST_INDICES];
    enum { UNSEEN, BEGUN, DONE } progress;
    Node node;
    size_t stage; /* 0 if it has none */
    struct Known *next;
} Known;

typedef struct Writer {
    const Definition *definition;
    const StepInputs *inputs;
    Step *step;
    Vectors vectors;
    Arena *scratch;
    Scope scope;
    bool split; /* as splits_drift */
    const Binding *bindings;
    Known **known;
    size_t depth, evaluations;
    bool requiring; /* the condition in hand is one that must hold */
    bool located;   /* the failure has its line already */
    mss_error *error;
} Writer;

mss_status writer_evaluate(Writer *w, const char *text, Node *node);
mss_status writer_index(Writer *w, const char *text, long *index);
mss_status writer_condition(Writer *w, const char *text, bool *holds);

/* Adds it if it is new. */
mss_status writer_recall(Writer *w, const void *name, const long indices[MOST_INDICES],
                         Known **known);

/* The stage that holds a vector; equal vectors have one. */
mss_status writer_stage(Writer *w, Node vector, size_t *stage);

#endif
