#include "cli/commands.h"
#include "cli/failure.h"
#include "cli/ranks.h"
#include "cli/terminal.h"

#include <dlfcn.h>

/* OpenBLAS starts threads as it loads, and they spin for a while on the cores that ours need. */
static void stop_blas_threads(void) {
    int (*stop)(void) = NULL;
    void (*set_threads)(int) = NULL;
    *(void **)&set_threads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
    if (set_threads)
        set_threads(1);
    *(void **)&stop = dlsym(RTLD_DEFAULT, "blas_thread_shutdown_");
    if (stop)
        stop();
}

static mss_status dispatch(Arguments *arguments, int count, char **words, mss_table **table,
                           mss_error *error) {
    TRY(ranks_start(error));
    TRY(parse_arguments(count, words, arguments, error));
    if (!arguments->help && !arguments->version)
        return run_command(arguments, table, error);
    if (arguments->help && is_first_rank())
        print_help(arguments->command);
    else if (is_first_rank())
        printf("msstab %s\n", mss_version());
    return fflush(stdout) == 0 ? MSS_OK : FAIL(error, MSS_WRITE_FAILED, "cannot write: %m");
}

int main(int count, char **words) {
    Arguments arguments = {0};
    mss_table *table = NULL;
    mss_error error = {""};
    stop_blas_threads();
    catch_signals();
    const mss_status status = dispatch(&arguments, count, words, &table, &error);
    const int code = exit_status(status, table);
    honour_signals();
    if (status != MSS_OK) {
        ranks_yield_to_first();
        fprintf(stderr, "msstab: %s\n", error.message);
    }
    mss_table_free(table);
    arguments_free(&arguments);
    ranks_finish(code, status != MSS_OK);
    return code;
}
