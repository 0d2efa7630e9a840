/* Reading whole files, and replacing them whole or not at all. */
#ifndef MSS_BASE_FILE_H
#define MSS_BASE_FILE_H

#include "base/path.h"
#include "base/text.h"

/* Adds the file to `contents`, which the caller frees in any case. */
mss_status file_read(const char *path, size_t most_mebibytes, Text *contents, mss_error *error);

typedef mss_status FileWriter(FILE *stream, const void *context, mss_error *error);

/* Writes beside the file that `path` leads to, syncs, and then renames. A device, a pipe or an open
 * file such as /dev/stdout is written in place. */
mss_status file_replace(const char *path, FileWriter *writer, const void *context,
                        mss_error *error);
mss_status file_replace_with_text(const char *path, const Text *text, mss_error *error);

/* For a file that its user will go on to edit: refuses to replace any other text. */
mss_status file_create_with_text(const char *path, const Text *text, mss_error *error);

/* Finds out, before a long job, whether file_replace could write its file. */
mss_status file_check_writable(const char *path, mss_error *error);

/* Creates the folder and its parents. */
mss_status folder_create(const char *path, mss_error *error);

/* For a signal handler that means to end the process: makes all writing give up from now on, and
 * tells whether temporary files have yet to be removed. */
bool file_interrupt(void);
bool file_is_interrupted(void);

/* +1 before temporary files are made, and -1 once they are gone. */
void file_count_temporaries(int change);

#endif
