#ifndef MSS_SCHEME_CATALOGUE_H
#define MSS_SCHEME_CATALOGUE_H

#include "scheme/tableau.h"

/* The built-in schemes; NULL past the last. */
const Tableau *catalogue_entry(size_t index);

const Tableau *catalogue_find(const char *name);

#endif
