#include "cli/arguments.h"

#include "cli/failure.h"
#include "cli/flags.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct ArgumentReader {
    char *spare; /* what is free of the arguments' copies */
    Arguments *arguments;
    const char **lists[3]; /* schemes, scheme files, settings */
    size_t lengths[3];
    bool seen[FLAGS];
    mss_error *error;
} ArgumentReader;

static const char *copy(ArgumentReader *p, const char *prefix, const char *text, size_t length) {
    const char *start = p->spare;
    p->spare += 1 + sprintf(p->spare, "%s%.*s", prefix, (int)length, text);
    return start;
}

static mss_status read_positive(const ArgumentReader *p, const char *text, double *number) {
    TRY(mss_evaluate(text, number, p->error));
    return *number > 0 ? MSS_OK
                       : BAD_INPUT(p->error, "the value must be positive, not %g", *number);
}

static mss_status read_whole(const ArgumentReader *p, const char *text, double least,
                             uint64_t *whole) {
    double number = 0;
    TRY(mss_evaluate(text, &number, p->error));
    const bool plain = !text[strspn(text, "0123456789")];
    errno = 0;
    *whole = plain                            ? strtoull(text, NULL, 10)
             : number >= 0 && number < 0x1p64 ? (uint64_t)number
                                              : 0;
    if (errno != 0 || (!plain && number >= 0x1p64))
        return BAD_INPUT(p->error, "%g is past the limit of 2^64", number);
    return number == floor(number) && number >= least
               ? MSS_OK
               : BAD_INPUT(p->error, "the value must be a whole number of at least %g, not %g",
                           least, number);
}

static mss_status read_size(const ArgumentReader *p, const char *text, size_t *size) {
    uint64_t whole = 0;
    TRY(read_whole(p, text, 1, &whole));
    *size = whole;
    return MSS_OK;
}

/* Cuts at the first of the separators. Without one, `*second` is NULL. */
static const char *cut(ArgumentReader *p, const char *text, const char *separators,
                       const char **second) {
    const size_t length = strcspn(text, separators);
    *second = text[length] ? text + length + 1 : NULL;
    return copy(p, "", text, length);
}

static mss_status read_grid_size(ArgumentReader *p, const char *text, mss_options *options) {
    const char *ny = NULL, *nx = cut(p, text, "xX", &ny);
    TRY(read_size(p, nx, &options->grid_x));
    return read_size(p, ny ? ny : nx, &options->grid_y);
}

static mss_status read_range(ArgumentReader *p, const char *text, mss_options *options) {
    const char *to = NULL, *from = cut(p, text, ":", &to);
    if (!to)
        return BAD_INPUT(p->error, "write the range as LO:HI");
    TRY(mss_evaluate(from, &options->step_from, p->error));
    return read_positive(p, to, &options->step_to);
}

/* As 0.1 or 10%. */
static mss_status read_fraction(ArgumentReader *p, const char *text, double *fraction) {
    const char *after = NULL, *number = cut(p, text, "%", &after);
    TRY(read_positive(p, after && !*after ? number : text, fraction));
    *fraction /= after ? 100 : 1;
    return MSS_OK;
}

/* The choices are those that the help shows, counted from 1. */
static mss_status read_choice(const ArgumentReader *p, FlagId id, const char *text, int *choice) {
    *choice = 1;
    for (const char *known = FLAG_LIST[id].value;; ++*choice) {
        const size_t length = strcspn(known, "|");
        if (strlen(text) == length && strncmp(known, text, length) == 0)
            return MSS_OK;
        if (!known[length])
            return BAD_INPUT(p->error, "'%.80s' is none of %s", text, FLAG_LIST[id].value);
        known += length + 1;
    }
}

static mss_status read_format(const ArgumentReader *p, const char *text) {
    static const mss_format formats[] = {MSS_TEXT, MSS_CSV, MSS_JSON, MSS_NPY};
    int choice = 0;
    TRY(read_choice(p, FLAG_FORMAT, text, &choice));
    p->arguments->has_format = true;
    p->arguments->format = formats[choice - 1];
    return MSS_OK;
}

