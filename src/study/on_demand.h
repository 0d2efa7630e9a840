/* Libraries that are loaded when a file first needs them, so that no other run waits for them. */
#ifndef MSS_STUDY_ON_DEMAND_H
#define MSS_STUDY_ON_DEMAND_H

#include "study/matrix_source.h"

#include <stdatomic.h>

typedef struct Symbol {
    const char *name;
    void *pointer; /* to the function pointer that gets it */
} Symbol;

/* For a struct with a member of each function's name and type. */
#define FUNCTION_POINTER(name) __typeof__(name) *name // NOLINT(bugprone-macro-parentheses)
#define SYMBOL(table, name)                                                                        \
    { #name, &(table).name }

typedef struct Library {
    const char *name, *package;
    const char *files[5]; /* tried in turn; ends with NULL */
    const Symbol *symbols;
    size_t symbol_count;
    atomic_bool loaded;
} Library;

/* Safe from several threads. A library stays loaded. */
mss_status library_load(const MatrixSource *source, Library *library);

#endif
