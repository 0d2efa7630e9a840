#include "scheme/table.h"

#include "expr/parse.h"
#include "expr/scalar.h"

#include <math.h>
#include <string.h>

/* Sums may be off by this, as published tables have ten digits or more. */
static const double TYPED_DIGITS = 1e-10;

typedef struct EntryScope {
    const char *names[3 + MAX_SCHEME_OPTIONS];
    Node nodes[3 + MAX_SCHEME_OPTIONS];
    size_t count;
} EntryScope;

static mss_status find_input(void *context, const char *name, bool *found, Node *node,
                             Suggestion *similar, mss_error *error) {
    (void)error;
    const EntryScope *scope = context;
    for (size_t i = 0; i < scope->count && !*found; i++) {
        *found = strcmp(name, scope->names[i]) == 0;
        *node = scope->nodes[i];
    }
    for (size_t i = 0; i < scope->count && !*found; i++)
        suggestion_offer(similar, scope->names[i]);
    return MSS_OK;
}

mss_status table_entry(Graph *graph, const Definition *definition, const StepInputs *inputs,
                       Node dw, Node dz, const char *text, Node *node, mss_error *error) {
    EntryScope scope = {.names = {"h", "dW", "dZ"}, .nodes = {inputs->h, dw, dz}, .count = 3};
    for (size_t i = 0; i < option_count(definition); i++, scope.count++) {
        scope.names[scope.count] = definition->options[i].name;
        scope.nodes[scope.count] = inputs->options[i];
    }
    return parse_expression(graph, text, &(Scope){.find = find_input, .context = &scope}, node,
                            error);
}

static bool is_written_zero(const char *text) {
    return strcmp(text, "0") == 0;
}

/* Stage 0 is Y, and a row of zeros stands for it. */
mss_status table_write_out(const Definition *definition, const StepInputs *inputs, Step *step,
                           mss_error *error) {
    Graph *g = step->graph;
    const size_t s = definition->stages, tables = definition->entries[NOISE_TABLE] ? TABLES : 1;
    size_t *stage_of = NEW(g->arena, size_t, s + 1);
    if (!stage_of || s == 0)
        return stage_of ? BAD_INPUT(error, "the table has no stages") : NO_MEMORY(error);
    step->width = 1;
    step_add_stage(step);
    for (size_t row = 0; row <= s; row++) {
        bool empty = true;
        for (size_t k = 0; k < tables * s; k++)
            empty &= is_written_zero(definition->entries[k / s][row * s + k % s]);
        stage_of[row] = empty ? 0 : step_add_stage(step);
        if (!empty)
            stage_add_part(step, stage_of[row],
                           (Part){.coefficient = ONE, .matrix = IDENTITY, .weight = ONE});
    }
    for (size_t cell = 0; cell < (s + 1) * s; cell++) {
        for (size_t m = 0; m < (tables == 1 ? 1 : step->term_count); m++) {
            const char *text = definition->entries[m == 0 ? DRIFT_TABLE : NOISE_TABLE][cell];
            const size_t noise = m > 0 ? m - 1 : 0;
            Part part = {.kind = TERM, .source = stage_of[cell % s], .term = m, .matrix = IDENTITY};
            if (!is_written_zero(text))
                TRY(table_entry(g, definition, inputs, wiener_increment(g, &step->variables, noise),
                                wiener_integral(g, &step->variables, noise), text,
                                &part.coefficient, error));
            part.weight = part.coefficient;
            stage_add_part(step, stage_of[cell / s], part);
        }
    }
    return step_finish(step, &stage_of[s], error);
}

/* A table's entries at the given h, dW and dZ. */
static mss_status table_values(Arena *arena, const Definition *definition, const double *options,
                               size_t which, const double at[3], Complex **values,
                               mss_error *error) {
    const size_t count = (definition->stages + 1) * definition->stages;
    Graph *g = NULL;
    Node nodes[MAX_SCHEME_OPTIONS], entry = ZERO;
    TRY(graph_create(arena, &g, error));
    if (!(*values = NEW(arena, Complex, count)))
        return NO_MEMORY(error);
    for (size_t i = 0; i < MAX_SCHEME_OPTIONS; i++)
        nodes[i] = graph_constant(g, options[i]);
    const StepInputs inputs = {.h = graph_constant(g, at[0]), .options = nodes};
    for (size_t k = 0; k < count; k++) {
        TRY(table_entry(g, definition, &inputs, graph_constant(g, at[1]), graph_constant(g, at[2]),
                        definition->entries[which][k], &entry, error));
        (*values)[k] = node_value(g, entry);
    }
    return MSS_OK;
}

static mss_status check_sum(Arena *arena, const Definition *definition, const double *options,
                            size_t which, const double at[3], mss_error *error) {
    const char *name = which == DRIFT_TABLE ? "drift" : "noise";
    const size_t s = definition->stages;
    Complex *values = NULL;
    TRY(table_values(arena, definition, options, which, at, &values, error));
    double sum = 0, size = 0;
    for (size_t k = 0; k < (s + 1) * s; k++) {
        if (!is_finite(values[k]) || cimag(values[k]) != 0)
            return BAD_INPUT(error,
                             "entry %zu in row %zu of the %s table is not a finite real number at "
                             "h = %g, dW = %g, dZ = %g",
                             k % s + 1, k / s + 1, name, at[0], at[1], at[2]);
        sum += k >= s * s ? creal(values[k]) : 0;
        size += k >= s * s ? fabs(creal(values[k])) : 0;
    }
    if (fabs(sum - at[which]) <= TYPED_DIGITS * size)
        return MSS_OK;
    return BAD_INPUT(error,
                     "the %s weights must sum to %s as the step shrinks, but at h = %g, dW = %g, "
                     "dZ = %g their sum "
                     "is %.12g; %s",
                     name, which == DRIFT_TABLE ? "h" : "dW", at[0], at[1], at[2], sum,
                     fabs(sum - 1) < 1e-3
                         ? "unlike a Butcher tableau's, the entries include that factor"
                         : "check each, and write fractions such as 1/3 exactly");
}

mss_status table_check_sums(const Definition *definition, const double *options, size_t *which,
                            mss_error *error) {
    static const double probes[][3] = {{0.3, 0.7, 0.11}, {1.7, -0.9, 0.53}};
    Arena arena = {0};
    mss_status status = MSS_OK;
    for (size_t k = 0; k < TABLES * COUNT(probes) && status == MSS_OK; k++) {
        *which = k / COUNT(probes);
        if (definition->entries[*which])
            status =
                check_sum(&arena, definition, options, *which, probes[k % COUNT(probes)], error);
    }
    arena_free(&arena);
    return status;
}

mss_status table_is_linear(const Definition *definition, const double *options, bool *linear,
                           mss_error *error) {
    static const double probes[][3] = {{0.3, 0.7, 0.11}, {0.3, -1.9, 0.53}, {0.3, -1.2, 0.64}};
    Arena arena = {0};
    Complex *at[COUNT(probes)] = {NULL};
    mss_status status = MSS_OK;
    for (size_t i = 0; i < COUNT(probes) && status == MSS_OK; i++)
        status = table_values(&arena, definition, options, NOISE_TABLE, probes[i], &at[i], error);
    *linear = true;
    for (size_t k = 0; status == MSS_OK && k < (definition->stages + 1) * definition->stages; k++)
        *linear &= cabs(at[0][k] + at[1][k] - at[2][k]) <=
                   TYPED_DIGITS * (cabs(at[0][k]) + cabs(at[1][k]));
    arena_free(&arena);
    return status;
}
