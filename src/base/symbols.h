/* Mathematical characters, and what LaTeX calls them. */
#ifndef MSS_BASE_SYMBOLS_H
#define MSS_BASE_SYMBOLS_H

#include "base/greek.h"
#include "base/text.h"

/* In math mode, and without packages; NULL if the character is not a known symbol. */
const char *symbol_latex(const char *character);

/* These two add the character for a name such as lambda, if there is one. The second takes any
 * command of LaTeX's, without its backslash. */
bool add_greek(Text *text, const char *name, size_t length);
bool add_named_symbol(Text *text, const char *name, size_t length);

#endif
