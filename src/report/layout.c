/* All lengths are inches. */
#include "report/layout.h"

#include "report/lettering.h"
#include "report/scales.h"
#include "report/ticks.h"

#include <math.h>

/* Room round a plot for its labels and title, and for the scale of colours. The numbers of y axes
 * come on top, and have at least so much. */
static const double LEFT = 0.45, RIGHT = 0.2, BELOW = 0.6, ABOVE = 0.33, COLOURS = 0.6,
                    NUMBERS = 0.4;

/* A legend's line, its sample, and the blanks after a sample and after a text. */
static const double LINE_HEIGHT = 0.22, SAMPLE = SYMBOL_SPACING, AFTER_SAMPLE = 0.08,
                    AFTER_TEXT = 0.22;

/* Entries go down the columns. */
typedef struct Legend {
    const LegendEntry *entries;
    size_t count, rows;
} Legend;

static double column_width(const Legend *legend, size_t first) {
    double width = 0;
    for (size_t k = first; k < smaller(legend->count, first + legend->rows); k++)
        width = fmax(width, label_width(legend->entries[k].text) +
                                (legend->entries[k].look == CAPTION ? 0 : SAMPLE + AFTER_SAMPLE));
    return width + AFTER_TEXT;
}

static double legend_width(const Legend *legend) {
    double width = -AFTER_TEXT;
    for (size_t first = 0; first < legend->count; first += legend->rows)
        width += column_width(legend, first);
    return width;
}

static void draw_entry(Figure *figure, Plot *plot, const LegendEntry *entry, double x, double y) {
    static const double half_height = 0.05;
    const SeriesKind look = entry->look;
    plot_add_caption(figure, plot, look == CAPTION ? x : x + SAMPLE + AFTER_SAMPLE, y, entry->text);
    if (look == CAPTION)
        return;
    Series *sample =
        plot_add_series(figure, plot, look == ERROR_BARS ? LINE : look, entry->style, "a sample");
    if (look == BAND || look == BAR) {
        series_add_box(figure, sample, x, x + SAMPLE, y - half_height, y + half_height);
    } else if (look == FILL) {
        for (size_t corner = 0; corner <= 4; corner++)
            series_add(figure, sample, (corner + 1) & 2 ? x + SAMPLE : x,
                       corner & 2 ? y + half_height : y - half_height, 0, 0);
    } else if (look == DOTS || look == VERDICT || look == MARK) {
        series_add(figure, sample, x + SAMPLE / 2, y, 0, 0);
    } else {
        series_add(figure, sample, x, look == TICKED_LINE ? y - half_height : y, 0, 0);
        series_add(figure, sample, x + SAMPLE, look == TICKED_LINE ? y - half_height : y, 0, 0);
    }
    if (look == ERROR_BARS)
        series_add(figure, plot_add_series(figure, plot, DOTS, entry->style, "its symbol"),
                   x + SAMPLE / 2, y, 0, 0);
}

/* In as few rows as fit, at the foot of the page so far. */
static void add_legend(Figure *figure, Page *page, Legend legend) {
    static const double margin = 0.1;
    if (legend.count == 0)
        return;
    for (legend.rows = 1;
         legend.rows < legend.count && legend_width(&legend) > page->width - 2 * margin;)
        legend.rows++;
    const double height = margin + LINE_HEIGHT * (double)legend.rows;
    Plot *plot = figure_add_plot(figure, NULL, (Scale){.kind = BARE, .to = page->width},
                                 (Scale){.kind = BARE, .to = height});
    if (!plot)
        return;
    plot->box = (Box){.top = page->height, .width = page->width, .height = height};
    page->height += height;
    double x = fmax(margin, (page->width - legend_width(&legend)) / 2);
    for (size_t k = 0; k < legend.count; k++) {
        const size_t row = k % legend.rows;
        draw_entry(figure, plot, &legend.entries[k], x,
                   height - margin / 2 - LINE_HEIGHT * ((double)row + 0.5));
        x += row + 1 == legend.rows ? column_width(&legend, k - row) : 0;
    }
}

Page figure_lay_out(Figure *figure) {
    static const double joint = 0.06; /* between a plot and its strip */
    Page page = {.panels = figure->count, .height = figure->title ? 0.35 : 0.05};
    size_t whole = 0;
    double left = LEFT + NUMBERS, overhang = RIGHT;
    for (size_t k = 0; k < page.panels; k++) {
        Plot *plot = figure->plots[k];
        plot_fit(plot);
        whole += plot->strip_height == 0;
        left = fmax(left, LEFT + tic_width(&plot->y));
        overhang = fmax(overhang, tic_width(&plot->x) / 2 + joint);
    }
    const size_t columns = larger(1, figure->columns ? smaller(figure->columns, whole)
                                     : whole == 4    ? 2
                                                     : smaller(whole, 3));
    const double width = whole == 1 ? 4.4 : 2.75, height = whole == 1              ? 3.3
                                                           : figure->legend_by_row ? 2.75
                                                                                   : 2.2;
    const double right = (double)columns * (left + width);
    page.width =
        right + overhang + (figure->colour.label ? COLOURS + tic_width(&figure->colour) : 0);
    const LegendEntry *entry = figure->legend, *end = entry ? entry + figure->legend_count : NULL;
    for (size_t first = 0; first < page.panels; first += columns) {
        const size_t last = smaller(first + columns, page.panels);
        const double strip = figure->plots[first]->strip_height;
        page.height += strip > 0                                  ? joint - BELOW
                       : whole > 1 || figure->plots[first]->title ? ABOVE
                                                                  : 0.12;
        for (size_t k = first; k < last; k++) {
            figure->plots[k]->box = (Box){left + (double)(k - first) * (left + width), page.height,
                                          width, strip > 0 ? strip : height};
            figure->plots[k]->letter = whole > 1 ? plot_letter(figure, k) : NULL;
        }
        page.colours = first == 0 ? (Box){right + 0.13, page.height, 0.14, height} : page.colours;
        page.height += figure->plots[first]->box.height + BELOW;
        Legend legend = {.entries = entry};
        for (; entry != end &&
               (last == page.panels || (figure->legend_by_row && entry->plots <= last));
             entry++)
            legend.count++;
        add_legend(figure, &page, legend);
    }
    for (size_t k = 0; k < figure->count; k++)
        plot_add_ticks(figure, figure->plots[k]);
    return page;
}
