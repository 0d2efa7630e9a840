#ifndef MSS_REPORT_GNUPLOT_H
#define MSS_REPORT_GNUPLOT_H

#include "report/script.h"

/* Draws by the ending of `path`, which is replaced whole or not at all. LaTeX's graphics go into a
 * second file beside it, NAME-graphics.pdf. */
mss_status figure_save(const Figure *figure, const char *path, mss_error *error);

#endif
