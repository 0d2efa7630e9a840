/* gnuplot runs without a shell, and never sees a user's file name: one that starts with | would be
 * a command. It draws into a private folder, and we check its output before it replaces anything.
 */
#include "report/gnuplot.h"

#include "base/file.h"
#include "report/latex.h"
#include "report/outputs.h"
#include "report/table.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { SCRIPT_FILE, LOG_FILE, DRAWING_FILE, TEX_FILE, GRAPHICS_FILE, FILES, MOST_MEBIBYTES = 1024 };
static const char *const FILE_NAMES[FILES] = {"figure.gp", "log", "drawing", "figure.tex",
                                              "figure.pdf"};

typedef struct Workspace {
    char folder[PATH_MAX], paths[FILES][PATH_MAX];
    Text contents[FILES];
} Workspace;

static mss_status spawn(const Workspace *w, pid_t *child, mss_error *error) {
    char *arguments[] = {"gnuplot", "-d", (char *)FILE_NAMES[SCRIPT_FILE], NULL};
    posix_spawn_file_actions_t actions;
    if (posix_spawn_file_actions_init(&actions) != 0)
        return NO_MEMORY(error);
    const bool prepared =
        posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0) == 0 &&
        posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, w->paths[DRAWING_FILE],
                                         O_WRONLY | O_CREAT, 0600) == 0 &&
        posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, w->paths[LOG_FILE],
                                         O_WRONLY | O_CREAT, 0600) == 0 &&
        posix_spawn_file_actions_addchdir_np(&actions, w->folder) == 0;
    const int failure =
        prepared ? posix_spawnp(child, arguments[0], &actions, NULL, arguments, environ) : ENOMEM;
    posix_spawn_file_actions_destroy(&actions);
    errno = failure;
    if (failure == ENOENT)
        return FAIL(error, MSS_NO_GNUPLOT,
                    "gnuplot was not found, so no figure was drawn; install it (on Debian: apt "
                    "install gnuplot-nox)");
    return failure == 0 ? MSS_OK : FAIL(error, MSS_WRITE_FAILED, "cannot start gnuplot: %m");
}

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

/* An interrupt may have reached this process alone, and then gnuplot must be ended too. */
static int wait_for(pid_t child) {
    static const struct timespec pause = {.tv_nsec = 2000000}; /* a tenth of the fastest figure */
    int outcome = 0;
    while (waitpid(child, &outcome, WNOHANG) == 0) {
        if (file_is_interrupted())
            kill(child, SIGKILL);
        nanosleep(&pause, NULL);
    }
    return outcome;
}

static mss_status run_gnuplot(Workspace *w, Figure *figure, Medium medium, mss_error *error) {
    write_script(figure, medium, medium == TEX ? FILE_NAMES[TEX_FILE] : NULL,
                 &w->contents[SCRIPT_FILE]);
    TRY(file_replace_with_text(w->paths[SCRIPT_FILE], &w->contents[SCRIPT_FILE], error));
    pid_t child = 0;
    TRY(spawn(w, &child, error));
    const int outcome = wait_for(child);
    for (size_t file = LOG_FILE; file < FILES; file++)
        if (file_read(w->paths[file], MOST_MEBIBYTES, &w->contents[file], NULL) != MSS_OK)
            text_free(&w->contents[file]);
    const bool complete = medium == TEX ? is_complete(&w->contents[TEX_FILE], TEX) &&
                                              is_complete(&w->contents[GRAPHICS_FILE], PDF)
                                        : is_complete(&w->contents[DRAWING_FILE], medium);
    return outcome == 0 && complete ? MSS_OK
                                    : FAIL(error, MSS_WRITE_FAILED, "gnuplot failed: %.300s",
                                           last_line(&w->contents[LOG_FILE]));
}

static mss_status save_latex(Workspace *w, const char *path, mss_error *error) {
    char graphics[PATH_MAX];
    companion_path(path, GRAPHICS_SUFFIX, graphics);
    Text *finished = &w->contents[DRAWING_FILE];
    finished->length = 0;
    TRY(latex_finish(w->contents[TEX_FILE].bytes, path_name(graphics), finished, error));
    TRY(file_replace_with_text(graphics, &w->contents[GRAPHICS_FILE], error));
    return file_replace_with_text(path, finished, error);
}

static mss_status draw_in_folder(Workspace *w, Figure *figure, Medium medium, mss_error *error) {
    const char *base = getenv("TMPDIR");
    format_into(w->folder, sizeof w->folder, "%s/msstab-XXXXXX", base && *base ? base : "/tmp");
    if (!mkdtemp(w->folder))
        return FAIL(error, MSS_WRITE_FAILED,
                    "cannot create %s: %m; set TMPDIR to a writable folder", w->folder);
    for (size_t file = 0; file < FILES; file++)
        format_into(w->paths[file], PATH_MAX, "%s/%s", w->folder, FILE_NAMES[file]);
    const mss_status status = run_gnuplot(w, figure, medium, error);
    for (size_t file = 0; file < FILES; file++)
        unlink(w->paths[file]);
    rmdir(w->folder);
    return status;
}

static mss_status draw(Workspace *w, Figure *figure, Medium medium, mss_error *error) {
    file_count_temporaries(1);
    const mss_status status = draw_in_folder(w, figure, medium, error);
    file_count_temporaries(-1);
    return status;
}

static mss_status save_drawing(Workspace *w, Figure *figure, Medium medium, const char *path,
                               mss_error *error) {
    TRY(draw(w, figure, medium, error));
    return medium == TEX ? save_latex(w, path, error)
                         : file_replace_with_text(path, &w->contents[DRAWING_FILE], error);
}

static void workspace_free(Workspace *w) {
    for (size_t file = 0; file < FILES; file++)
        text_free(&w->contents[file]);
    free(w);
}

mss_status figure_as_svg(Figure *figure, Text *svg, mss_error *error) {
    Workspace *workspace = figure->failed ? NULL : calloc(1, sizeof *workspace);
    if (!workspace)
        return NO_MEMORY(error);
    const mss_status status = draw(workspace, figure, SVG, error);
    if (status == MSS_OK) {
        *svg = workspace->contents[DRAWING_FILE];
        workspace->contents[DRAWING_FILE] = (Text){0};
    }
    workspace_free(workspace);
    return status;
}

static mss_status save_script(Text *script, Figure *figure, const char *path, mss_error *error) {
    char drawing[PATH_MAX];
    companion_path(path, ".svg", drawing);
    write_script(figure, SCRIPT, path_name(drawing), script);
    return file_replace_with_text(path, script, error);
}

mss_status figure_save(Figure *figure, const char *path, mss_error *error) {
    Medium medium = SVG;
    TRY_AT(medium_of(path_ending(path), &medium, error), error, "%s", path);
    Workspace *workspace = figure->failed ? NULL : calloc(1, sizeof *workspace);
    if (!workspace)
        return NO_MEMORY(error);
    const mss_status status =
        medium == SCRIPT ? save_script(&workspace->contents[SCRIPT_FILE], figure, path, error)
                         : save_drawing(workspace, figure, medium, path, error);
    workspace_free(workspace);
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
