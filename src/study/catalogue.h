/* The schemes that a name can stand for: users' files, and then the built-in ones. */
#ifndef MSS_STUDY_CATALOGUE_H
#define MSS_STUDY_CATALOGUE_H

#include "expr/parse.h"
#include "scheme/scheme.h"

typedef struct UserSchemes {
    const Definition *definitions;
    size_t count;
} UserSchemes;

/* Reads a built-in scheme; NULL past the last. */
mss_status catalogue_entry(Arena *arena, size_t index, const Definition **definition,
                           mss_error *error);

/* A name such as "theta-maruyama-dsl:theta=0.5". `scope` serves the options' expressions, and may
 * be NULL. */
mss_status scheme_parse(Graph *graph, const char *name, const UserSchemes *user_schemes,
                        const Scope *scope, Scheme *scheme, mss_error *error);

/* Whether a scheme may take this name. */
mss_status check_scheme_name(const char *name, mss_error *error);

#endif
