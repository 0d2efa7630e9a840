/* A stochastic Runge-Kutta scheme as data, in the (Z, z) form of Burrage and Burrage:
 *
 *     H_i = Y + sum over j and m of Z[m]_ij g_m(H_j)
 *     Y'  = Y + sum over j and m of z[m]_j g_m(H_j)
 *
 * with one table for the drift (m = 0) and one for a noise. */
#ifndef MSS_SCHEME_TABLEAU_H
#define MSS_SCHEME_TABLEAU_H

#include "base/limits.h"
#include "base/status.h"
#include "base/text.h"
#include "equation/equation.h"
#include "noise/increments.h"

typedef struct TableauOption {
    const char *name, *fallback;
} TableauOption;

/* A table is `stages` rows of Z and then z as one more row. */
enum { DRIFT_TABLE, NOISE_TABLE, TABLES };

typedef struct Tableau Tableau;

/* What the entries are made of, as nodes. */
typedef struct TableauInputs {
    Graph *graph;
    Node h, increments[INCREMENTS];
    Node options[MAX_SCHEME_OPTIONS];
} TableauInputs;

typedef struct Table {
    size_t stages;
    Node *entries;
} Table;

struct Tableau {
    const char *name, *title;
    Calculus calculus;
    bool any_noises;
    double strong_order, weak_order; /* 0 if not declared */
    TableauOption options[MAX_SCHEME_OPTIONS];
    const char *warning; /* of a file: why it converges on no equation, or NULL */

    /* The entries come from one of these three: expressions, where NULL is 0, */
    size_t stages;
    const char *const *entries[TABLES];
    /* a function that writes such expressions from `data`, */
    mss_status (*expand)(Arena *arena, const void *data, Tableau *tableau, mss_error *error);
    const void *data;
    /* or one that builds the nodes, when their number depends on the options. */
    mss_status (*build)(const TableauInputs *inputs, size_t which, Table *table, mss_error *error);
};

size_t tableau_option_count(const Tableau *tableau);

/* The increments of that noise. */
void tableau_take_noise(TableauInputs *inputs, size_t noise);

/* Sets up h = 1, the increments of the first noise, and the options' defaults. */
mss_status tableau_default_inputs(const Tableau *tableau, Graph *graph, TableauInputs *inputs,
                                  mss_error *error);

mss_status tableau_parse_entry(const Tableau *tableau, const TableauInputs *inputs,
                               const char *text, Node *node, mss_error *error);
mss_status tableau_table(const Tableau *tableau, const TableauInputs *inputs, size_t which,
                         Table *table, mss_error *error);

/* The table as constants of a new graph, at the given h and increments. NULL options are the
 * defaults.
 */
mss_status tableau_numbers(Arena *arena, const Tableau *tableau, size_t which,
                           const double *options, const double at[1 + INCREMENTS], Graph **graph,
                           Table *table, mss_error *error);

/* Writes a scheme file, with these values of the options as its defaults. */
mss_status tableau_print(const Tableau *tableau, const double *options, Text *text,
                         mss_error *error);

#endif
