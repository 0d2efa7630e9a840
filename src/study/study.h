/* A study as it was given: its document, the files that it names, and what a C caller put in. */
#ifndef MSS_STUDY_STUDY_H
#define MSS_STUDY_STUDY_H

#include "study/catalogue.h"
#include "study/document.h"

typedef struct NamedMatrix {
    const Value *name;
    DataMatrix matrix;
} NamedMatrix;

/* What takes the place of the document's parts of a term. */
typedef struct TermOverride {
    DataMatrix *matrices[2]; /* by mss_part */
    Callback callback;
} TermOverride;

/* Users' schemes, with a hash of their files. */
typedef struct SchemeFiles {
    Definition *definitions;
    size_t count;
    uint64_t hash;
} SchemeFiles;

struct mss_study {
    Arena arena;
    const Value *root;
    const char
        *source; /* the text of its document; NULL if it is all in braces, or one of several */
    const char *folder; /* of the file, with its slash */
    NamedMatrix *matrices;
    size_t matrix_count;
    SchemeFiles schemes;
    bool created; /* then it needs no drift, and has the next two from the start */
    size_t dimension, noises;
    TermOverride overrides[MAX_NOISES + 1];
    Arena sparse_arenas[MAX_NOISES + 1][2]; /* one for each sparse override, which the next frees */
};

/* Takes over the keys of a document, and loads the files that they name. The study keeps pointing
 * to what it held before, so a copy of it from then is still good. */
mss_status study_absorb(mss_study *study, const Value *root, mss_error *error);

/* A later file goes before an earlier one of the same name. */
mss_status scheme_files_add(Arena *arena, SchemeFiles *files, const char *path, mss_error *error);

/* Of all that results can depend on, but C functions. */
uint64_t study_hash(const mss_study *study);

#endif
