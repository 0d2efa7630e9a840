/* The ticks on the stable side of boundaries. */
#ifndef MSS_REPORT_TICKS_H
#define MSS_REPORT_TICKS_H

#include "report/figure.h"

/* Inches along a curve from one tick that ends in the scheme's symbol to the next. */
#define SYMBOL_SPACING 0.48

/* Adds the ticks of each TICKED_LINE, evenly spaced on the page. The plot has its box and ranges.
 */
void plot_add_ticks(Figure *figure, Plot *plot);

#endif
