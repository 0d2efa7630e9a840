/* gnuplot runs without a shell, and never sees a user's file name: one that starts with | would be
 * a command. It draws into a private folder, and we check its output before it replaces anything.
 */
#include "report/gnuplot.h"

#include "base/file.h"
#include "base/program.h"
#include "report/latex.h"
#include "report/outputs.h"
#include "report/table.h"

#include <limits.h>
#include <string.h>

enum { TEX_FILE, GRAPHICS_FILE };
static const char SCRIPT_NAME[] = "figure.gp", TEX_NAME[] = "figure.tex";

/* gnuplot exits with 0 on a full disk, so look for the end of each format. */
static bool is_complete(const Text *drawing, Medium medium) {
    static const char *const ends[] = {
        [SVG] = "</svg>", [PNG] = "IEND", [PDF] = "%%EOF", [TEX] = "\\endgroup"};
    const size_t tail = smaller(drawing->length, 32);
    return tail > 0 && memmem(drawing->bytes + drawing->length - tail, tail, ends[medium],
                              strlen(ends[medium]));
}

static const char *last_line(Text *log) {
    while (log->length > 0 && is_space(log->bytes[log->length - 1]))
        log->bytes[--log->length] = '\0';
    const char *start = log->length > 0 ? strrchr(log->bytes, '\n') : "its output is incomplete";
    return start ? start + strspn(start, "\n ") : log->bytes;
}

/* The caller frees the invocation, which has the drawing, in any case. */
static mss_status draw(Figure *figure, Medium medium, Invocation *gnuplot, mss_error *error) {
    static const char *const arguments[] = {"gnuplot", "-d", SCRIPT_NAME, NULL};
    *gnuplot =
        (Invocation){.arguments = arguments,
                     .input_name = SCRIPT_NAME,
                     .product_names = {[TEX_FILE] = TEX_NAME, [GRAPHICS_FILE] = "figure.pdf"}};
    TRY(figure->failed ? NO_MEMORY(error) : MSS_OK);
    write_script(figure, medium, medium == TEX ? TEX_NAME : NULL, &gnuplot->input);
    TRY(program_run(gnuplot, error));
    if (gnuplot->missing)
        return FAIL(error, MSS_NO_GNUPLOT,
                    "gnuplot was not found, so no figure was drawn; install it (on Debian: apt "
                    "install gnuplot-nox)");
    const bool complete = medium == TEX ? is_complete(&gnuplot->products[TEX_FILE], TEX) &&
                                              is_complete(&gnuplot->products[GRAPHICS_FILE], PDF)
                                        : is_complete(&gnuplot->output, medium);
    return gnuplot->succeeded && complete
               ? MSS_OK
               : FAIL(error, MSS_WRITE_FAILED, "gnuplot failed: %.300s", last_line(&gnuplot->log));
}

static mss_status save_latex(Invocation *gnuplot, const char *path, mss_error *error) {
    char graphics[PATH_MAX];
    companion_path(path, GRAPHICS_SUFFIX, graphics);
    Text *finished = &gnuplot->output;
    finished->length = 0;
    TRY(latex_finish(gnuplot->products[TEX_FILE].bytes, path_name(graphics), finished, error));
    TRY(file_replace_with_text(graphics, &gnuplot->products[GRAPHICS_FILE], error));
    return file_replace_with_text(path, finished, error);
}

mss_status figure_as_svg(Figure *figure, Text *svg, mss_error *error) {
    Invocation gnuplot;
    const mss_status status = draw(figure, SVG, &gnuplot, error);
    if (status == MSS_OK) {
        *svg = gnuplot.output;
        gnuplot.output = (Text){0};
    }
    invocation_free(&gnuplot);
    return status;
}

static mss_status save_script(Figure *figure, const char *path, mss_error *error) {
    char drawing[PATH_MAX];
    Text script = {0};
    TRY(figure->failed ? NO_MEMORY(error) : MSS_OK);
    companion_path(path, ".svg", drawing);
    write_script(figure, SCRIPT, path_name(drawing), &script);
    const mss_status status = file_replace_with_text(path, &script, error);
    text_free(&script);
    return status;
}

mss_status figure_save(Figure *figure, const char *path, mss_error *error) {
    Medium medium = SVG;
    Invocation gnuplot;
    TRY_AT(medium_of(path_ending(path), &medium, error), error, "%s", path);
    if (medium == SCRIPT)
        return save_script(figure, path, error);
    mss_status status = draw(figure, medium, &gnuplot, error);
    if (status == MSS_OK)
        status = medium == TEX ? save_latex(&gnuplot, path, error)
                               : file_replace_with_text(path, &gnuplot.output, error);
    invocation_free(&gnuplot);
    return status;
}

mss_status mss_table_plot(const mss_table *table, const char *path, mss_error *error) {
    if (!table || !path || !table->draw)
        return BAD_INPUT(error, "this result has no figure");
    Figure figure = {0};
    TRY(outputs_check(&table->arena, (const char *const[]){path, NULL}, error));
    mss_status status = table->draw(table->subject, &figure, error);
    if (status == MSS_OK)
        status = figure_save(&figure, path, error);
    arena_free(&figure.arena);
    return status;
}
