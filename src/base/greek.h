#ifndef MSS_BASE_GREEK_H
#define MSS_BASE_GREEK_H

enum { SMALL_ALPHA = 0x3b1, CAPITAL_ALPHA = 0x391 };

/* By code point, from alpha to omega. */
static const char *const GREEK[] = {
    "alpha", "beta",   "gamma",   "delta", "epsilon", "zeta", "eta",  "theta", "iota",
    "kappa", "lambda", "mu",      "nu",    "xi",      "o",    "pi",   "rho",   "varsigma",
    "sigma", "tau",    "upsilon", "phi",   "chi",     "psi",  "omega"};

#endif
