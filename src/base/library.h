/* Libraries that are loaded when they are first needed, so that no other run waits for them. */
#ifndef MSS_BASE_LIBRARY_H
#define MSS_BASE_LIBRARY_H

#include "base/common.h"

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

/* Whether it could be loaded. Safe from several threads. A library stays loaded. */
bool library_is_ready(Library *library);

#endif
