/* Linear algebra on scalar nodes, so that its results follow the parameters. */
#ifndef MSS_EQUATION_ENTRIES_H
#define MSS_EQUATION_ENTRIES_H

#include "equation/equation.h"

typedef struct Entries {
    size_t rows, columns;
    Node *at; /* row after row */
} Entries;

static inline Node *entries_row(Entries matrix, size_t row) {
    return matrix.at + row * matrix.columns;
}

/* Rows from `first` up to `end`. */
static inline Entries entries_part(Entries matrix, size_t first, size_t end) {
    return (Entries){end - first, matrix.columns, entries_row(matrix, first)};
}

mss_status entries_create(Graph *graph, size_t rows, size_t columns, Entries *zeros,
                          mss_error *error);

/* Of a matrix node of order n. */
mss_status entries_of(Graph *graph, Node matrix, size_t n, Entries *entries, mss_error *error);

/* The sum of a[k] b[k * stride]. Constants that cancel to rounding give ZERO. */
Node dot_product(Graph *graph, size_t count, const Node *a, const Node *b, size_t stride);

mss_status entries_multiply(Graph *graph, Entries a, Entries b, Entries *product, mss_error *error);

/* sum += matrix vector; a NULL vector is zero. */
void entries_apply(Graph *graph, Entries matrix, const Node *vector, Node *sum);

/* Positive if `value` is more than what rounding leaves of terms whose magnitudes add up to
 * `size`. */
Node exceeds_rounding(Graph *graph, Node value, Node size);

static inline Node negation(Graph *graph, Node positive) {
    return graph_apply(graph, OP_SELECT, positive, ZERO, ONE);
}

/* In `transform` times a matrix, the first `rank` rows have a 1 in their column `pivots[row]`,
 * where all other rows have 0. The other rows are 0 in all the columns that were tried. */
typedef struct Echelon {
    size_t rank;
    size_t *pivots;
    Entries transform;
    Node same_rank; /* positive for the parameters at which all this holds */
} Echelon;

/* Gauss-Jordan elimination. It tries the `count` columns in `order`, or with NULL the first ones.
 * The rank is that at the study's own parameters. If the entries are sums, `terms` has the size of
 * what went into each; else it is NULL. */
mss_status eliminate(Graph *graph, Entries matrix, const double *terms, const size_t *order,
                     size_t count, Echelon *echelon, mss_error *error);

#endif
