/* Where the parts of a figure go on its page. */
#ifndef MSS_REPORT_LAYOUT_H
#define MSS_REPORT_LAYOUT_H

#include "report/figure.h"

/* In inches. */
typedef struct Page {
    double width, height;
    Box colours;   /* of a heat map's scale */
    size_t panels; /* the plots after so many are legends */
} Page;

/* Gives each plot its ranges, box, letter and ticks, and adds the legends as plots. Once for a
 * figure. */
Page figure_lay_out(Figure *figure);

#endif
