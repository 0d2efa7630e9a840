#ifndef MSS_API_RUN_H
#define MSS_API_RUN_H

#include <msstab/msstab.h>

/* Does all that the study asks for, and then writes the tables, the scripts and the figures into
 * the folder. `media` lists the figures' endings with commas. The table names the files and holds
 * the jobs' warnings; the caller frees it, also after a failure. */
mss_status run_study(const mss_study *study, const mss_options *options, const char *folder,
                     const char *media, mss_table **table, mss_error *error);

#endif
