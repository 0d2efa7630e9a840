#include "linalg/packed.h"

void matrix_pack(size_t n, const double *full, double *packed) {
    for (size_t i = 0; i < n; i++)
        for (size_t j = i; j < n; j++)
            *packed++ = full[i * n + j];
}

void matrix_unpack(size_t n, const double *packed, double *full) {
    for (size_t i = 0; i < n; i++)
        for (size_t j = i; j < n; j++)
            full[i * n + j] = full[j * n + i] = *packed++;
}

void add_packed_pair(size_t n, double weight, const double *a, const double *b, double *packed) {
    for (PackedEntry to = {0}; to.row < n; to = packed_next(n, to)) {
        for (PackedEntry from = {0}; from.row < n; from = packed_next(n, from)) {
            size_t c[2][2];
            const size_t count = packed_pair_cells(n, to, from, c);
            const double first = a[c[0][0]] * b[c[0][1]] + b[c[0][0]] * a[c[0][1]],
                         second = a[c[1][0]] * b[c[1][1]] + b[c[1][0]] * a[c[1][1]];
            *packed++ += weight * (count == 1 ? first : first + second);
        }
    }
}
