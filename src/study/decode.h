/* The one place where the bytes of a text file become text. */
#ifndef MSS_STUDY_DECODE_H
#define MSS_STUDY_DECODE_H

#include "base/status.h"
#include "base/text.h"

/* Replaces the contents by UTF-8 with plain line ends and spaces, and without invisible characters.
 * It reads UTF-8, UTF-16 and UTF-32, and anything else as Windows-1252. */
mss_status decode_text(const char *name, Text *contents, mss_error *error);

#endif
