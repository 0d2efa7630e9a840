#include "scheme/consistency.h"

#include "expr/scalar.h"

#include <math.h>

/* Sums may be off by the first, as published tables have ten digits or more. At the tiny step, what
 * vanishes like h^(1/4) is below the second, and adds less than the third to a mean. */
static const double TYPED_DIGITS = 1e-10, VANISHED = 1e-3, NO_CORRECTION = 1e-4;

static mss_status check_at(Arena *arena, const Tableau *tableau, size_t which,
                           const double *options, const double at[3], mss_error *error) {
    const char *name = which == DRIFT_TABLE ? "drift" : "noise";
    Graph *graph = NULL;
    Table table;
    TRY(tableau_numbers(arena, tableau, which, options, at, &graph, &table, error));
    double sum = 0, size = 0;
    for (size_t k = 0; k < (table.stages + 1) * table.stages; k++) {
        const Complex value = node_value(graph, table.entries[k]);
        if (!is_finite(value) || cimag(value) != 0)
            return BAD_INPUT(error,
                             "entry %zu in row %zu of the %s table is not a finite real number at "
                             "h = %g, dW = %g, dZ = %g",
                             k % table.stages + 1, k / table.stages + 1, name, at[0], at[1], at[2]);
        if (k >= table.stages * table.stages) {
            sum += creal(value);
            size += fabs(creal(value));
        }
    }
    if (fabs(sum - at[which]) > TYPED_DIGITS * size + 1e-300)
        return BAD_INPUT(error,
                         "the %s weights must sum to %s, but at h = %g, dW = %g, dZ = %g their sum "
                         "is %.12g; %s",
                         name, which == DRIFT_TABLE ? "h" : "dW", at[0], at[1], at[2], sum,
                         fabs(sum - 1) < 1e-3
                             ? "unlike a Butcher tableau's, the entries include that factor"
                             : "check each, and write fractions such as 1/3 exactly");
    return MSS_OK;
}

mss_status tableau_check(const Tableau *tableau, size_t which, const double *options,
                         mss_error *error) {
    static const double probes[][3] = {{0.3, 0.7, 0.11}, {1.7, -0.9, 0.53}};
    Arena arena = {0};
    mss_status status = MSS_OK;
    for (size_t i = 0; i < COUNT(probes) && status == MSS_OK; i++)
        status = check_at(&arena, tableau, which, options, probes[i], error);
    arena_free(&arena);
    return status;
}

/* So small that only the leading terms of the entries are left. */
static const double TINY_STEP = 1e-16;

/* At a tiny step, with the increments dW and dZ - h dW/2 that many standard deviations out. */
static mss_status table_in_limit(Arena *arena, const Tableau *tableau, size_t which, double first,
                                 double second, Graph **graph, Table *table, mss_error *error) {
    const double normals[] = {first, second},
                 at[] = {TINY_STEP, increment_value(DW, TINY_STEP, normals),
                         increment_value(DZ, TINY_STEP, normals)};
    return tableau_numbers(arena, tableau, which, NULL, at, graph, table, error);
}

mss_status tableau_check_limit(Arena *arena, const Tableau *tableau, mss_error *error) {
    for (size_t probe = 0; probe < 2 * (size_t)TABLES; probe++) {
        const ArenaBlock *mark = arena->used;
        const size_t which = probe / 2;
        Graph *graph = NULL;
        Table table;
        TRY(table_in_limit(arena, tableau, which, probe % 2 ? -2.3 : 0.7, 1.1, &graph, &table,
                           error));
        for (size_t k = 0, s = table.stages; k < s * s; k++)
            if (fabs(creal(node_value(graph, table.entries[k]))) > VANISHED)
                return BAD_INPUT(error,
                                 "entry %zu in row %zu of the %s stages does not vanish with the "
                                 "step; a factor h, dW or sqrt(h) may be missing",
                                 k % s + 1, k / s + 1, which == DRIFT_TABLE ? "drift" : "noise");
        arena_release(arena, mark);
    }
    return MSS_OK;
}

