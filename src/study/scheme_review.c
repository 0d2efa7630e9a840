#include "study/scheme_review.h"

#include "equation/structure.h"
#include "scheme/table.h"
#include "spectrum/consistency.h"

#include <math.h>

/* Past this or its inverse, a factor is not worth printing. */
static const double NO_LIMIT = 1e3;

/* False if nothing is. */
static bool say_what_is_off(const Consistency *c, mss_error *cause) {
    const double factor = c->drift_is_off ? c->drift : c->variance;
    if (!(fabs(factor) < NO_LIMIT && fabs(factor) > 1 / NO_LIMIT))
        error_set(
            cause,
            "as the step shrinks, the %s drops out or a stage does not tend to Y; the weights of Y "
            "must sum to 1, and a term or a factor h, dW or sqrt(h) may be missing",
            c->drift_is_off ? "drift" : "noise");
    else
        error_set(cause,
                  "as the step shrinks it has %.6g times the %s; check the weights, and write "
                  "fractions such as 1/3 exactly",
                  factor, c->drift_is_off ? "drift" : "noise's variance");
    return c->drift_is_off || c->variance_is_off;
}

/* Tables whose weights sum as they should have always been accepted, and get only a warning. */
mss_status check_convergence(const Definition *definition, const double *options, size_t *table,
                             bool *located, mss_error *error) {
    Consistency consistency;
    mss_error cause, sums;
    *table = TABLES;
    *located = false;
    if (!definition->step.text && table_check_sums(definition, options, table, &sums) == MSS_OK)
        return MSS_OK;
    const mss_status status = measure_consistency(definition, options, &consistency, &cause);
    if (status == MSS_OK && !say_what_is_off(&consistency, &cause))
        return MSS_OK;
    if (!definition->step.text)
        return BAD_INPUT(error, "%s", sums.message);
    *located = status != MSS_OK && definition->file && starts_with(cause.message, definition->file);
    return status != MSS_OK
               ? FAIL(error, status == MSS_NO_MEMORY ? status : MSS_BAD_INPUT, "%s", cause.message)
               : BAD_INPUT(error, "%s does not converge to the equation: %s", definition->name,
                           cause.message);
}

mss_status scheme_warning(Arena *arena, const Definition *definition, const double *options,
                          const Equation *equation, const char **warning, mss_error *error) {
    Consistency c;
    NoiseStructure noise;
    mss_error cause;
    bool linear = true;
    *warning = NULL;
    TRY(noise_structure(equation, &noise, error));
    const bool measured = measure_consistency(definition, options, &c, &cause) == MSS_OK;
    const double wanted = definition->calculus == ITO ? 0 : 0.5;
    /* Additive noises first meet each other in the terms past order 1. */
    if (definition->entries[NOISE_TABLE] && wiener_count(equation) > 1 &&
        definition->noises != DIAGONAL_NOISES && definition->noises != ADDITIVE_NOISES &&
        (!noise.additive || fmax(definition->strong_order, definition->weak_order) > 1))
        TRY(table_is_linear(definition, options, &linear, error));
    if (!measured || say_what_is_off(&c, &cause))
        *warning = arena_format(arena, "%s: %s %s: %s", definition->file, definition->name,
                                measured ? "does not converge to the equation"
                                         : "could not be tested at a tiny step",
                                cause.message);
    else if (c.correction_is_off && !noise.additive)
        *warning = arena_format(
            arena,
            "%s does not converge to the equation unless g'g is 0, as for "
            "additive noise: it adds %.3g g'g to the drift, where its calculus needs %g; %s",
            definition->name, round(c.correction * NO_LIMIT) / NO_LIMIT + 0, wanted,
            fabs(c.correction + wanted - 0.5) > 1 / NO_LIMIT ? "check the entries"
            : definition->calculus == ITO                    ? "write 'calculus: stratonovich'"
                                                             : "write 'calculus: ito'");
    else if (!linear)
        *warning =
            arena_format(arena,
                         "%s is another scheme with %zu noises than with one: its noise table "
                         "is not linear in dW and dZ, and applied to each noise it lacks the "
                         "terms that mix two, such as Milstein's dW1*dW2. The results are "
                         "those of the table as written, and its orders need not hold; write "
                         "'noises: one' to rule this out, or a 'step' with I[j,k]",
                         definition->name, wiener_count(equation));
    else
        return MSS_OK;
    return *warning ? MSS_OK : NO_MEMORY(error);
}
