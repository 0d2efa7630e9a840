#include "report/script.h"

#include "report/layout.h"
#include "report/lettering.h"
#include "report/scales.h"

#include <math.h>
#include <string.h>

/* plots/style.gp */
extern const char *const PLOT_STYLE;
enum { SCHEME_STYLES = 12, VERDICT_STYLE = 21 };

static const char *const ENDINGS[MEDIA] = {"svg", "png", "pdf", "tex", "gp"};

const char *medium_ending(Medium medium) {
    return ENDINGS[medium];
}

mss_status medium_of(const char *ending, Medium *medium, mss_error *error) {
    for (*medium = SVG; *medium < MEDIA; ++*medium)
        if (same_ignoring_case(ending, ENDINGS[*medium]))
            return MSS_OK;
    return BAD_INPUT(
        error,
        "a figure cannot be drawn as '%.20s'; choose svg, png, pdf, tex, or gp for the script",
        ending);
}

/* The scales make text, lines and points the same size on the page in each. */
static void write_terminal(Text *s, Medium medium, const Page *page) {
    const double w = page->width, h = page->height;
    if (medium == PNG)
        text_add(s,
                 "set terminal pngcairo size %.0f,%.0f font \"sans,10\" fontscale 1.45 linewidth "
                 "1.7 pointscale 1.9",
                 150 * w, 150 * h);
    else if (medium == PDF)
        text_add(s,
                 "set terminal pdfcairo size %.2fin,%.2fin font \"sans,10\" fontscale 0.7 "
                 "linewidth 1.6 pointscale 0.9",
                 w, h);
    else if (medium == TEX)
        text_add(s,
                 "set terminal cairolatex pdf size %.2fin,%.2fin font \",10\" linewidth 2.8 "
                 "pointscale 0.9",
                 w, h);
    else
        text_add(s,
                 "set terminal svg size %.0f,%.0f font \"sans-serif,12\" linewidth 1.1 dashlength "
                 "0.6 background "
                 "\"white\"",
                 96 * w, 96 * h);
}

static bool has_points(const Series *series) {
    if (series->unlined || series->look == CAPTION)
        return false;
    for (size_t k = 0; k < series->count; k++)
        if (is_drawn(series, k))
            return true;
    return false;
}

static void write_look(Text *s, SeriesKind look, size_t style) {
    const size_t line = style == 0 ? 1 : 2 + (style - 1) % SCHEME_STYLES;
    switch (look) {
    case HEAT: text_add(s, "with image"); break;
    case FILL: text_add(s, "with filledcurves closed ls %zu fs solid shade noborder", line); break;
    case BAND:
        text_add(s, "with filledcurves ls %zu fs transparent solid band%s noborder", line,
                 style == 0 ? "/2" : "");
        break;
    case BAR: text_add(s, "with filledcurves ls %zu fs solid 1 noborder", line); break;
    case LINE:
    case TICKED_LINE: text_add(s, "with lines ls %zu", line); break;
    case TICKS: text_add(s, "with lines ls %zu dt solid lw tick", line); break;
    case THIN_LINE: text_add(s, "with lines ls %zu dt solid lw 0.6", line); break;
    case ERROR_BARS: text_add(s, "with yerrorbars ls %zu dt solid lw 1", line); break;
    case DOTS: text_add(s, "with points ls %zu lw 1", line); break;
    case VERDICT: text_add(s, "with points ls %zu", VERDICT_STYLE + style); break;
    default: text_add(s, "with points ls %d", VERDICT_STYLE - 1);
    }
    /* When the styles come round again, each gets another symbol. */
    static const int symbols[SCHEME_STYLES] = {10, 14, 15, 5, 7, 9, 13, 4, 6, 8, 12, 1};
    if (style > SCHEME_STYLES && (look == DOTS || look == ERROR_BARS))
        text_add(s, " pt %d", symbols[(style - 1 + (style - 1) / SCHEME_STYLES) % SCHEME_STYLES]);
}

static void write_label(Text *s, const char *what, const char *text, bool latex) {
    text_add(s, "set %s ", what);
    add_label(s, text ? text : "", latex);
    text_add(s, "\n");
}

/* gnuplot 6 drops a point whose error bar ends outside the range, so the bar ends just inside. */
static double shown_value(const Series *series, size_t k, size_t column, const Scale *y) {
    static const double inset = 1e-8; /* more than the rounding of the data's ten digits */
    const double value = series->points[k][column];
    if (series->look != ERROR_BARS || column < 2)
        return value;
    return fmin(fmax(value, y->from + inset * fabs(y->from)), y->to - inset * fabs(y->to));
}

