#include "scheme/consistency.h"

#include "expr/scalar.h"

#include <math.h>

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
    if (fabs(sum - at[which]) > 1e-10 * size + 1e-300)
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

/* At a tiny step, with the increments dW and dZ - h dW/2 that many standard deviations out: fails
 * if a stage does not vanish, and gives z'Z1/h of the noise table. */
static mss_status probe_limit(Arena *arena, const Tableau *tableau, double first, double second,
                              double *correction, mss_error *error) {
    const double h = 1e-16,
                 at[] = {h, first * sqrt(h), (first / 2 + second / sqrt(12)) * h * sqrt(h)};
    *correction = 0;
    for (size_t which = 0; which < TABLES; which++) {
        Graph *graph = NULL;
        Table table;
        TRY(tableau_numbers(arena, tableau, which, NULL, at, &graph, &table, error));
        for (size_t k = 0, s = table.stages; k < s * s; k++) {
            const double entry = creal(node_value(graph, table.entries[k]));
            if (fabs(entry) > 1e-3)
                return BAD_INPUT(error,
                                 "entry %zu in row %zu of the %s stages does not vanish with the "
                                 "step; a factor h, dW or sqrt(h) may be missing",
                                 k % s + 1, k / s + 1, which == DRIFT_TABLE ? "drift" : "noise");
            if (which == NOISE_TABLE)
                *correction += creal(node_value(graph, table.entries[s * s + k / s])) * entry / h;
        }
    }
    return MSS_OK;
}

/* In the mean, a step adds E[z'Z1] g'g to the drift: h/2 for Stratonovich, and 0 for Itô. */
mss_status tableau_check_limit(Arena *arena, const Tableau *tableau, mss_error *error) {
    const double nodes[] = {sqrt(3 - sqrt(6)), sqrt(3 + sqrt(6))},
                 weights[] = {(3 + sqrt(6)) / 12, (3 - sqrt(6)) / 12};
    double mean = 0;
    for (size_t k = 0; k < 16; k++) { /* the four-point Gauss-Hermite rule in each increment */
        const ArenaBlock *mark = arena->used;
        double correction = 0;
        TRY(probe_limit(arena, tableau, k & 4 ? nodes[k & 1] : -nodes[k & 1],
                        k & 8 ? nodes[k >> 1 & 1] : -nodes[k >> 1 & 1], &correction, error));
        mean += weights[k & 1] * weights[k >> 1 & 1] * correction;
        arena_release(arena, mark);
    }
    const double wanted = tableau->calculus == ITO ? 0 : 0.5;
    if (!(fabs(mean - wanted) > 1e-4))
        return MSS_OK;
    return BAD_INPUT(error,
                     "its noise table adds %.3g g'g to the drift, where its calculus needs %g; %s",
                     mean, wanted,
                     fabs(mean + wanted - 0.5) > 1e-4 ? "check the entries"
                     : tableau->calculus == ITO       ? "write 'calculus: stratonovich'"
                                                      : "write 'calculus: ito'");
}
