/* Formulas for people, in msstab's own language or in LaTeX. */
#ifndef MSS_EXACT_NOTATION_H
#define MSS_EXACT_NOTATION_H

#include "base/text.h"
#include "exact/recursion.h"

/* E|R|^2 if the degree is 1, and else the polynomial in z. */
void write_recursion(Algebra *a, Recursion recursion, bool latex, Text *text);

/* Without its sign. */
void write_whole(const fmpz_t value, Text *text);

#endif
