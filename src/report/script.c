#include "report/script.h"

#include "report/lettering.h"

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

/* In inches. */
typedef struct Page {
    size_t rows, columns, legend_columns;
    double width, height, left, right, top, bottom, gap_x, gap_y, legend_height;
} Page;

static Page lay_out(const Figure *figure) {
    const size_t count = larger(figure->count, 1);
    Page page = {.columns = figure->columns ? smaller(figure->columns, count)
                            : count == 4    ? 2
                                            : smaller(count, 3),
                 .left = 0.8,
                 .right = 0.25,
                 .gap_x = 0.85,
                 .gap_y = 0.85};
    page.rows = divide_up(count, page.columns);
    const double plot_width = count == 1 ? 4.4 : 2.75, plot_height = count == 1 ? 3.3 : 2.2;
    page.right += figure->colour.label ? 0.8 : 0;
    page.width =
        page.left + page.right + (double)page.columns * (plot_width + page.gap_x) - page.gap_x;
    size_t longest = 0;
    for (size_t k = 0; k < figure->legend_count; k++)
        longest = larger(longest, strlen(figure->legend[k].text));
    const size_t fitting =
        larger(1, (size_t)((page.width - 0.2) / (0.62 + 0.078 * (double)longest)));
    const size_t legend_rows = divide_up(figure->legend_count, fitting);
    page.legend_columns = divide_up(figure->legend_count, larger(legend_rows, 1));
    page.legend_height = legend_rows > 0 ? 0.1 + 0.21 * (double)legend_rows : 0;
    page.bottom = 0.6 + page.legend_height;
    page.top = (figure->title ? 0.35 : 0.05) +
               (figure->count > 0 && figure->plots[0]->title ? 0.33 : 0.12);
    page.height =
        page.top + page.bottom + (double)page.rows * (plot_height + page.gap_y) - page.gap_y;
    return page;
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
                 "set terminal svg size %.0f,%.0f font \"sans-serif,12\" linewidth 1.1 background "
                 "\"white\"",
                 96 * w, 96 * h);
}

static size_t look_columns(SeriesKind look) {
    return look == ERROR_BARS ? 4 : look == BAND || look == HEAT ? 3 : 2;
}

static bool is_drawn(const Series *series, size_t k) {
    for (size_t i = 0; i < (series->look == HEAT ? 2 : look_columns(series->look)); i++)
        if (!isfinite(series->points[k][i]))
            return false;
    return true;
}

static bool has_points(const Series *series) {
    for (size_t k = 0; k < series->count; k++)
        if (is_drawn(series, k))
            return true;
    return false;
}

static void write_look(Text *s, SeriesKind look, size_t style) {
    const size_t line = style == 0 ? 1 : 2 + (style - 1) % SCHEME_STYLES;
    switch (look) {
    case HEAT: text_add(s, "with image"); break;
    case FILL:
        text_add(s, "with filledcurves closed ls %zu fs transparent solid shade noborder", line);
        break;
    case BAND:
        text_add(s, "with filledcurves ls %zu fs transparent solid band noborder", line);
        break;
    case LINE: text_add(s, "with lines ls %zu", line); break;
    case THIN_LINE: text_add(s, "with lines ls %zu dt solid lw 0.6", line); break;
    case ERROR_BARS: text_add(s, "with yerrorlines ls %zu dt solid lw 1", line); break;
    case DOTS: text_add(s, "with points ls %zu lw 1", line); break;
    case VERDICT: text_add(s, "with points ls %zu", VERDICT_STYLE + style); break;
    default: text_add(s, "with points ls %d", VERDICT_STYLE - 1);
    }
}

static void write_label(Text *s, const char *what, const char *text, bool latex) {
    text_add(s, "set %s ", what);
    add_quoted(s, text ? text : "", latex);
    text_add(s, " noenhanced\n");
}

/* The least and the greatest value of the main curves. */
static void data_extent(const Plot *plot, size_t column, bool all, double *low, double *high) {
    *low = INFINITY;
    *high = -INFINITY;
    for (size_t i = 0; i < plot->count; i++) {
        const bool counts = plot->series[i]->look != BAND && (all || !plot->series[i]->runs_off);
        for (size_t k = 0; counts && k < plot->series[i]->count; k++) {
            if (is_drawn(plot->series[i], k)) {
                *low = fmin(*low, plot->series[i]->points[k][column]);
                *high = fmax(*high, plot->series[i]->points[k][column]);
            }
        }
    }
}

