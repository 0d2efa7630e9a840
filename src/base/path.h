/* File names, and where they lead. */
#ifndef MSS_BASE_PATH_H
#define MSS_BASE_PATH_H

#include "base/status.h"

#include <limits.h>
#include <sys/stat.h>

/* What follows the last slash. */
const char *path_name(const char *path);

/* What follows the last dot of the file's name; empty if there is none. */
const char *path_ending(const char *path);

/* Where a write to some name would go. */
typedef struct Target {
    char path[PATH_MAX]; /* absolute, and past all links but those to open files */
    int descriptor;      /* ours that the name stands for, as /dev/stdout does for 1; else -1 */
    bool exists;
    bool in_place; /* a device, a pipe or an open file, which is added to and never replaced */
    struct stat facts;
} Target;

/* The file need not exist, but its folder must. Sets errno on failure. */
bool target_find(const char *path, Target *target);

/* Whether two names lead to one regular file, which need not exist yet. */
bool path_same_file(const char *a, const char *b);

#endif
