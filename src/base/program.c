#include "base/program.h"

#include "base/file.h"
#include "base/threads.h"
#include "base/watch.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { INPUT_FILE, OUTPUT_FILE, LOG_FILE, FIRST_PRODUCT, FILES = FIRST_PRODUCT + MOST_PRODUCTS };
enum { MOST_MEBIBYTES = 1024 };

typedef struct Workspace {
    char folder[PATH_MAX], paths[FILES][PATH_MAX];
} Workspace;

/* Returns 0 or an errno. */
static int spawn(const Workspace *w, const char *const *arguments, pid_t *child) {
    posix_spawn_file_actions_t actions;
    if (posix_spawn_file_actions_init(&actions) != 0)
        return ENOMEM;
    const bool prepared =
        posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0) == 0 &&
        posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, w->paths[OUTPUT_FILE],
                                         O_WRONLY | O_CREAT, 0600) == 0 &&
        posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, w->paths[LOG_FILE],
                                         O_WRONLY | O_CREAT, 0600) == 0 &&
        posix_spawn_file_actions_addchdir_np(&actions, w->folder) == 0;
    const int failure = prepared ? posix_spawnp(child, arguments[0], &actions, NULL,
                                                (char *const *)arguments, environ)
                                 : ENOMEM;
    posix_spawn_file_actions_destroy(&actions);
    return failure;
}

/* An interrupt may have reached this process alone, and then the child must be ended too. */
static mss_status wait_for(pid_t child, Invocation *invocation, mss_error *error) {
    static const struct timespec pause = {.tv_nsec = 2000000}; /* a tenth of the fastest figure */
    const double start = clock_seconds();
    mss_status status = MSS_OK;
    int outcome = 0;
    while (waitpid(child, &outcome, WNOHANG) == 0) {
        if (status == MSS_OK)
            status = watch_poll(error);
        if (status != MSS_OK || file_is_interrupted() ||
            (invocation->seconds > 0 && clock_seconds() - start > invocation->seconds))
            kill(child, SIGKILL);
        nanosleep(&pause, NULL);
    }
    invocation->succeeded = outcome == 0;
    return status;
}

static mss_status run_in(const Workspace *w, Invocation *invocation, mss_error *error) {
    pid_t child = 0;
    TRY(file_replace_with_text(w->paths[INPUT_FILE], &invocation->input, error));
    errno = spawn(w, invocation->arguments, &child);
    invocation->missing = errno == ENOENT;
    if (errno != 0)
        return invocation->missing
                   ? MSS_OK
                   : FAIL(error, MSS_WRITE_FAILED, "cannot start %s: %m", invocation->arguments[0]);
    TRY(wait_for(child, invocation, error));
    for (size_t file = OUTPUT_FILE; file < FILES; file++) {
        Text *text = file == OUTPUT_FILE ? &invocation->output
                     : file == LOG_FILE  ? &invocation->log
                                         : &invocation->products[file - FIRST_PRODUCT];
        if (*w->paths[file] && file_read(w->paths[file], MOST_MEBIBYTES, text, NULL) != MSS_OK)
            text_free(text);
    }
    return MSS_OK;
}

static mss_status run_in_new_folder(Workspace *w, Invocation *invocation, mss_error *error) {
    const char *base = getenv("TMPDIR"), *const own[] = {invocation->input_name, "output", "log"};
    format_into(w->folder, sizeof w->folder, "%s/msstab-XXXXXX", base && *base ? base : "/tmp");
    if (!mkdtemp(w->folder))
        return FAIL(error, MSS_WRITE_FAILED,
                    "cannot create %s: %m; set TMPDIR to a writable folder", w->folder);
    for (size_t file = 0; file < FILES; file++) {
        const char *name =
            file < FIRST_PRODUCT ? own[file] : invocation->product_names[file - FIRST_PRODUCT];
        if (name)
            format_into(w->paths[file], PATH_MAX, "%s/%s", w->folder, name);
    }
    const mss_status status = run_in(w, invocation, error);
    for (size_t file = 0; file < FILES; file++)
        unlink(w->paths[file]);
    rmdir(w->folder);
    return status;
}

mss_status program_run(Invocation *invocation, mss_error *error) {
    Workspace *workspace = calloc(1, sizeof *workspace);
    if (!workspace)
        return NO_MEMORY(error);
    file_count_temporaries(1);
    const mss_status status = run_in_new_folder(workspace, invocation, error);
    file_count_temporaries(-1);
    free(workspace);
    return status;
}

void invocation_free(Invocation *invocation) {
    text_free(&invocation->input);
    text_free(&invocation->output);
    text_free(&invocation->log);
    for (size_t k = 0; k < MOST_PRODUCTS; k++)
        text_free(&invocation->products[k]);
}
