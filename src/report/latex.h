/* Figures for LaTeX. */
#ifndef MSS_REPORT_LATEX_H
#define MSS_REPORT_LATEX_H

#include "base/status.h"
#include "base/text.h"

/* Adds what prints as `text` in a figure that latex_finish has completed. */
void add_latex(Text *out, const char *text);

/* Adds a number to three digits, with its power of ten as such. */
void add_latex_number(Text *out, double number);

/* Adds gnuplot's `source`, with the name of the PDF file beside it in place of "figure". */
mss_status latex_finish(const char *source, const char *graphics, Text *out, mss_error *error);

#endif
