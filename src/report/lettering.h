/* Text in figures. */
#ifndef MSS_REPORT_LETTERING_H
#define MSS_REPORT_LETTERING_H

#include "base/text.h"

/* A gnuplot string that can only ever be that text. */
void add_quoted(Text *script, const char *text);

/* The same for a number, to three digits. */
void add_quoted_number(Text *script, double number, bool latex);

/* The same for a label, which may have mathematics (see study/markup.h), and the word by which
 * gnuplot knows. With `latex` it is still that label after LaTeX has read it. */
void add_label(Text *script, const char *label, bool latex);

/* How a medium other than LaTeX writes a label. Each pair is what opens and what closes. */
typedef struct Markup {
    void (*add_character)(Text *out, const char *character);
    const char *scripts[2][2]; /* raised, lowered */
    const char *faces[2][2];   /* italic, bold */
    const char *stacked;       /* before a script that the next stands above or below */
} Markup;

extern const Markup NO_MARKUP;

void add_in_markup(Text *out, const char *label, const Markup *markup);

/* An estimate, in inches. */
double label_width(const char *label);

/* As figure_symbols describes. */
void add_symbols(Text *label, const char *text);

#endif
