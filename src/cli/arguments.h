/* The command line. */
#ifndef MSS_CLI_ARGUMENTS_H
#define MSS_CLI_ARGUMENTS_H

#include "base/arena.h"

typedef enum CommandId {
    RADIUS,
    MATRIX,
    GRID,
    BOUNDARY,
    STEPS,
    MOMENTS,
    VERIFY,
    SIMULATE,
    CONVERGE,
    RUN,
    SCHEMES,
    INIT,
    COMMANDS
} CommandId;

typedef struct Command {
    const char *name, *operand, *summary;
    mss_job *job; /* NULL for those that are no single job */
} Command;

extern const Command COMMAND_LIST[COMMANDS];

typedef struct Arguments {
    CommandId command; /* COMMANDS if there is none */
    const char *operand;
    mss_options options;
    uint64_t seed;
    const char *output, *plot, *folder, *media;
    bool has_format, quiet, help, version;
    mss_format format;
} Arguments;

/* The arguments must not move afterwards. */
mss_status parse_arguments(Arena *arena, int count, char **words, Arguments *arguments,
                           mss_error *error);

/* For one command, or for COMMANDS. */
void print_help(CommandId command);

#endif
