/* The saved state of a long job. docs/parallel.md gives the file's format. */
#ifndef MSS_BASE_CHECKPOINT_H
#define MSS_BASE_CHECKPOINT_H

#include "base/arena.h"
#include "base/text.h"

/* How far one batch of tasks has come. */
typedef struct SavedBatch {
    uint64_t done, size;
    double *state;
} SavedBatch;

typedef struct Checkpoint {
    const char *path;
    uint64_t fingerprint; /* of all that the result depends on */
    SavedBatch *batches;
    size_t count, next;
    double saved_at;
    Arena *arena;
} Checkpoint;

/* Reads the file if there is one, and refuses that of another job. Of a cluster, the first process
 * reads for all: the others may see another file, or none. */
mss_status checkpoint_open(Checkpoint *checkpoint, Arena *arena, const char *path,
                           uint64_t fingerprint, mss_error *error);

mss_status checkpoint_parse(Checkpoint *checkpoint, const Text *file, mss_error *error);

/* The record of the job's next batch; a new one has nothing done. Valid until the next call. */
mss_status checkpoint_next(Checkpoint *checkpoint, size_t size, SavedBatch **batch,
                           mss_error *error);

mss_status checkpoint_save(const Checkpoint *checkpoint, mss_error *error);

#endif
