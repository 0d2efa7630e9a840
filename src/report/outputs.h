/* The files that a job's results will go to, checked before its work. */
#ifndef MSS_REPORT_OUTPUTS_H
#define MSS_REPORT_OUTPUTS_H

#include "base/arena.h"
#include "base/path.h"

/* Of the file that holds a LaTeX figure's lines. */
#define GRAPHICS_SUFFIX "-graphics.pdf"

/* The file beside a figure that has `suffix` for its ending. Its name is only text to LaTeX and
 * gnuplot, and no other figure's companion has it. */
void companion_path(const char *figure, const char *suffix, char path[PATH_MAX]);

/* Start with only the arena set, whose sources are protected. */
typedef struct Outputs {
    Arena *arena;
    const char **paths;
    size_t count;
} Outputs;

/* Refuses a file that cannot be written, is a source, or was claimed before. The ending tex claims
 * the graphics too. */
mss_status outputs_claim(Outputs *outputs, const char *path, mss_error *error);

/* Claims each of a list that ends with NULL, or is NULL. Of a cluster, only the process that
 * writes does so. */
mss_status outputs_check(const Arena *arena, const char *const *paths, mss_error *error);

#endif
