/* Symmetric matrices as their upper triangles, row after row, and maps between them. */
#ifndef MSS_LINALG_PACKED_H
#define MSS_LINALG_PACKED_H

#include "linalg/matrix.h"

static inline size_t packed_size(size_t n) {
    return n * (n + 1) / 2;
}

/* Where entry (i, i) is. */
static inline size_t packed_diagonal(size_t n, size_t i) {
    return i * (2 * n + 1 - i) / 2;
}

/* Starts as zeros, and is past the end when `row` is n. */
typedef struct PackedEntry {
    size_t row, column;
} PackedEntry;

static inline PackedEntry packed_next(size_t n, PackedEntry e) {
    return e.column + 1 < n ? (PackedEntry){e.row, e.column + 1}
                            : (PackedEntry){e.row + 1, e.row + 1};
}

/* The map X -> a X b' + b X a' takes entry `from` to entry `to` with the weight a_p b_q + b_p a_q,
 * summed over one or two pairs of cells (p, q). Returns how many. */
static inline size_t packed_pair_cells(size_t n, PackedEntry to, PackedEntry from,
                                       size_t cells[2][2]) {
    cells[0][0] = to.row * n + from.row;
    cells[0][1] = to.column * n + from.column;
    cells[1][0] = to.row * n + from.column;
    cells[1][1] = to.column * n + from.row;
    return from.row == from.column ? 1 : 2;
}

/* packed += weight times that map. */
void add_packed_pair(size_t n, double weight, const double *a, const double *b, double *packed);

void matrix_pack(size_t n, const double *full, double *packed);
void matrix_unpack(size_t n, const double *packed, double *full);

#endif