/* Gives the scale a range if it has none, with a margin for a y axis. */
static Scale fitted(const Plot *plot, size_t column) {
    Scale scale = column == 0 ? plot->x : plot->y;
    const bool logarithmic = scale.kind == LOG_10 || scale.kind == LOG_2;
    if (scale.from != scale.to)
        return scale;
    double low = 0, high = 0;
    data_extent(plot, column, false, &low, &high);
    if (low > high)
        data_extent(plot, column, true, &low, &high);
    if (low > high)
        low = high = 1;
    low = logarithmic ? log10(low) : low;
    high = logarithmic ? log10(high) : high;
    double margin = column == 1 || logarithmic ? 0.05 * (high - low) : 0;
    if (scale.kind == EXPONENTS)
        margin = fmax(margin, (1 - (high - low)) / 2);
    if (high - low <= 1e-9 * fabs(high))
        margin = fmax(0.5, 0.1 * fabs(high));
    scale.from = logarithmic ? pow(10, low - margin) : low - margin;
    scale.to = logarithmic ? pow(10, high + margin) : high + margin;
    return scale;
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
    add_quoted(s, series->name, false);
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

/* 1, 2 or 5 times a power of ten, for at most six tics. */
static double tic_spacing(double length) {
    const double unit = pow(10, floor(log10(length / 6)));
    return unit * (length / unit <= 6 ? 1 : length / unit <= 12 ? 2 : length / unit <= 30 ? 5 : 10);
}

/* A log axis too short for powers of ten: 1, 2 and 5 times them, or its ends if those are too few.
 */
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

static void write_scale(Text *s, const char *axis, const Scale *scale, bool latex) {
    const char *math = latex ? "$" : "";
    const int base = scale->kind == LOG_2 ? 2 : 10;
    const double length = scale->to - scale->from;
    char what[16];
    format_into(what, sizeof what, "%slabel", axis);
    write_label(s, what, scale->label, latex);
    text_add(s, "unset logscale %s\nset %srange [%.15g:%.15g]\n", axis, axis, scale->from,
             scale->to);
    if (scale->kind == LINEAR) {
        /* In math mode, %g's 3e-05 would read as a difference. %H gives a power of ten, which is
         * so wide that at most five fit side by side. */
        const double spacing = tic_spacing(length);
        const bool crowded = latex && *axis == 'x' && length >= 5 * spacing &&
                             (spacing < 1e-4 || fmax(-scale->from, scale->to) >= 1e6);
        text_add(s, "set format %s \"%s\"\nset %stics %g\n", axis, latex ? "$%H$" : "%g", axis,
                 crowded ? 2 * spacing : spacing);
        return;
    }
    if (scale->kind == EXPONENTS && length < 1.9 && fabs(scale->from) < 300) {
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
    if (powers < 1.9 && base == 10) {
        write_dense_tics(s, axis, scale, latex);
    } else {
        text_add(s, "set format %s \"%s%d^{%%L}%s\"\nset %stics %g logscale\n", axis, math, base,
                 math, axis, pow(base, ceil(powers / 6)));
    }
}

static void write_plot(Text *s, const Plot *plot, size_t index, bool latex) {
    const Scale x = fitted(plot, 0), y = fitted(plot, 1);
    write_label(s, "title", plot->title, latex);
    write_scale(s, "x", &x, latex);
    write_scale(s, "y", &y, latex);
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

static void write_legend(Text *s, const Figure *figure, const Page *page, bool latex) {
    text_add(s, "\n# The legend, on an empty plot\n");
    text_add(s, "unset title; unset xlabel; unset ylabel; unset tics; unset border; unset "
                "logscale; unset grid\n");
    text_add(s, "set lmargin at screen 0; set rmargin at screen 1; set bmargin at screen 0; set "
                "tmargin at screen 1\n");
    text_add(s,
             "set key at screen 0.5, %.4f center center horizontal maxcolumns %zu\nplot [0:1] "
             "[0:1] NaN notitle",
             (0.04 + page->legend_height / 2) / page->height, page->legend_columns);
    for (const LegendEntry *entry = figure->legend; entry < figure->legend + figure->legend_count;
         entry++) {
        text_add(s, ", \\\n  keyentry ");
        write_look(s, entry->look, entry->style);
        text_add(s, " title ");
        add_quoted(s, entry->text, latex);
        text_add(s, " noenhanced");
    }
    text_add(s, "\n");
}

static void write_place(Text *s, const Page *page, size_t index) {
    const size_t row = index / page->columns, column = index % page->columns;
    const double pitch_x =
        (page->width - page->left - page->right + page->gap_x) / (double)page->columns;
    const double pitch_y =
        (page->height - page->top - page->bottom + page->gap_y) / (double)page->rows;
    const double left = page->left + (double)column * pitch_x,
                 top = page->height - page->top - (double)row * pitch_y;
    text_add(s,
             "set lmargin at screen %.4f; set rmargin at screen %.4f\nset bmargin at screen %.4f; "
             "set tmargin at screen %.4f\n",
             left / page->width, (left + pitch_x - page->gap_x) / page->width,
             (top - pitch_y + page->gap_y) / page->height, top / page->height);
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
        add_quoted(s, output, false);
    }
    text_add(s, "\n\n%s", PLOT_STYLE);
    if (figure->colour.label) {
        text_add(s, "set colorbox user origin screen %.4f, %.4f size screen %.4f, %.4f\n",
                 1 - 0.92 / page->width, page->bottom / page->height, 0.14 / page->width,
                 1 - (page->top + page->bottom) / page->height);
        write_scale(s, "cb", &figure->colour, medium == TEX);
    }
}

void write_script(const Figure *figure, Medium medium, const char *output, Text *s) {
    const Page page = lay_out(figure);
    const bool latex = medium == TEX;
    write_head(s, figure, medium, output, &page);
    for (size_t p = 0; p < figure->count; p++) {
        const Scale y = fitted(figure->plots[p], 1);
        for (size_t k = 0; k < figure->plots[p]->count; k++)
            if (has_points(figure->plots[p]->series[k]))
                write_data(s, figure->plots[p]->series[k], &y, p, k);
    }
    text_add(s, "\nset multiplot\n");
    if (figure->title) {
        text_add(s, "set label 1 at screen 0.5, %.4f center\n", 1 - 0.2 / page.height);
        write_label(s, "label 1", figure->title, latex);
    }
    for (size_t p = 0; p < figure->count; p++) {
        text_add(s, "\n# Panel %zu\n", p + 1);
        write_place(s, &page, p);
        write_plot(s, figure->plots[p], p, latex);
        text_add(s, "%s", p == 0 ? "unset label 1; unset colorbox\n" : "");
    }
    if (figure->legend_count > 0)
        write_legend(s, figure, &page, latex);
    text_add(s, "unset multiplot\nunset output\n");
}
