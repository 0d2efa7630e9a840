/* MPI. In a build without it, or outside mpirun, there is one rank and these do nothing. */
#ifndef MSS_CLI_RANKS_H
#define MSS_CLI_RANKS_H

#include <msstab/msstab.h>
#include <stdbool.h>

mss_status ranks_start(mss_error *error);

/* Only the first prints and writes. */
bool is_first_rank(void);

/* Before a failure is reported. Most are the same on all ranks, so the others give the first a
 * moment to report it alone and end the job. */
void ranks_yield_to_first(void);

/* A failure ends all ranks, as the others may be waiting for this one. */
void ranks_finish(int exit_status, int failed);

#endif
