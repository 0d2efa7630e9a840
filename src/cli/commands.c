#include "cli/commands.h"

#include "cli/examples.h"
#include "cli/failure.h"
#include "cli/ranks.h"
#include "cli/terminal.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

int exit_status(mss_status status, const mss_table *table) {
    if (status != MSS_OK)
        return status == MSS_BAD_INPUT ? 2 : 1;
    return mss_table_contradicted(table) ? 3 : 0;
}

static const char *ending_of(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && !strchr(dot, '/') ? dot + 1 : "";
}

static mss_status check_plot(const char *path, mss_error *error) {
    static const char *const endings[] = {"svg", "png", "pdf", "tex", "gp"};
    for (size_t k = 0; k < COUNT(endings); k++)
        if (strcasecmp(ending_of(path), endings[k]) == 0)
            return MSS_OK;
    return BAD_INPUT(error,
                     "--plot %s: a figure cannot be drawn as '%.20s'; choose svg, png, pdf, tex, "
                     "or gp for the script",
                     path, ending_of(path));
}

static mss_format format_of(const Arguments *a) {
    if (a->has_format)
        return a->format;
    if (!a->output)
        return is_terminal(STDOUT_FILENO) ? MSS_TEXT : MSS_CSV;
    const char *ending = ending_of(a->output);
    return strcasecmp(ending, "json") == 0  ? MSS_JSON
           : strcasecmp(ending, "npy") == 0 ? MSS_NPY
                                            : MSS_CSV;
}

/* Before the work, so that none is lost. The library checks the files themselves. */
static mss_status check_formats(const Arguments *a, mss_error *error) {
    if (format_of(a) == MSS_NPY && a->command != GRID)
        return BAD_INPUT(error, "only 'grid' writes npy; choose table, csv or json");
    if (format_of(a) == MSS_NPY && !a->output && is_terminal(STDOUT_FILENO))
        return BAD_INPUT(error, "npy is not for a terminal; add --output FILE");
    return a->plot ? check_plot(a->plot, error) : MSS_OK;
}

static void show_warnings(const Arguments *a, const mss_table *table) {
    for (size_t k = 0; !a->quiet && is_first_rank() && mss_table_note(table, MSS_WARNING, k); k++)
        fprintf(stderr, "msstab: warning: %s\n", mss_table_note(table, MSS_WARNING, k));
}

static mss_status deliver_table(const Arguments *a, const mss_table *table, mss_error *error) {
    if (!is_first_rank())
        return MSS_OK;
    TRY(a->output ? mss_table_save(table, format_of(a), a->output, error)
                  : mss_table_write(table, format_of(a), stdout, error));
    return a->plot ? mss_table_plot(table, a->plot, error) : MSS_OK;
}

static mss_status deliver_text(const Arguments *a, const char *text, mss_error *error) {
    if (a->output && is_first_rank())
        return mss_text_save(text, a->output, error);
    if (is_first_rank() && (fputs(text, stdout) < 0 || fflush(stdout) != 0))
        return FAIL(error, MSS_WRITE_FAILED, "cannot write the result: %m");
    return MSS_OK;
}

static mss_status find_example(const char *name, const char **text, mss_error *error) {
    char names[512] = "";
    for (const Example *example = EXAMPLES; example->name; example++) {
        if (strcmp(example->name, name) == 0) {
            *text = example->text;
            return MSS_OK;
        }
        const size_t length = strlen(names);
        snprintf(names + length, sizeof names - length, "%s%s", names[0] ? ", " : "",
                 example->name);
    }
    return BAD_INPUT(error, "unknown example '%.80s'; choose from %s", name, names);
}

static mss_status print_text(const Arguments *a, mss_table **table, mss_error *error) {
    const char *text = NULL;
    TRY(a->command == INIT ? find_example(a->operand ? a->operand : "starter", &text, error)
                           : mss_schemes(a->operand, &a->options, table, error));
    return deliver_text(a, text ? text : mss_table_text(*table, 0, 0), error);
}

static mss_status run_job(const Arguments *a, mss_table **table, mss_error *error) {
    mss_options options = a->options;
    options.with_region = a->plot != NULL;
    options.progress =
        !a->quiet && is_terminal(STDERR_FILENO) && is_first_rank() ? show_progress : NULL;
    mss_study *study = NULL;
    mss_status status = a->operand ? mss_study_load(a->operand, &study, error) : MSS_OK;
    if (status == MSS_OK)
        status = COMMAND_LIST[a->command].job(study, &options, table, error);
    mss_study_free(study);
    clear_progress();
    return status;
}

static mss_status carry_out(const Arguments *a, mss_table **table, mss_error *error) {
    TRY(check_formats(a, error));
    if (a->command == INIT || (a->command == SCHEMES && a->operand))
        return print_text(a, table, error);
    mss_status status = a->command == SCHEMES ? mss_schemes(NULL, &a->options, table, error)
                                              : run_job(a, table, error);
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
