/* The figure of a PathsResult. */
#ifndef MSS_REPORT_PATHS_H
#define MSS_REPORT_PATHS_H

#include "report/table.h"
#include "study/problem.h"

/* The table's columns are the scheme, the path, the time and then these. */
enum { FIRST_STATE = 3 };

typedef struct PathsResult {
    const Problem *problem;
    const mss_table *table;
    size_t paths, times;
} PathsResult;

mss_status draw_paths(const void *subject, Figure *figure, mss_error *error);

/* A state in a figure: its name, or else Y with its number. */
const char *state_label(Figure *figure, const States *states, size_t state);

#endif
