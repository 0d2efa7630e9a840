#include "base/checkpoint.h"

#include "base/cluster.h"
#include "base/file.h"

#include <endian.h>
#include <string.h>

static const char MAGIC[] = "msstab checkpoint\n";
enum { FORMAT_VERSION = 1, MAGIC_LENGTH = sizeof MAGIC - 1, WORD = 8, MOST_MEBIBYTES = 1 << 16 };

static void put_word(Text *file, const void *word) {
    uint64_t bits = 0;
    memcpy(&bits, word, WORD);
    bits = htole64(bits);
    text_add_bytes(file, &bits, WORD);
}

static bool take_word(const Text *file, size_t *position, void *word) {
    if (*position + WORD > file->length)
        return false;
    uint64_t bits = 0;
    memcpy(&bits, file->bytes + *position, WORD);
    bits = le64toh(bits);
    memcpy(word, &bits, WORD);
    *position += WORD;
    return true;
}

static mss_status damaged(const Checkpoint *checkpoint, mss_error *error) {
    return BAD_INPUT(error, "%s: the checkpoint is damaged; delete it to start again",
                     checkpoint->path);
}

static mss_status add_batch(Checkpoint *checkpoint, uint64_t done, size_t size, mss_error *error) {
    double *state = NEW(checkpoint->arena, double, size);
    if (!state || !GROW(checkpoint->arena, SavedBatch, checkpoint->batches, checkpoint->count))
        return NO_MEMORY(error);
    checkpoint->batches[checkpoint->count++] =
        (SavedBatch){.done = done, .size = size, .state = state};
    return MSS_OK;
}

mss_status checkpoint_parse(Checkpoint *checkpoint, const Text *file, mss_error *error) {
    const char *path = checkpoint->path;
    size_t position = MAGIC_LENGTH, end = file->length - WORD;
    uint64_t version = 0, fingerprint = 0, checksum = 0;
    if (!starts_with(file->bytes, MAGIC))
        return BAD_INPUT(error, "%s is not a checkpoint; name another file", path);
    if (!take_word(file, &position, &version) || !take_word(file, &position, &fingerprint))
        return damaged(checkpoint, error);
    if (version != FORMAT_VERSION)
        return BAD_INPUT(
            error,
            "%s has checkpoint format %llu, and this msstab reads format %d; use a later msstab",
            path, (unsigned long long)version, FORMAT_VERSION);
    const size_t body = end;
    if (!take_word(file, &end, &checksum) || checksum != hash_bytes(HASH_START, file->bytes, body))
        return damaged(checkpoint, error);
    if (fingerprint != checkpoint->fingerprint)
        return BAD_INPUT(error,
                         "%s is the checkpoint of a different study, command or options; name "
                         "another file, or delete it to start again",
                         path);
    while (position < body) {
        uint64_t done = 0, size = 0;
        if (!take_word(file, &position, &done) || !take_word(file, &position, &size) ||
            size > (file->length - position) / WORD)
            return damaged(checkpoint, error);
        TRY(add_batch(checkpoint, done, size, error));
        for (size_t i = 0; i < size; i++)
            take_word(file, &position, &checkpoint->batches[checkpoint->count - 1].state[i]);
    }
    return MSS_OK;
}

static mss_status read_saved(const char *path, Text *file, mss_error *error) {
    Target target;
    const bool found = target_find(path, &target);
    if (found && target.in_place && strcmp(target.path, "/dev/null") != 0)
        return BAD_INPUT(
            error, "%s cannot be replaced at each save; name an ordinary file as the checkpoint",
            path);
    /* A finished checkpoint is only read. An unfinished one is saved after the next few tasks. */
    return found && target.exists && target.facts.st_size > 0
               ? file_read(path, MOST_MEBIBYTES, file, error)
               : file_check_writable(path, error);
}

mss_status checkpoint_open(Checkpoint *checkpoint, Arena *arena, const char *path,
                           uint64_t fingerprint, mss_error *error) {
    *checkpoint = (Checkpoint){.path = path, .fingerprint = fingerprint, .arena = arena};
    Text file = {0};
    mss_status status = cluster_is_first() ? read_saved(path, &file, error) : MSS_OK;
    if (status == MSS_OK)
        cluster_broadcast(&file);
    if (file.failed)
        status = NO_MEMORY(error);
    if (status == MSS_OK && file.length > 0)
        status = checkpoint_parse(checkpoint, &file, error);
    text_free(&file);
    return status;
}

mss_status checkpoint_next(Checkpoint *checkpoint, size_t size, SavedBatch **batch,
                           mss_error *error) {
    if (checkpoint->next == checkpoint->count)
        TRY(add_batch(checkpoint, 0, size, error));
    *batch = &checkpoint->batches[checkpoint->next++];
    return (*batch)->size == size ? MSS_OK : damaged(checkpoint, error);
}

mss_status checkpoint_save(const Checkpoint *checkpoint, mss_error *error) {
    Text file = {0};
    text_add_bytes(&file, MAGIC, MAGIC_LENGTH);
    put_word(&file, &(uint64_t){FORMAT_VERSION});
    put_word(&file, &checkpoint->fingerprint);
    for (size_t k = 0; k < checkpoint->count; k++) {
        const SavedBatch *batch = &checkpoint->batches[k];
        put_word(&file, &batch->done);
        put_word(&file, &batch->size);
        for (size_t i = 0; i < batch->size; i++)
            put_word(&file, &batch->state[i]);
    }
    put_word(&file, &(uint64_t){hash_bytes(HASH_START, file.bytes, file.length)});
    const mss_status status = file_replace_with_text(checkpoint->path, &file, error);
    text_free(&file);
    return status;
}
