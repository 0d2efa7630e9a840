#ifndef MSS_CLI_COMMANDS_H
#define MSS_CLI_COMMANDS_H

#include "cli/arguments.h"

/* Carries out the command. `*table` is the caller's to free, also after a failure. */
mss_status run_command(const Arguments *arguments, mss_table **table, mss_error *error);

/* 0 done, 1 failed, 2 bad input, 3 contradicted. */
int exit_status(mss_status status, const mss_table *table);

#endif
