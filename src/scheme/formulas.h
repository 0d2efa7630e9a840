/* Writes out a scheme's formulas for a number of noises. They are definitions, not commands: each
 * is evaluated when Y' or a carried value first needs it, and once for each value of its indices.
 */
#ifndef MSS_SCHEME_FORMULAS_H
#define MSS_SCHEME_FORMULAS_H

#include "scheme/definition.h"

/* Adds the stages to a step that has its graph, terms and variables, and finishes it. */
mss_status formulas_write_out(const Definition *definition, const StepInputs *inputs, Step *step,
                              mss_error *error);

/* Whether the formulas use the built-in name, such as A. */
bool definition_uses(const Definition *definition, const char *name);

/* Whether they take the drift's linear part apart from the rest, which term 0 then is. */
static inline bool splits_drift(const Definition *definition) {
    return definition_uses(definition, "A") || definition_uses(definition, "F");
}

#endif
