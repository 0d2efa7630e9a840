/* Text in figures. */
#ifndef MSS_REPORT_LETTERING_H
#define MSS_REPORT_LETTERING_H

#include "base/text.h"

/* A gnuplot string that can only ever be that text; with `latex`, also after LaTeX has read it. */
void add_quoted(Text *script, const char *text, bool latex);

/* The same for a number, to three digits. */
void add_quoted_number(Text *script, double number, bool latex);

/* As figure_symbols describes. */
void add_symbols(Text *label, const char *text);

#endif
