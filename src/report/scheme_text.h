#ifndef MSS_REPORT_SCHEME_TEXT_H
#define MSS_REPORT_SCHEME_TEXT_H

#include "scheme/definition.h"

/* Writes a scheme file, with these values of the options as its defaults. */
void scheme_print(const Definition *definition, const double *options, Text *text);

#endif
