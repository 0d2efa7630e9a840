/* Memory that is given back all at once, so that a job has one cleanup path. */
#ifndef MSS_BASE_ARENA_H
#define MSS_BASE_ARENA_H

#include "base/status.h"

typedef struct ArenaBlock ArenaBlock;

/* See sources.h. They outlast arena_release. */
typedef struct Source {
    struct Source *next;
    char path[];
} Source;

/* Starts as zeros. One thread at a time. */
typedef struct Arena {
    ArenaBlock *used, *spare;
    Source *sources;
} Arena;

/* Zeroed and aligned for vector instructions; NULL when memory runs out. */
void *arena_array(Arena *arena, size_t count, size_t size);
void *arena_copy(Arena *arena, const void *items, size_t count, size_t size);
PRINTF_LIKE(2) char *arena_format(Arena *arena, const char *format, ...);
char *arena_substring(Arena *arena, const char *start, size_t length);

/* Makes room for item `count` of a list that only this function has allocated. */
void *arena_grow(Arena *arena, void *items, size_t count, size_t size);

/* Gives back all that came after `arena->used` was `mark`. Small blocks are kept for reuse, so a
 * loop that ends each turn with this allocates in its first turn only. */
void arena_release(Arena *arena, const ArenaBlock *mark);
void arena_free(Arena *arena);

/* Takes over the memory of `other`, which is then empty. */
void arena_adopt(Arena *arena, Arena *other);

#define NEW(arena, type, count) ((type *)arena_array(arena, count, sizeof(type)))
#define GROW(arena, type, items, count)                                                            \
    (((items) = (type *)arena_grow(arena, items, count, sizeof(type))) != NULL)

#endif