/* In the mean, a step adds E[z'Z1]/h times g'g to the drift. */
static mss_status mean_correction(Arena *arena, const Tableau *tableau, double *mean,
                                  mss_error *error) {
    const double nodes[] = {sqrt(3 - sqrt(6)), sqrt(3 + sqrt(6))},
                 weights[] = {(3 + sqrt(6)) / 12, (3 - sqrt(6)) / 12};
    *mean = 0;
    for (size_t k = 0; k < 16; k++) { /* the four-point Gauss-Hermite rule in each increment */
        const ArenaBlock *mark = arena->used;
        Graph *graph = NULL;
        Table table;
        TRY(table_in_limit(arena, tableau, NOISE_TABLE, k & 4 ? nodes[k & 1] : -nodes[k & 1],
                           k & 8 ? nodes[k >> 1 & 1] : -nodes[k >> 1 & 1], &graph, &table, error));
        for (size_t i = 0, s = table.stages; i < s * s; i++)
            *mean += weights[k & 1] * weights[k >> 1 & 1] / TINY_STEP *
                     creal(node_value(graph, table.entries[s * s + i / s]) *
                           node_value(graph, table.entries[i]));
        arena_release(arena, mark);
    }
    return MSS_OK;
}

/* Only with such a table is it the same to step one noise, or two noises that add up to it. */
static mss_status is_linear_in_increments(Arena *arena, const Tableau *tableau, bool *linear,
                                          mss_error *error) {
    static const double probes[][3] = {{0.3, 0.7, 0.11}, {0.3, -1.9, 0.53}, {0.3, -1.2, 0.64}};
    const ArenaBlock *mark = arena->used;
    Graph *graphs[COUNT(probes)];
    Table tables[COUNT(probes)];
    for (size_t i = 0; i < COUNT(probes); i++)
        TRY(tableau_numbers(arena, tableau, NOISE_TABLE, NULL, probes[i], &graphs[i], &tables[i],
                            error));
    *linear = true;
    for (size_t k = 0; k < (tables->stages + 1) * tables->stages; k++) {
        const Complex first = node_value(graphs[0], tables[0].entries[k]),
                      second = node_value(graphs[1], tables[1].entries[k]),
                      of_sum = node_value(graphs[2], tables[2].entries[k]);
        *linear &= cabs(first + second - of_sum) <= TYPED_DIGITS * (cabs(first) + cabs(second));
    }
    arena_release(arena, mark);
    return MSS_OK;
}

static bool has_additive_noise_only(const Equation *equation) {
    for (const Term *noise = equation->terms + 1; noise < equation->terms + equation->term_count;
         noise++) {
        if (!is_zero(noise->linear) || !is_zero(noise->rest))
            return false;
        for (size_t i = 0; noise->function && i < equation->dimension; i++)
            if (node_uses(equation->graph, noise->function[i], USES_STATE | USES_CALL))
                return false;
    }
    return true;
}

mss_status tableau_warning(Arena *arena, const Tableau *tableau, const Equation *equation,
                           const char **warning, mss_error *error) {
    *warning = tableau->warning;
    if (*warning)
        return MSS_OK;
    const bool additive = has_additive_noise_only(equation);
    const double wanted = tableau->calculus == ITO ? 0 : 0.5;
    double mean = wanted;
    bool linear = true;
    if (!additive)
        TRY(mean_correction(arena, tableau, &mean, error));
    /* Additive noises first meet each other in the terms past order 1. */
    if (tableau->any_noises && equation->term_count > 2 &&
        (!additive || fmax(tableau->strong_order, tableau->weak_order) > 1))
        TRY(is_linear_in_increments(arena, tableau, &linear, error));
    if (fabs(mean - wanted) > NO_CORRECTION)
        *warning = arena_format(arena,
                                "%s does not converge to the equation unless g'g is 0, as for "
                                "additive noise: its noise table adds %.3g g'g to the drift, where "
                                "its calculus needs %g; %s",
                                tableau->name, mean, wanted,
                                fabs(mean + wanted - 0.5) > NO_CORRECTION ? "check the entries"
                                : tableau->calculus == ITO ? "write 'calculus: stratonovich'"
                                                           : "write 'calculus: ito'");
    else if (!linear)
        *warning =
            arena_format(arena,
                         "%s is another scheme with %zu noises than with one: its noise table "
                         "is not linear in dW and dZ, and applied to each noise it lacks the "
                         "terms that mix two, such as Milstein's dW1*dW2. The results are "
                         "those of the table as written, and its orders need not hold; write "
                         "'noises: one' to rule this out",
                         tableau->name, equation->term_count - 1);
    else
        return MSS_OK;
    return *warning ? MSS_OK : NO_MEMORY(error);
}