static void write_data(Text *s, const Series *series, const Scale *y, size_t plot, size_t index) {
    text_add(s, "\n# Panel %zu: ", plot + 1);
    add_quoted(s, series->name);
    text_add(s, "\n$data_%zu_%zu << END\n", plot + 1, index + 1);
    for (size_t k = 0; k < series->count; k++) {
        if (!is_drawn(series, k)) {
            text_add(s, "%s", k > 0 && is_drawn(series, k - 1) ? "\n" : "");
            continue;
        }
        for (size_t i = 0; i < look_columns(series->look); i++)
            text_add(s, "%.*g%c", series->look == HEAT && i == 2 ? 4 : 10,
                     shown_value(series, k, i, y), i + 1 < look_columns(series->look) ? ' ' : '\n');
    }
    text_add(s, "END\n");
}

/* 1, 2 and 5 times the powers of ten, or the ends of the axis if those are too few. */
static void write_dense_tics(Text *s, const char *axis, const Scale *scale, bool latex) {
    static const double multiples[] = {1, 2, 5};
    const bool exponents = scale->kind == EXPONENTS;
    const double from = exponents ? pow(10, scale->from) : scale->from,
                 to = exponents ? pow(10, scale->to) : scale->to;
    const double ends[] = {from * 1.005, sqrt(from) * sqrt(to), to / 1.005},
                 first = pow(10, floor(log10(from)));
    const size_t count = to < 6 * from ? COUNT(ends) : 4 * COUNT(multiples);
    text_add(s, "set %stics (", axis);
    for (size_t k = 0; k < count; k++) {
        const size_t power = k / COUNT(multiples);
        const double value = count == COUNT(ends)
                                 ? ends[k]
                                 : first * pow(10, (double)power) * multiples[k % COUNT(multiples)];
        text_add(s, "%s", k > 0 ? ", " : "");
        add_quoted_number(s, value, latex);
        text_add(s, " %.6g", exponents ? log10(value) : value);
    }
    text_add(s, ")\n");
}

/* `room` is the inches that its numbers must share side by side. */
static void write_scale(Text *s, const char *axis, const Scale *scale, double room, bool latex) {
    const char *math = latex ? "$" : "";
    const int base = scale->kind == LOG_2 ? 2 : 10;
    const double length = scale->to - scale->from;
    char what[16];
    format_into(what, sizeof what, "%slabel", axis);
    write_label(s, what, scale->label, latex);
    text_add(s, "unset logscale %s\nset %srange [%.15g:%.15g]\n", axis, axis, scale->from,
             scale->to);
    if (scale->kind == BARE) {
        text_add(s, "set %stics (\"\" NaN)\n", axis);
        return;
    }
    if (scale->kind == LINEAR) {
        /* Unlike %g's 3e-05, %h and %H give a power of ten. */
        const double spacing = tic_spacing(length), blank = label_width("0");
        const bool crowded = tic_width(scale) + blank > room * spacing / length;
        text_add(s, "set format %s \"%s\"\nset %stics %g\n", axis, latex ? "$%H$" : "%h", axis,
                 crowded ? 2 * spacing : spacing);
        return;
    }
    if (scale->kind == EXPONENTS && has_dense_tics(scale)) {
        write_dense_tics(s, axis, scale, latex);
        return;
    }
    if (scale->kind == EXPONENTS) {
        text_add(s, "set format %s \"%s10^{%%g}%s\"\nset %stics %g\n", axis, math, math, axis,
                 fmax(tic_spacing(length), 1));
        return;
    }
    const double powers = (log(scale->to) - log(scale->from)) / log(base);
    text_add(s, "set logscale %s %d\n", axis, base);
    if (has_dense_tics(scale)) {
        write_dense_tics(s, axis, scale, latex);
    } else {
        text_add(s, "set format %s \"%s%d^{%%L}%s\"\nset %stics %g logscale\n", axis, math, base,
                 math, axis, pow(base, ceil(powers / 6)));
    }
}

