/* The command line. */
#ifndef MSS_CLI_ARGUMENTS_H
#define MSS_CLI_ARGUMENTS_H

#include <msstab/msstab.h>
#include <stdbool.h>

typedef enum CommandId {
    RADIUS,
    MATRIX,
    GRID,
    BOUNDARY,
    STEPS,
    MOMENTS,
    EXPECT,
    VERIFY,
    SIMULATE,
    CONVERGE,
    RUN,
    ANALYSE, /* from here on, they take no study */
    SCHEMES,
    INIT,
    COMMANDS
} CommandId;

typedef struct Command {
    const char *name, *operand, *summary;
    mss_job *job; /* NULL if it is none */
} Command;

extern const Command COMMAND_LIST[COMMANDS];

typedef struct Arguments {
    CommandId command; /* COMMANDS if there is none */
    const char *operand;
    mss_options options;
    uint64_t seed;
    const char *output, *plot;
    bool has_format, quiet, help, version;
    mss_format format;
    const char **lists; /* holds those of the options */
    double *moments;    /* likewise */
    char *copies;       /* of parts of words */
} Arguments;

/* The arguments must not move afterwards, and `arguments_free` follows in any case. */
mss_status parse_arguments(int count, char **words, Arguments *arguments, mss_error *error);

void arguments_free(Arguments *arguments);

/* For one command, or for COMMANDS. */
void print_help(CommandId command);

#endif
