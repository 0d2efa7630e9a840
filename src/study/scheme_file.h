#ifndef MSS_STUDY_SCHEME_FILE_H
#define MSS_STUDY_SCHEME_FILE_H

#include "scheme/definition.h"
#include "study/document.h"

/* Reads what is written. The definition points into the document. */
mss_status read_definition(Arena *arena, const Value *root, Definition *definition,
                           mss_error *error);

/* Also tries the scheme on a test equation, which finds the mistakes in its formulas. */
mss_status read_scheme_file(Arena *arena, const Value *root, Definition *definition,
                            mss_error *error);

mss_status default_options(Graph *graph, const Definition *definition,
                           Node options[MAX_SCHEME_OPTIONS], mss_error *error);

/* NULL means Ito. */
mss_status read_calculus(const Value *value, Calculus *calculus, mss_error *error);

#endif
