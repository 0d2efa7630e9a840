#ifndef MSS_REPORT_SCRIPT_H
#define MSS_REPORT_SCRIPT_H

#include "base/status.h"
#include "base/text.h"
#include "report/figure.h"

typedef enum Medium { SVG, PNG, PDF, TEX, SCRIPT, MEDIA } Medium;

/* The ending of a medium's files. */
const char *medium_ending(Medium medium);

/* By the ending. */
mss_status medium_of(const char *ending, Medium *medium, mss_error *error);

/* A gnuplot script with its data inside. It draws to `output`, a name that must be ours, or for
 * NULL to standard output. SCRIPT draws SVG, and shows the other terminals in comments. It lays the
 * figure out, so a figure is written only once. */
void write_script(Figure *figure, Medium medium, const char *output, Text *script);

#endif