static mss_status append(ArgumentReader *p, size_t list, const char *text) {
    p->lists[list][p->lengths[list]++] = text;
    return MSS_OK;
}

static mss_status apply(ArgumentReader *p, FlagId id, const char *text) {
    Arguments *a = p->arguments;
    mss_options *o = &a->options;
    switch (id) {
    case FLAG_MOMENT: return mss_evaluate(text, &a->moments[o->moment_count++], p->error);
    case FLAG_SIZE: return read_grid_size(p, text, o);
    case FLAG_RESOLUTION: return read_size(p, text, &o->resolution);
    case FLAG_RANGE: return read_range(p, text, o);
    case FLAG_RATE_ERROR: return read_fraction(p, text, &o->rate_error);
    case FLAG_ESTIMATOR: return read_choice(p, id, text, &o->estimator);
    case FLAG_EVERY: return read_whole(p, text, 1, &o->every);
    case FLAG_SAMPLE: return read_size(p, text, &o->sample);
    case FLAG_KIND: return read_choice(p, id, text, &o->kind);
    case FLAG_SCHEME: return append(p, 0, text);
    case FLAG_SCHEME_FILE: return append(p, 1, text);
    case FLAG_SET: return append(p, 2, text);
    case FLAG_STEP: return append(p, 2, copy(p, "step=", text, strlen(text)));
    case FLAG_PATHS: return read_whole(p, text, 1, &o->paths);
    case FLAG_TIME: return read_positive(p, text, &o->time);
    case FLAG_SEED: o->seed = &a->seed; return read_whole(p, text, 0, &a->seed);
    case FLAG_THREADS: return read_size(p, text, &o->threads);
    case FLAG_FORMAT: return read_format(p, text);
    case FLAG_TIME_LIMIT: return read_positive(p, text, &o->time_limit);
    case FLAG_PROVE: o->prove = 1; break;
    case FLAG_LATEX: o->latex = 1; break;
    case FLAG_CERTIFICATE: o->certificate = text; break;
    case FLAG_BY_PATHS: o->by_paths = 1; break;
    case FLAG_CHECKPOINT: o->checkpoint = text; break;
    case FLAG_OUT: a->options.folder = text; break;
    case FLAG_PLOT_RATE: o->plot_rate = 1; break;
    case FLAG_FIGURES: o->figures = text; break;
    case FLAG_PLOT: a->plot = text; break;
    case FLAG_OUTPUT: a->output = strcmp(text, "-") == 0 ? NULL : text; break;
    case FLAG_QUIET: a->quiet = true; break;
    case FLAG_HELP: a->help = true; break;
    default: a->version = true;
    }
    return MSS_OK;
}

static mss_status unknown(const ArgumentReader *p, const char *kind, const char *word,
                          const char *similar) {
    return similar
               ? BAD_INPUT(p->error, "unknown %s '%.80s'; did you mean '%s'?", kind, word, similar)
               : BAD_INPUT(p->error, "unknown %s '%.80s'; 'msstab --help' lists them", kind, word);
}

static mss_status find_flag(ArgumentReader *p, const char *word, FlagId *id, const char **value) {
    const char *name =
        cut(p, strcmp(word, "-h") == 0 ? "help" : word + strspn(word, "-"), "=", value);
    const char *known[FLAGS + 1] = {0};
    char dashed[FLAGS][32];
    for (*id = 0; *id < FLAGS; ++*id) {
        if (strcmp(name, FLAG_LIST[*id].name) == 0)
            return MSS_OK;
        snprintf(dashed[*id], sizeof *dashed, "--%s", FLAG_LIST[*id].name);
        known[*id] = dashed[*id];
    }
    return unknown(p, "option", word, mss_suggest(copy(p, "--", name, strlen(name)), known));
}

