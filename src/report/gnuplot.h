#ifndef MSS_REPORT_GNUPLOT_H
#define MSS_REPORT_GNUPLOT_H

#include "report/script.h"

/* Draws by the ending of `path`, which is replaced whole or not at all. LaTeX's graphics go into a
 * second file beside it, NAME-graphics.pdf. */
mss_status figure_save(Figure *figure, const char *path, mss_error *error);

/* The caller frees `svg`, which is set only on success. */
mss_status figure_as_svg(Figure *figure, Text *svg, mss_error *error);

#endif
