#include "report/page.h"

#include "base/file.h"
#include "base/limits.h"
#include "report/html.h"
#include "report/page_equation.h"
#include "study/restate.h"

#include <string.h>

/* The page is to be read and mailed. A longer table shows about so many rows, one of at most
 * OPEN_ROWS needs no click, and the study's text is cut at so many bytes. */
enum { MOST_ROWS = 100, OPEN_ROWS = 16, MOST_COLUMNS = 24, LONGEST_STUDY = 1 << 18 };

static const char HEAD[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; "
    "style-src 'unsafe-inline'\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta name=\"generator\" content=\"msstab " MSS_VERSION "\">\n"
    "<link rel=\"icon\" href=\"data:,\">\n<style>\n"
    "body {font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;\n"
    "  max-width: 60em; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere}\n"
    "h2 {margin-top: 1.8em; border-bottom: 1px solid #ccc}\n"
    "h3 {font-size: 1em; margin: 1em 0 0}\n"
    "ul {margin: .3em 0}\n"
    "nav a {margin-right: 1em}\n"
    "sub, sup {line-height: 0}\n"
    "figure {margin: 1.5em 0; text-align: center; break-inside: avoid}\n"
    "img {max-width: 100%}\n"
    "figcaption, footer, .note {color: #555; font-size: .9em}\n"
    "pre {background: #f5f5f5; padding: 1em; font-size: .85em; white-space: pre-wrap}\n"
    "summary {cursor: pointer; margin-top: .5em}\n"
    "details, .definitions > div {overflow-x: auto; max-width: 100%}\n"
    ".warnings {border-left: 4px solid #D55E00; background: #fdf3ec; padding: .5em 1em; "
    "margin-top: 1em}\n"
    ".warnings h3 {margin: 0}\n"
    ".formula, .definitions {font-family: Georgia, 'DejaVu Serif', serif}\n"
    ".formula {font-size: 1.25em; text-align: center}\n"
    ".formula span, td, th {white-space: nowrap}\n"
    ".definitions {display: flex; flex-wrap: wrap; align-items: center; gap: .6em 2.2em; margin: "
    "1em 0}\n"
    ".definitions > div {padding: .2em 0}\n"
    ".matrix {display: inline-table; vertical-align: middle; border: solid; border-width: 0 "
    "1.5px;\n"
    "  border-radius: .5em; text-align: center}\n"
    ".matrix td {padding: 0 .5em}\n"
    ".data {border-collapse: collapse; font-size: .8em; font-variant-numeric: tabular-nums}\n"
    ".data td, .data th {padding: .1em 1em .1em 0; text-align: left; border-bottom: 1px solid "
    "#ddd}\n"
    "</style>\n";

static const struct {
    const char *figure, *caption;
} CAPTIONS[] = {{"boundary", "The stable regions. Ticks point to the stable side of each curve."},
                {"steps", "Each scheme against the step size."},
                {"moments", "Second moments over time."},
                {"expect", "The means of the observed functions over time."},
                {"converge", "Errors against the step size and against the cost."}};

static void add_title(Text *out, const Problem *problem, bool bare) {
    if (problem->title && *problem->title)
        add_html_label(out, problem->title, bare);
    else
        add_html(out, path_name(problem->file));
}

static void add_part_name(Text *out, const PagePart *part) {
    add_html(out, part->name);
    if (part->caption && *part->caption) {
        text_add(out, " (");
        add_html(out, part->caption);
        text_add(out, ")");
    }
}

static void add_notes(Text *out, const mss_table *table, mss_note kind) {
    text_add(out, "<ul>\n");
    for (size_t k = 0; mss_table_note(table, kind, k); k++) {
        add_element(out, "li", mss_table_note(table, kind, k));
        text_add(out, "\n");
    }
    text_add(out, "</ul>\n");
}

static void add_findings(Text *out, const PageContents *page) {
    text_add(out, "<h2 id=\"findings\">Findings</h2>\n");
    if (page->report->contradicted)
        text_add(out,
                 "<p class=\"warnings\"><strong>Simulation contradicted a radius.</strong></p>\n");
    for (const PagePart *part = page->parts; part < page->parts + page->count; part++) {
        if (!mss_table_note(part->table, MSS_FINDING, 0))
            continue;
        text_add(out, "<h3>");
        add_part_name(out, part);
        text_add(out, "</h3>\n");
        add_notes(out, part->table, MSS_FINDING);
    }
    if (mss_table_note(page->report, MSS_WARNING, 0)) {
        text_add(out, "<div class=\"warnings\">\n<h3>Warnings</h3>\n");
        add_notes(out, page->report, MSS_WARNING);
        text_add(out, "</div>\n");
    }
}

static void add_figures(Text *out, const PageContents *page) {
    size_t count = 0;
    text_add(out, "<h2 id=\"figures\">Figures</h2>\n");
    for (const PagePart *part = page->parts; part < page->parts + page->count; part++) {
        if (!part->figure)
            continue;
        const char *caption = part->figure;
        for (size_t k = 0; k < COUNT(CAPTIONS); k++)
            caption = strcmp(CAPTIONS[k].figure, part->figure) == 0 ? CAPTIONS[k].caption : caption;
        text_add(out, "<figure>");
        if (part->svg->length > 0)
            add_svg_image(out, part->svg, caption);
        else
            text_add(out,
                     "<p>This figure is missing: gnuplot was not found, or failed. Its script is "
                     "%s.gp.</p>",
                     part->figure);
        text_add(out, "\n<figcaption>Figure %zu. %s</figcaption></figure>\n", ++count, caption);
    }
    if (count == 0)
        text_add(out, "<p>The study asks for none.</p>\n");
}

static void add_row(Text *out, const mss_table *table, size_t row) {
    text_add(out, "<tr>");
    for (size_t k = 0; k < smaller(table->column_count, MOST_COLUMNS); k++)
        add_element(out, "td", table_cell(&table->columns[k], row, &(Digits){""}));
    text_add(out, "</tr>\n");
}

/* Where the rows of one scheme end. */
static size_t group_end(const mss_table *table, size_t row) {
    const char *name = mss_table_text(table, row, 0);
    while (row < table->rows && (!name || strcmp(mss_table_text(table, row, 0), name) == 0))
        row++;
    return row;
}

/* A long table keeps the first and last rows of each scheme. Returns how many it shows. */
static size_t add_rows(Text *out, const mss_table *table) {
    size_t groups = 0, shown = 0;
    for (size_t row = 0; row < table->rows; row = group_end(table, row))
        groups++;
    const size_t each_end =
        table->rows <= MOST_ROWS ? MOST_ROWS : larger(1, MOST_ROWS / 2 / larger(groups, 1));
    for (size_t first = 0, end = 0; first < table->rows; first = end) {
        end = groups > MAX_SCHEMES ? table->rows : group_end(table, first);
        const size_t left_out = end - first > 2 * each_end + 1 ? end - first - 2 * each_end : 0;
        for (size_t row = first; row < end; row++, shown++) {
            if (left_out > 0 && row == first + each_end) {
                text_add(out,
                         "<tr><td class=\"note\" colspan=\"%zu\">⋮ %zu rows left out</td></tr>\n",
                         smaller(table->column_count, MOST_COLUMNS), left_out);
                row += left_out;
            }
            add_row(out, table, row);
        }
    }
    return shown;
}

static void add_table(Text *out, const PagePart *part) {
    const mss_table *table = part->table;
    text_add(out, "<details%s><summary><strong>", table->rows <= OPEN_ROWS ? " open" : "");
    add_part_name(out, part);
    text_add(out, "</strong>, %zu row%s</summary>\n<table class=\"data\">\n<tr>", table->rows,
             table->rows == 1 ? "" : "s");
    for (size_t k = 0; k < smaller(table->column_count, MOST_COLUMNS); k++)
        add_element(out, "th", table->columns[k].heading);
    text_add(out, "</tr>\n");
    const size_t shown = add_rows(out, table);
    text_add(out, "</table>\n");
    if (shown < table->rows || table->column_count > MOST_COLUMNS)
        text_add(out, "<p class=\"note\">This shows %zu of %zu rows%s. All are in %s.csv.</p>\n",
                 shown, table->rows,
                 table->column_count > MOST_COLUMNS ? ", and the first columns" : "", part->name);
    text_add(out, "</details>\n");
}

static void add_flags(Text *out, const char *flag, const char *const *values) {
    for (; values && *values; values++)
        text_add(out, "--%s %s\n", flag, *values);
}

/* Those that bear on the results, as the program spells them. */
static void add_options(Text *out, const mss_options *o) {
    const struct {
        const char *flag;
        double value;
    } numbers[] = {{"resolution", (double)o->resolution},
                   {"rate-error", o->rate_error},
                   {"paths", (double)o->paths},
                   {"time", o->time},
                   {"every", (double)o->every}};
    add_flags(out, "scheme-file", o->scheme_files);
    add_flags(out, "scheme", o->schemes);
    add_flags(out, "set", o->settings);
    for (size_t k = 0; k < COUNT(numbers); k++)
        if (numbers[k].value != 0)
            text_add(out, "--%s %s\n", numbers[k].flag, number_digits(numbers[k].value).text);
    for (size_t k = 0; o->moments && k < o->moment_count; k++)
        text_add(out, "--moment %s\n", number_digits(o->moments[k]).text);
    if (o->step_to > 0)
        text_add(out, "--range %s:%s\n", number_digits(o->step_from).text,
                 number_digits(o->step_to).text);
    if (o->seed)
        text_add(out, "--seed %llu\n", (unsigned long long)*o->seed);
    if (o->estimator)
        text_add(out, "--estimator %s\n", o->estimator == MSS_PLAIN ? "plain" : "resampled");
    if (o->kind)
        text_add(out, "--kind %s\n", o->kind == MSS_WEAK ? "weak" : "strong");
    text_add(out, "%s%s", o->by_paths ? "--by-paths\n" : "", o->prove ? "--prove\n" : "");
}

/* Frees the text. */
static void add_listing(Text *out, Text *text) {
    text_add(out, "<pre>\n");
    add_html_bytes(out, text->bytes, smaller(text->length, LONGEST_STUDY));
    text_add(out, "</pre>\n");
    if (text->length > LONGEST_STUDY)
        text_add(out, "<p class=\"note\">This shows %d of %zu bytes.</p>\n", LONGEST_STUDY,
                 text->length);
    out->failed |= text->failed;
    text_free(text);
}

static void add_study(Text *out, const PageContents *page) {
    Text text = {0};
    text_add(out, "<h2 id=\"study\">Study</h2>\n");
    add_study_text(&text, page->study, page->problem);
    add_listing(out, &text);
    if (page->study->matrix_count > 0 || page->study->schemes.count > 0)
        text_add(out, "<p>The files that it names are not part of this page.</p>\n");
    add_options(&text, page->options);
    text_add(out, "%s", text.length > 0 ? "<p>It was run with these options:</p>\n" : "");
    if (text.length > 0)
        add_listing(out, &text);
    out->failed |= text.failed;
    text_free(&text);
}

mss_status page_save(const PageContents *contents, const char *path, mss_error *error) {
    Text out = {0};
    text_add(&out, "%s<title>", HEAD);
    add_title(&out, contents->problem, true);
    text_add(&out, "</title>\n</head>\n<body>\n<h1>");
    add_title(&out, contents->problem, false);
    text_add(&out,
             "</h1>\n<nav><a href=\"#findings\">Findings</a> <a href=\"#figures\">Figures</a> "
             "<a href=\"#tables\">Tables</a> <a href=\"#study\">Study</a></nav>\n"
             "<h2 id=\"equation\">Equation</h2>\n");
    add_equation(&out, contents->study, contents->problem);
    add_findings(&out, contents);
    add_figures(&out, contents);
    text_add(&out, "<h2 id=\"tables\">Tables</h2>\n");
    for (size_t k = 0; k < contents->count; k++)
        add_table(&out, &contents->parts[k]);
    add_study(&out, contents);
    text_add(&out, "<footer>Written by msstab " MSS_VERSION ".</footer>\n</body>\n</html>\n");
    const mss_status status = file_replace_with_text(path, &out, error);
    text_free(&out);
    return status;
}
