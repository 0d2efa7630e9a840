/* A trial run in a copy of the process, for a library that may crash or hang on a damaged file. */
#ifndef MSS_STUDY_REHEARSAL_H
#define MSS_STUDY_REHEARSAL_H

#include <stdbool.h>
#include <stddef.h>

typedef struct Rehearsal {
    bool (*run)(const void *context);
    const void *context;
    double seconds; /* of processor time */
    size_t bytes;   /* of new memory */
} Rehearsal;

/* Whether it returns false, crashes or passes a limit. What cannot be tried does not fail. */
bool rehearsal_fails(const Rehearsal *rehearsal);

#endif
