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

size_t look_columns(SeriesKind look) {
    return look == ERROR_BARS ? 4 : look == BAND || look == BAR || look == HEAT ? 3 : 2;
}

bool is_drawn(const Series *series, size_t k) {
    for (size_t i = 0; i < (series->look == HEAT ? 2 : look_columns(series->look)); i++)
        if (!isfinite(series->points[k][i]))
            return false;
    return true;
}

void plot_add_caption(Figure *figure, Plot *plot, double x, double y, const char *text) {
    series_add(figure, plot_add_series(figure, plot, CAPTION, 0, text), x, y, 0, 0);
}

void series_add_box(Figure *figure, Series *series, double left, double right, double low,
                    double high) {
    series_add(figure, series, left, low, high, 0);
    series_add(figure, series, right, low, high, 0);
    series_add_gap(figure, series);
}

const char *plot_letter(Figure *figure, size_t index) {
    enum { LETTERS = 26 };
    return index < LETTERS ? figure_text(figure, "(%c)", 'a' + (int)index)
                           : figure_text(figure, "(%zu)", index + 1);
}

void figure_add_legend(Figure *figure, SeriesKind look, size_t style, const char *text) {
    const size_t plots = figure->legend_by_row ? figure->count : 0;
    for (size_t k = 0; !figure->failed && k < figure->legend_count; k++)
        if (strcmp(figure->legend[k].text, text) == 0 && figure->legend[k].plots == plots)
            return;
    figure->failed =
        figure->failed || !GROW(&figure->arena, LegendEntry, figure->legend, figure->legend_count);
    if (!figure->failed)
        figure->legend[figure->legend_count++] =
            (LegendEntry){.look = look, .style = style, .text = text, .plots = plots};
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