static mss_status take_word(ArgumentReader *p, const char *word) {
    Arguments *a = p->arguments;
    if (a->command == ANALYSE)
        return append(p, 0, word);
    if (a->command < COMMANDS) {
        if (a->operand)
            return BAD_INPUT(p->error, "'%.80s' is one argument too many; see 'msstab %s --help'",
                             word, COMMAND_LIST[a->command].name);
        a->operand = word;
        return MSS_OK;
    }
    const char *known[COMMANDS + 1] = {0};
    for (a->command = 0; a->command < COMMANDS; a->command++) {
        if (strcmp(word, COMMAND_LIST[a->command].name) == 0)
            return MSS_OK;
        known[a->command] = COMMAND_LIST[a->command].name;
    }
    a->help |= strcmp(word, "help") == 0;
    return a->help ? MSS_OK : unknown(p, "command", word, mss_suggest(word, known));
}

static mss_status check_complete(const ArgumentReader *p) {
    const Arguments *a = p->arguments;
    if (a->command == COMMANDS)
        return BAD_INPUT(p->error, "a command is missing; usage: msstab COMMAND STUDY [options], "
                                   "and 'msstab --help' lists them");
    const char *name = COMMAND_LIST[a->command].name;
    for (FlagId id = 0; id < FLAGS; id++)
        if (p->seen[id] && !flag_suits(&FLAG_LIST[id], a->command))
            return BAD_INPUT(p->error, "'%s' does not take --%s; see 'msstab %s --help'", name,
                             FLAG_LIST[id].name, name);
    if (a->options.plot_rate && !a->plot)
        return BAD_INPUT(p->error, "--plot-rate changes only the figure; add --plot FILE");
    if (!a->operand && a->command < ANALYSE)
        return BAD_INPUT(p->error,
                         "'%s' needs a study file; 'msstab init' prints one to start from", name);
    return a->command == RUN && !a->options.folder
               ? BAD_INPUT(p->error, "'run' needs --out DIR, the folder to write to")
               : MSS_OK;
}

mss_status parse_arguments(int count, char **words, Arguments *arguments, mss_error *error) {
    *arguments = (Arguments){.command = COMMANDS, .options = MSS_OPTIONS};
    ArgumentReader p = {.arguments = arguments, .error = error};
    size_t room = 1; /* a word is copied at most twice, with a prefix */
    for (int k = 1; k < count; k++)
        room += 2 * (strlen(words[k]) + sizeof "step=");
    p.spare = arguments->copies = malloc(room);
    arguments->lists = calloc(COUNT(p.lists) * ((size_t)count + 1), sizeof *arguments->lists);
    arguments->options.moments = arguments->moments = calloc((size_t)count + 1, sizeof(double));
    if (!arguments->copies || !arguments->lists || !arguments->moments)
        return FAIL(error, MSS_NO_MEMORY, "out of memory");
    for (size_t list = 0; list < COUNT(p.lists); list++)
        p.lists[list] = arguments->lists + list * ((size_t)count + 1);
    arguments->options.schemes = p.lists[0];
    arguments->options.scheme_files = p.lists[1];
    arguments->options.settings = p.lists[2];
    bool only_operands = false;
    for (int k = 1; k < count; k++) {
        if (only_operands || words[k][0] != '-') {
            TRY(take_word(&p, words[k]));
            continue;
        }
        only_operands = strcmp(words[k], "--") == 0;
        if (only_operands)
            continue;
        FlagId id = FLAGS;
        const char *value = NULL;
        TRY(find_flag(&p, words[k], &id, &value));
        if (FLAG_LIST[id].value && !value && k + 1 < count)
            value = words[++k];
        if (FLAG_LIST[id].value ? !value || !*value : value != NULL)
            return BAD_INPUT(error, "--%s takes %s", FLAG_LIST[id].name,
                             FLAG_LIST[id].value ? FLAG_LIST[id].value : "no value");
        p.seen[id] = true;
        const mss_status status = apply(&p, id, value ? value : "");
        if (status != MSS_OK)
            return FAIL(error, status, "--%s: %s", FLAG_LIST[id].name, error->message);
    }
    return arguments->help || arguments->version ? MSS_OK : check_complete(&p);
}

void arguments_free(Arguments *arguments) {
    free(arguments->lists);
    free(arguments->moments);
    free(arguments->copies);
}
