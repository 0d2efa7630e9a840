/* The catalogue, with the tableaux of the options' scheme files. */
#ifndef MSS_API_SCHEMES_H
#define MSS_API_SCHEMES_H

#include "base/text.h"

mss_status list_schemes(const mss_options *options, mss_table **table, mss_error *error);

/* Adds a scheme file for the named scheme to `text`. */
mss_status print_scheme(const char *name, const mss_options *options, Text *text, mss_error *error);

#endif
