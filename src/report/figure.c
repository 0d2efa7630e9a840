#include "report/figure.h"

#include "base/text.h"
#include "report/lettering.h"

#include <math.h>
#include <string.h>

Plot *figure_add_plot(Figure *figure, const char *title, Scale x, Scale y) {
    Plot *plot =
        arena_copy(&figure->arena, &(Plot){.title = title, .x = x, .y = y}, 1, sizeof(Plot));
    figure->failed =
        figure->failed || !plot || !GROW(&figure->arena, Plot *, figure->plots, figure->count);
    if (figure->failed)
        return NULL;
    figure->plots[figure->count++] = plot;
    return plot;
}

Series *plot_add_series(Figure *figure, Plot *plot, SeriesKind look, size_t style,
                        const char *name) {
    Series *series = arena_copy(
        &figure->arena, &(Series){.look = look, .style = style, .name = name}, 1, sizeof(Series));
    figure->failed = figure->failed || !series || !plot ||
                     !GROW(&figure->arena, Series *, plot->series, plot->count);
    if (figure->failed)
        return NULL;
    plot->series[plot->count++] = series;
    return series;
}

void series_add(Figure *figure, Series *series, double x, double y, double third, double fourth) {
    if (series)
        series->points =
            arena_grow(&figure->arena, series->points, series->count, sizeof *series->points);
    figure->failed |= !series || !series->points;
    if (!figure->failed)
        memcpy(series->points[series->count++], (double[]){x, y, third, fourth},
               sizeof *series->points);
}

void series_add_gap(Figure *figure, Series *series) {
    series_add(figure, series, NAN, NAN, 0, 0);
}

void figure_add_legend(Figure *figure, SeriesKind look, size_t style, const char *text) {
    for (size_t k = 0; !figure->failed && k < figure->legend_count; k++)
        if (strcmp(figure->legend[k].text, text) == 0)
            return;
    figure->failed =
        figure->failed || !GROW(&figure->arena, LegendEntry, figure->legend, figure->legend_count);
    if (!figure->failed)
        figure->legend[figure->legend_count++] =
            (LegendEntry){.look = look, .style = style, .text = text};
}

/* Keeps the text, and frees it. */
static const char *keep(Figure *figure, Text *text) {
    text_add_bytes(text, "", 0);
    const char *kept =
        text->failed ? NULL : arena_substring(&figure->arena, text->bytes, text->length);
    figure->failed |= !kept;
    text_free(text);
    return kept ? kept : "";
}

const char *figure_text(Figure *figure, const char *format, ...) {
    Text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_add_list(&text, format, arguments);
    va_end(arguments);
    return keep(figure, &text);
}

const char *figure_symbols(Figure *figure, const char *text) {
    Text label = {0};
    add_symbols(&label, text);
    return keep(figure, &label);
}
