/* Reading whole files, and replacing them whole or not at all. */
#ifndef MSS_BASE_FILE_H
#define MSS_BASE_FILE_H

#include "base/text.h"

/* Adds the file to `contents`, which the caller frees in any case. */
mss_status file_read(const char *path, size_t most_mebibytes, Text *contents, mss_error *error);

typedef mss_status FileWriter(FILE *stream, const void *context, mss_error *error);

/* Writes beside `path` and then renames. A device or a pipe is written in place. */
mss_status file_replace(const char *path, FileWriter *writer, const void *context,
                        mss_error *error);
mss_status file_replace_with_text(const char *path, const Text *text, mss_error *error);

/* Finds out, before a long job, whether file_replace could create its file. */
mss_status file_check_writable(const char *path, mss_error *error);

/* Creates the folder and its parents. */
mss_status folder_create(const char *path, mss_error *error);

/* Whether a temporary file exists now, so that a signal handler should put off ending the process.
 */
bool file_is_being_written(void);

/* +1 before temporary files are made, and -1 once they are gone. */
void file_count_temporaries(int change);

/* What follows the last dot of the file's name; empty if there is none. */
const char *path_ending(const char *path);

/* What follows the last slash. */
const char *path_name(const char *path);

#endif
