/* The names that every scheme's formulas have. */
#ifndef MSS_SCHEME_BUILTINS_H
#define MSS_SCHEME_BUILTINS_H

#include "scheme/writer.h"

/* Leaves `*found` false for any other name, and for a function of a number. */
mss_status evaluate_builtin(Writer *w, const Reference *reference, bool *found, Node *node);

void offer_builtins(Suggestion *similar);

#endif
