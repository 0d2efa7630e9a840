#include "cli/commands.h"

#include "api/run.h"
#include "api/schemes.h"
#include "base/farm.h"
#include "base/file.h"
#include "cli/examples.h"
#include "cli/terminal.h"
#include "report/script.h"
#include "report/table.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

int exit_status(mss_status status, const mss_table *table) {
    if (status != MSS_OK)
        return status == MSS_BAD_INPUT ? 2 : 1;
    return table && table->contradicted ? 3 : 0;
}

static mss_format format_of(const Arguments *a) {
    if (a->has_format)
        return a->format;
    if (!a->output)
        return is_terminal(STDOUT_FILENO) ? MSS_TEXT : MSS_CSV;
    const char *ending = path_ending(a->output);
    return same_ignoring_case(ending, "json")  ? MSS_JSON
           : same_ignoring_case(ending, "npy") ? MSS_NPY
                                               : MSS_CSV;
}

/* Before the work, so that none is lost. The library checks the files themselves. */
static mss_status check_formats(const Arguments *a, mss_error *error) {
    Medium medium = SVG;
    if (format_of(a) == MSS_NPY && a->command != GRID)
        return BAD_INPUT(error, "only 'grid' writes npy; choose table, csv or json");
    if (format_of(a) == MSS_NPY && !a->output && is_terminal(STDOUT_FILENO))
        return BAD_INPUT(error, "npy is not for a terminal; add --output FILE");
    if (a->plot)
        TRY_AT(medium_of(path_ending(a->plot), &medium, error), error, "--plot %s", a->plot);
    return MSS_OK;
}

static void show_warnings(const Arguments *a, const mss_table *table) {
    for (size_t k = 0; !a->quiet && cluster_is_first() && mss_table_note(table, MSS_WARNING, k);
         k++)
        fprintf(stderr, "msstab: warning: %s\n", mss_table_note(table, MSS_WARNING, k));
}

static mss_status deliver_table(const Arguments *a, const mss_table *table, mss_error *error) {
    if (!cluster_is_first())
        return MSS_OK;
    TRY(a->output ? mss_table_save(table, format_of(a), a->output, error)
                  : mss_table_write(table, format_of(a), stdout, error));
    return a->plot ? mss_table_plot(table, a->plot, error) : MSS_OK;
}

static mss_status deliver_text(const Arguments *a, const Text *text, mss_error *error) {
    if (text->failed)
        return NO_MEMORY(error);
    if (a->output && cluster_is_first())
        return file_create_with_text(a->output, text, error);
    if (cluster_is_first() && (fputs(text->bytes, stdout) < 0 || fflush(stdout) != 0))
        return FAIL(error, MSS_WRITE_FAILED, "cannot write the result: %m");
    return MSS_OK;
}

static mss_status find_example(const char *name, Text *text, mss_error *error) {
    char names[512] = "";
    for (const Example *example = EXAMPLES; example->name; example++) {
        if (strcmp(example->name, name) == 0) {
            text_add(text, "%s", example->text);
            return MSS_OK;
        }
        format_append(names, sizeof names, "%s%s", names[0] ? ", " : "", example->name);
    }
    return BAD_INPUT(error, "unknown example '%.80s'; choose from %s", name, names);
}

static mss_status print_text(const Arguments *a, mss_error *error) {
    Text text = {0};
    mss_status status = a->command == INIT
                            ? find_example(a->operand ? a->operand : "starter", &text, error)
                            : print_scheme(a->operand, &a->options, &text, error);
    if (status == MSS_OK)
        status = deliver_text(a, &text, error);
    text_free(&text);
    return status;
}

static mss_status run_on_study(const Arguments *a, mss_table **table, mss_error *error) {
    mss_options options = a->options;
    options.with_region = a->plot != NULL;
    options.progress =
        !a->quiet && is_terminal(STDERR_FILENO) && cluster_is_first() ? show_progress : NULL;
    mss_study *study = NULL;
    mss_status status = mss_study_load(a->operand, &study, error);
    if (status == MSS_OK && a->command == RUN)
        status = run_study(study, &options, a->folder, a->media, table, error);
    else if (status == MSS_OK)
        status = COMMAND_LIST[a->command].job(study, &options, table, error);
    mss_study_free(study);
    clear_progress();
    return status;
}

static mss_status carry_out(const Arguments *a, mss_table **table, mss_error *error) {
    TRY(check_formats(a, error));
    if (a->command == INIT || (a->command == SCHEMES && a->operand))
        return print_text(a, error);
    mss_status status = a->command == SCHEMES ? list_schemes(&a->options, table, error)
                                              : run_on_study(a, table, error);
    /* A long table would scroll the warnings off a terminal, and a closed pipe would lose them. */
    const bool warn_last = status == MSS_OK && is_terminal(STDOUT_FILENO);
    if (!warn_last)
        show_warnings(a, *table);
    if (status == MSS_OK && (a->command != RUN || !a->quiet || a->output))
        status = deliver_table(a, *table, error);
    if (warn_last)
        show_warnings(a, *table);
    return status;
}

/* The shell may have opened the study, the figure or the checkpoint as standard output. */
static const char *table_file(const Arguments *a) {
    struct stat facts;
    if (a->output)
        return a->output;
    return stat("/dev/stdout", &facts) == 0 && S_ISREG(facts.st_mode) ? "/dev/stdout" : NULL;
}

mss_status run_command(const Arguments *arguments, mss_table **table, mss_error *error) {
    const char *const outputs[] = {table_file(arguments), arguments->plot, NULL};
    Arguments complete = *arguments;
    complete.options.outputs = outputs[0] ? outputs : outputs + 1;
    return carry_out(&complete, table, error);
}
