/* The table that both parsing and help go by. */
#ifndef MSS_CLI_FLAGS_H
#define MSS_CLI_FLAGS_H

#include "cli/arguments.h"

typedef enum FlagId {
    FLAG_MOMENT,
    FLAG_SIZE,
    FLAG_PLOT_RATE,
    FLAG_RESOLUTION,
    FLAG_RANGE,
    FLAG_RATE_ERROR,
    FLAG_BY_PATHS,
    FLAG_ESTIMATOR,
    FLAG_EVERY,
    FLAG_SAMPLE,
    FLAG_KIND,
    FLAG_CHECKPOINT,
    FLAG_PROVE,
    FLAG_LATEX,
    FLAG_CERTIFICATE,
    FLAG_TIME_LIMIT,
    FLAG_OUT,
    FLAG_FIGURES,
    FLAG_PLOT,
    FLAG_SCHEME,
    FLAG_SCHEME_FILE,
    FLAG_SET,
    FLAG_STEP,
    FLAG_PATHS,
    FLAG_TIME,
    FLAG_SEED,
    FLAG_THREADS,
    FLAG_OUTPUT,
    FLAG_FORMAT,
    FLAG_QUIET,
    FLAG_HELP,
    FLAG_VERSION,
    FLAGS
} FlagId;

typedef struct Flag {
    const char *name, *value, *summary; /* no `value` for a switch */
    unsigned commands;                  /* a bit for each that takes it; 0 for all */
} Flag;

extern const Flag FLAG_LIST[FLAGS];

static inline bool flag_suits(const Flag *flag, CommandId command) {
    return flag->commands == 0 || (flag->commands >> command & 1) != 0;
}

#endif
