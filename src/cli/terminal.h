/* The terminal: whether there is one, the progress bar, and Ctrl-C. */
#ifndef MSS_CLI_TERMINAL_H
#define MSS_CLI_TERMINAL_H

#include <msstab/msstab.h>
#include <stdbool.h>

/* Whether mpirun or srun started this process. */
bool under_launcher(void);

/* mpirun gives its ranks a terminal even when its own output goes to a file, so none counts there.
 */
bool is_terminal(int descriptor);

/* Draws on standard error once a job has lasted a second. */
mss_progress show_progress;
void clear_progress(void);

/* A signal ends the program as soon as its temporary files are removed. */
void catch_signals(void);
void honour_signals(void);

#endif
