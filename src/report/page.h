/* The page of `run`: one HTML file that needs no other, and has no script. */
#ifndef MSS_REPORT_PAGE_H
#define MSS_REPORT_PAGE_H

#include "report/table.h"
#include "study/problem.h"

/* A table, and the figure that starts with it. */
typedef struct PagePart {
    const char *name, *caption; /* the caption may be NULL */
    const mss_table *table;
    const char *figure; /* its name; NULL if there is none */
    const Text *svg;    /* empty if it could not be drawn */
} PagePart;

typedef struct PageContents {
    const mss_study *study;
    const Problem *problem;
    const mss_options *options;
    const mss_table *report; /* with the warnings of all parts */
    const PagePart *parts;
    size_t count;
} PageContents;

/* Replaces `path` whole or not at all. */
mss_status page_save(const PageContents *contents, const char *path, mss_error *error);

#endif
