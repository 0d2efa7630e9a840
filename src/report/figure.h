/* A figure as data: panels of series, and one legend. Running out of memory only sets `failed`. */
#ifndef MSS_REPORT_FIGURE_H
#define MSS_REPORT_FIGURE_H

#include "base/arena.h"

/* In the order of drawing. A point is x, y and then what the comment says. */
typedef enum SeriesKind {
    HEAT, /* the colour value; rows of equal length, each ended by a gap */
    FILL,
    BAND, /* the upper y */
    BAR,  /* the same, but opaque */
    LINE,
    TICKED_LINE, /* a line with the stable side on its left, which gets ticks */
    TICKS,
    THIN_LINE,
    ERROR_BARS, /* the lower and the upper y. In a legend, it is a line with its symbol */
    DOTS,
    VERDICT,
    MARK,
    CAPTION, /* the series' name, to the right of its one point */
    LOOKS
} SeriesKind;

/* Style 0 is the equation's own; the others go by scheme. A verdict's style is its outcome. */
typedef struct Series {
    SeriesKind look;
    size_t style;
    const char *name; /* for whoever reads the script */
    bool runs_off;    /* the axes are fitted to the other series, if there are any */
    bool unlined;     /* of a boundary: only its ticks are drawn */
    double (*points)[4];
    size_t count;
} Series;

typedef enum ScaleKind {
    LINEAR,
    LOG_10,
    LOG_2,
    EXPONENTS, /* the values are logarithms already */
    BARE       /* linear, and without tics */
} ScaleKind;

typedef struct Scale {
    const char *label;
    ScaleKind kind;
    double from, to; /* equal to fit the data */
} Scale;

/* In inches, from the top left corner of the page. */
typedef struct Box {
    double left, top, width, height;
} Box;

typedef struct Plot {
    const char *title;
    Scale x, y;
    double strip_height; /* if not 0, it is so many inches high, and joins the plot above */
    Box box;             /* this and the letter are for the layout to set */
    const char *letter;
    Series **series;
    size_t count;
} Plot;

typedef struct LegendEntry {
    SeriesKind look;
    size_t style;
    const char *text;
    size_t plots; /* that there were when it was added, if the legend is by row */
} LegendEntry;

/* Starts as zeros. Texts are not copied. */
typedef struct Figure {
    Arena arena;
    const char *title;
    Scale colour;   /* of heat maps */
    size_t columns; /* 0 to choose */
    Plot **plots;
    size_t count;
    LegendEntry *legend;
    size_t legend_count;
    bool legend_by_row; /* each entry goes below the last plot before it */
    bool failed;
} Figure;

/* These return NULL on failure, and accept it. */
Plot *figure_add_plot(Figure *figure, const char *title, Scale x, Scale y);
Series *plot_add_series(Figure *figure, Plot *plot, SeriesKind look, size_t style,
                        const char *name);

/* A point that is not finite leaves a gap. */
void series_add(Figure *figure, Series *series, double x, double y, double third, double fourth);
void series_add_gap(Figure *figure, Series *series);

/* How many of a point's numbers are used, and whether they leave no gap. */
size_t look_columns(SeriesKind look);
bool is_drawn(const Series *series, size_t k);

void plot_add_caption(Figure *figure, Plot *plot, double x, double y, const char *text);

/* A rectangle, for a BAND or a BAR. */
void series_add_box(Figure *figure, Series *series, double left, double right, double low,
                    double high);

/* "(a)" for the first plot, and so on. */
const char *plot_letter(Figure *figure, size_t index);

/* The same entry is kept once. */
void figure_add_legend(Figure *figure, SeriesKind look, size_t style, const char *text);

PRINTF_LIKE(2) const char *figure_text(Figure *figure, const char *format, ...);

/* A name or an expression as a label: Greek letters for their names, and no multiplication signs.
 */
const char *figure_symbols(Figure *figure, const char *text);

#endif