static void write_captions(Text *s, const Plot *plot, bool latex) {
    if (plot->letter) {
        text_add(s, "set label \"%s\" at graph 0, 1 right offset -0.5, 1.1 noenhanced\n",
                 plot->letter);
    }
    for (size_t k = 0; k < plot->count; k++) {
        const Series *caption = plot->series[k];
        if (caption->look != CAPTION)
            continue;
        text_add(s, "set label ");
        add_label(s, caption->name, latex);
        text_add(s, " at %.10g, %.10g front\n", caption->points[0][0], caption->points[0][1]);
    }
}

/* Above a strip, the x axis has no numbers. */
static void write_plot(Text *s, const Plot *plot, size_t index, bool above_strip, bool latex) {
    write_label(s, "title", plot->title, latex);
    write_scale(s, "x", &plot->x, plot->box.width, latex);
    write_scale(s, "y", &plot->y, INFINITY, latex);
    if (above_strip)
        text_add(s, "set format x \"\"; unset xlabel\n");
    write_captions(s, plot, latex);
    text_add(s, "plot NaN");
    for (SeriesKind look = HEAT; look < LOOKS; look++) {
        for (size_t k = 0; k < plot->count; k++) {
            if (plot->series[k]->look != look || !has_points(plot->series[k]))
                continue;
            text_add(s, ", \\\n  $data_%zu_%zu using %.*s ", index + 1, k + 1,
                     (int)(2 * look_columns(look) - 1), "1:2:3:4");
            write_look(s, look, plot->series[k]->style);
        }
    }
    text_add(s, "\n");
}

static void write_place(Text *s, const Page *page, Box box) {
    text_add(s,
             "set lmargin at screen %.4f; set rmargin at screen %.4f\nset bmargin at screen %.4f; "
             "set tmargin at screen %.4f\n",
             box.left / page->width, (box.left + box.width) / page->width,
             1 - (box.top + box.height) / page->height, 1 - box.top / page->height);
}

static void write_head(Text *s, const Figure *figure, Medium medium, const char *output,
                       const Page *page) {
    text_add(s, "# Drawn by msstab. Styles come first, then the data, then the panels.\nset "
                "encoding utf8\n");
    write_terminal(s, medium, page);
    for (Medium other = PNG; medium == SCRIPT && other <= TEX; other++) {
        text_add(s, "\n# ");
        write_terminal(s, other, page);
    }
    if (output) {
        text_add(s, "\nset output ");
        add_quoted(s, output);
    }
    text_add(s, "\n\n%s", PLOT_STYLE);
    if (figure->colour.label) {
        text_add(s, "set colorbox user origin screen %.4f, %.4f size screen %.4f, %.4f\n",
                 page->colours.left / page->width,
                 1 - (page->colours.top + page->colours.height) / page->height,
                 page->colours.width / page->width, page->colours.height / page->height);
        write_scale(s, "cb", &figure->colour, INFINITY, medium == TEX);
        /* gnuplot's own label would run into the numbers. */
        text_add(s, "unset cblabel\nset label 2 at screen %.4f, %.4f center rotate by 90\n",
                 1 - 0.2 / page->width,
                 1 - (page->colours.top + page->colours.height / 2) / page->height);
        write_label(s, "label 2", figure->colour.label, medium == TEX);
    }
}

void write_script(Figure *figure, Medium medium, const char *output, Text *s) {
    const Page page = figure_lay_out(figure);
    s->failed |= figure->failed;
    if (s->failed)
        return;
    const bool latex = medium == TEX;
    write_head(s, figure, medium, output, &page);
    for (size_t p = 0; p < figure->count; p++) {
        for (size_t k = 0; k < figure->plots[p]->count; k++)
            if (has_points(figure->plots[p]->series[k]))
                write_data(s, figure->plots[p]->series[k], &figure->plots[p]->y, p, k);
    }
    text_add(s, "\nset multiplot\n");
    if (figure->title) {
        text_add(s, "set label 1 at screen 0.5, %.4f center\n", 1 - 0.2 / page.height);
        write_label(s, "label 1", figure->title, latex);
    }
    for (size_t p = 0; p < figure->count; p++) {
        const bool above_strip = p + 1 < figure->count && figure->plots[p + 1]->strip_height > 0;
        text_add(s, "\n# Panel %zu%s\n", p + 1,
                 p < page.panels ? "" : ", a legend\nunset border; unset grid");
        write_place(s, &page, figure->plots[p]->box);
        write_plot(s, figure->plots[p], p, above_strip, latex);
        text_add(s, "unset label; unset colorbox\n");
    }
    text_add(s, "unset multiplot\nunset output\n");
}
