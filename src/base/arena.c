#include "base/arena.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { ALIGNMENT = 64, LARGEST_SPARE = 1 << 18, FIRST_CAPACITY = 8, HUGE_PAGE = 1 << 21 };

struct ArenaBlock {
    ArenaBlock *next;
    size_t size;
};

/* Large blocks lie on huge pages: on small ones, touching a grid takes longer than computing it. */
static size_t alignment(size_t size) {
    return size >= (size_t)2 * HUGE_PAGE ? HUGE_PAGE : ALIGNMENT;
}

static void *contents(ArenaBlock *block) {
    char *start = (char *)(block + 1);
    return start + (-(uintptr_t)start & (alignment(block->size) - 1));
}

static ArenaBlock *new_block(size_t size) {
    const size_t unit = alignment(size), padded = (size + unit - 1) & ~(unit - 1);
    ArenaBlock *block = calloc(1, sizeof *block + unit + padded);
    if (!block)
        return NULL;
    block->size = size;
#ifdef MADV_HUGEPAGE
    if (unit == HUGE_PAGE)
        (void)madvise(contents(block), padded, MADV_HUGEPAGE);
#endif
    return block;
}

static ArenaBlock *take_spare(Arena *arena, size_t size) {
    ArenaBlock *block = arena->spare;
    if (!block)
        return NULL;
    arena->spare = block->next;
    if (block->size != size) {
        free(block);
        return NULL;
    }
    memset(contents(block), 0, size);
    return block;
}

void *arena_array(Arena *arena, size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 4)
        return NULL;
    ArenaBlock *block = take_spare(arena, bytes);
    if (!block)
        block = new_block(bytes);
    if (!block)
        return NULL;
    block->next = arena->used;
    arena->used = block;
    return contents(block);
}

void *arena_copy(Arena *arena, const void *items, size_t count, size_t size) {
    void *copy = arena_array(arena, count, size);
    if (copy && count > 0)
        memcpy(copy, items, count * size);
    return copy;
}

char *arena_substring(Arena *arena, const char *start, size_t length) {
    char *copy = NEW(arena, char, length + 1);
    if (copy)
        memcpy(copy, start, length);
    return copy;
}

char *arena_format(Arena *arena, const char *format, ...) {
    Text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_add_list(&text, format, arguments);
    va_end(arguments);
    char *copy = text.failed ? NULL : arena_substring(arena, text.bytes, text.length);
    text_free(&text);
    return copy;
}

void *arena_grow(Arena *arena, void *items, size_t count, size_t size) {
    const bool full = count >= FIRST_CAPACITY && (count & (count - 1)) == 0;
    if (items && !full)
        return items;
    if (!items && count > 0)
        return NULL;
    void *grown = arena_array(arena, larger(2 * count, FIRST_CAPACITY), size);
    if (grown && items)
        memcpy(grown, items, count * size);
    return grown;
}

void arena_release(Arena *arena, const ArenaBlock *mark) {
    while (arena->used != mark) {
        ArenaBlock *block = arena->used;
        arena->used = block->next;
        if (block->size > LARGEST_SPARE) {
            free(block);
        } else {
            block->next = arena->spare;
            arena->spare = block;
        }
    }
}

void arena_free(Arena *arena) {
    arena_release(arena, NULL);
    while (arena->spare) {
        ArenaBlock *block = arena->spare;
        arena->spare = block->next;
        free(block);
    }
    while (arena->sources) {
        Source *source = arena->sources;
        arena->sources = source->next;
        free(source);
    }
}

void arena_adopt(Arena *arena, Arena *other) {
    while (other->used) {
        ArenaBlock *block = other->used;
        other->used = block->next;
        block->next = arena->used;
        arena->used = block;
    }
    arena_free(other);
}
