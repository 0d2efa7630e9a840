/* Mathematical characters, and what LaTeX calls them. */
#ifndef MSS_BASE_SYMBOLS_H
#define MSS_BASE_SYMBOLS_H

#include "base/text.h"

enum { SMALL_ALPHA = 0x3b1, CAPITAL_ALPHA = 0x391 };

/* By code point, from alpha to omega. */
static const char *const GREEK[] = {
    "alpha", "beta",   "gamma",   "delta", "epsilon", "zeta", "eta",  "theta", "iota",
    "kappa", "lambda", "mu",      "nu",    "xi",      "o",    "pi",   "rho",   "varsigma",
    "sigma", "tau",    "upsilon", "phi",   "chi",     "psi",  "omega"};

/* In math mode, and without packages; NULL if the character is not a known symbol. */
const char *symbol_latex(const char *character);

/* These two add the character for a name such as lambda, if there is one. The second takes any
 * command of LaTeX's, without its backslash. */
bool add_greek(Text *text, const char *name, size_t length);
bool add_named_symbol(Text *text, const char *name, size_t length);

#endif
