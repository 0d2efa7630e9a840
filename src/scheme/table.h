/* Runge-Kutta tables, the shorthand for a scheme's formulas. */
#ifndef MSS_SCHEME_TABLE_H
#define MSS_SCHEME_TABLE_H

#include "scheme/definition.h"

/* An entry, in h, the options, and the dW and dZ that are given. */
mss_status table_entry(Graph *graph, const Definition *definition, const StepInputs *inputs,
                       Node dw, Node dz, const char *text, Node *node, mss_error *error);

/* Adds the stages to a step that has its graph, terms and variables, and finishes it. */
mss_status table_write_out(const Definition *definition, const StepInputs *inputs, Step *step,
                           mss_error *error);

/* Fails with the cause unless the weights sum to h and to dW, as those of most schemes do. `*which`
 * is then the table at fault. */
mss_status table_check_sums(const Definition *definition, const double *options, size_t *which,
                            mss_error *error);

/* Only with such a noise table is it the same to step one noise, or two that add up to it. */
mss_status table_is_linear(const Definition *definition, const double *options, bool *linear,
                           mss_error *error);

#endif
