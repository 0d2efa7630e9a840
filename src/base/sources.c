#include "base/sources.h"

#include "base/path.h"

#include <stdlib.h>
#include <string.h>

static _Thread_local Arena *collector;

void sources_collect(Arena *arena) {
    collector = arena;
}

mss_status sources_note(const char *path, mss_error *error) {
    return collector ? sources_add(collector, path, error) : MSS_OK;
}

static mss_status add_resolved(Arena *arena, const char *path, mss_error *error) {
    for (const Source *known = arena->sources; known; known = known->next)
        if (strcmp(known->path, path) == 0)
            return MSS_OK;
    const size_t size = strlen(path) + 1;
    Source *source = malloc(sizeof *source + size);
    if (!source)
        return NO_MEMORY(error);
    source->next = arena->sources;
    memcpy(source->path, path, size);
    arena->sources = source;
    return MSS_OK;
}

/* By its absolute name: the program may change its folder, and an editor the file's inode. */
mss_status sources_add(Arena *arena, const char *path, mss_error *error) {
    Target target;
    const bool found = realpath(path, target.path) || target_find(path, &target);
    return add_resolved(arena, found ? target.path : path, error);
}

mss_status sources_inherit(Arena *arena, const Arena *other, mss_error *error) {
    for (const Source *source = other->sources; source; source = source->next)
        TRY(add_resolved(arena, source->path, error));
    return MSS_OK;
}

mss_status sources_protect(const Arena *arena, const char *path, mss_error *error) {
    for (const Source *source = arena->sources; source; source = source->next)
        if (path_same_file(source->path, path))
            return BAD_INPUT(error,
                             "writing %s would destroy %s, which this job reads; write elsewhere",
                             path, source->path);
    return MSS_OK;
}
