/* The files that an arena's contents were read from, which no result may replace. */
#ifndef MSS_BASE_SOURCES_H
#define MSS_BASE_SOURCES_H

#include "base/arena.h"

/* Until this is called with NULL, each file that the thread reads is a source of the arena. */
void sources_collect(Arena *arena);

/* For whatever reads a file. */
mss_status sources_note(const char *path, mss_error *error);

mss_status sources_add(Arena *arena, const char *path, mss_error *error);
mss_status sources_inherit(Arena *arena, const Arena *other, mss_error *error);

/* Refuses a path that leads to a source, by whatever name or link. */
mss_status sources_protect(const Arena *arena, const char *path, mss_error *error);

#endif
