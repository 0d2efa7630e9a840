/* The progress bar, and Ctrl-C. */
#ifndef MSS_CLI_TERMINAL_H
#define MSS_CLI_TERMINAL_H

#include <msstab/msstab.h>

/* Draws on standard error once a job has lasted a second. */
mss_progress show_progress;
void clear_progress(void);

/* A signal ends the program at once, unless a file is being written: then just after that. */
void catch_signals(void);
void honour_signals(void);

#endif
