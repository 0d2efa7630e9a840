#include "linalg/sparse.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

mss_status sparse_create(Arena *arena, size_t n, size_t room, Sparse *a, mss_error *error) {
    *a = (Sparse){.n = n,
                  .start = NEW(arena, size_t, n + 1),
                  .column = NEW(arena, uint32_t, room),
                  .value = NEW(arena, double, room)};
    return a->start && a->column && a->value ? MSS_OK : NO_MEMORY(error);
}

mss_status sparse_identity(Arena *arena, size_t n, Sparse *out, mss_error *error) {
    TRY(sparse_create(arena, n, n, out, error));
    for (size_t i = 0; i < n; i++) {
        out->start[i + 1] = i + 1;
        out->column[i] = (uint32_t)i;
        out->value[i] = 1;
    }
    return MSS_OK;
}

mss_status sparse_sum(Arena *arena, double p, const Sparse *a, double q, const Sparse *b,
                      Sparse *out, mss_error *error) {
    const size_t n = a->n;
    TRY(sparse_create(arena, n, a->start[n] + b->start[n], out, error));
    for (size_t row = 0, i = 0, j = 0, count = 0; row < n; row++) {
        while (i < a->start[row + 1] || j < b->start[row + 1]) {
            const uint32_t first = i < a->start[row + 1] ? a->column[i] : UINT32_MAX,
                           second = j < b->start[row + 1] ? b->column[j] : UINT32_MAX;
            out->column[count] = first < second ? first : second;
            out->value[count] = (first <= second ? p * a->value[i++] : 0) +
                                (second <= first ? q * b->value[j++] : 0);
            count += out->value[count] != 0;
        }
        out->start[row + 1] = count;
    }
    return MSS_OK;
}

mss_status sparse_shifted(Arena *arena, double shift, double scale, const Sparse *a, Sparse *out,
                          mss_error *error) {
    Sparse identity;
    TRY(sparse_identity(arena, a->n, &identity, error));
    return sparse_sum(arena, shift, &identity, scale, a, out, error);
}

static int rising(const void *a, const void *b) {
    const uint32_t first = *(const uint32_t *)a, second = *(const uint32_t *)b;
    return (first > second) - (first < second);
}

/* Counts the columns of a row of a b, and with `sums` also lists them and adds up its entries.
 * `seen` holds a mark for each column, and `mark` is a new one. */
static size_t product_row(const Sparse *a, const Sparse *b, size_t row, size_t mark, size_t *seen,
                          uint32_t *columns, double *sums) {
    size_t count = 0;
    for (size_t i = a->start[row]; i < a->start[row + 1]; i++) {
        for (size_t j = b->start[a->column[i]]; j < b->start[a->column[i] + 1]; j++) {
            const uint32_t column = b->column[j];
            if (sums && seen[column] != mark)
                columns[count] = column;
            if (sums)
                sums[column] += a->value[i] * b->value[j];
            count += seen[column] != mark;
            seen[column] = mark;
        }
    }
    return count;
}

mss_status sparse_product(Arena *arena, const Sparse *a, const Sparse *b, Sparse *out,
                          mss_error *error) {
    const size_t n = a->n;
    size_t *seen = NEW(arena, size_t, n), room = 0;
    double *sums = NEW(arena, double, n);
    if (!seen || !sums)
        return NO_MEMORY(error);
    for (size_t row = 0; row < n; row++)
        room += product_row(a, b, row, row + 1, seen, NULL, NULL);
    TRY(sparse_create(arena, n, room, out, error));
    for (size_t row = 0; row < n; row++) {
        const size_t first = out->start[row],
                     count = product_row(a, b, row, n + row + 1, seen, out->column + first, sums);
        qsort(out->column + first, count, sizeof *out->column, rising);
        for (size_t k = first; k < first + count; k++) {
            out->value[k] = sums[out->column[k]];
            sums[out->column[k]] = 0;
        }
        out->start[row + 1] = first + count;
    }
    return MSS_OK;
}

mss_status sparse_transpose(Arena *arena, const Sparse *a, Sparse *out, mss_error *error) {
    const size_t n = a->n;
    TRY(sparse_create(arena, n, a->start[n], out, error));
    for (size_t k = 0; k < a->start[n]; k++)
        out->start[a->column[k]]++;
    for (size_t row = 0; row < n; row++)
        out->start[row + 1] += out->start[row];
    for (size_t row = n; row-- > 0;) {
        for (size_t k = a->start[row]; k < a->start[row + 1]; k++) {
            const size_t place = --out->start[a->column[k]];
            out->column[place] = (uint32_t)row;
            out->value[place] = a->value[k];
        }
    }
    return MSS_OK;
}

FOR_EACH_WIDTH void gather(size_t width, const Sparse *a, const double *x, double *restrict out) {
    for (size_t row = 0; row < a->n; row++) {
        double sum[STRIP] = {0};
        for (size_t k = a->start[row]; k < a->start[row + 1]; k++)
#pragma GCC unroll 8
            for (size_t c = 0; c < width; c++)
                sum[c] += a->value[k] * x[a->column[k] * width + c];
        memcpy(out + row * width, sum, width * sizeof *sum);
    }
}

FOR_EACH_WIDTH void scatter(size_t width, const Sparse *a, const double *x, double *restrict out) {
    memset(out, 0, a->n * width * sizeof *out);
    for (size_t row = 0; row < a->n; row++)
        for (size_t k = a->start[row]; k < a->start[row + 1]; k++)
            for (size_t c = 0; c < width; c++)
                out[a->column[k] * width + c] += a->value[k] * x[row * width + c];
}

void sparse_apply(const Sparse *a, bool transpose, size_t width, const double *x, double *out) {
    if (transpose)
        WITH_WIDTH(width, scatter, a, x, out);
    else
        WITH_WIDTH(width, gather, a, x, out);
}

double sparse_norm(const Sparse *a) {
    double norm = 0;
    for (size_t row = 0; row < a->n; row++) {
        double sum = 0;
        for (size_t k = a->start[row]; k < a->start[row + 1]; k++)
            sum += fabs(a->value[k]);
        norm = sum > norm || isnan(sum) ? sum : norm;
    }
    return norm;
}

mss_status sparse_bounds(Arena *arena, const Sparse *a, double *left, double *right,
                         mss_error *error) {
    const ArenaBlock *mark = arena->used;
    Sparse mirrored, even;
    TRY(sparse_transpose(arena, a, &mirrored, error));
    TRY(sparse_sum(arena, 0.5, a, 0.5, &mirrored, &even, error));
    *left = INFINITY;
    *right = -INFINITY;
    for (size_t row = 0; row < a->n; row++) {
        double centre = 0, radius = 0;
        for (size_t k = even.start[row]; k < even.start[row + 1]; k++) {
            centre += even.column[k] == row ? even.value[k] : 0;
            radius += even.column[k] == row ? 0 : fabs(even.value[k]);
        }
        *left = fmin(*left, centre - radius);
        *right = fmax(*right, centre + radius);
    }
    arena_release(arena, mark);
    return MSS_OK;
}

void strip_from_vectors(size_t n, size_t width, size_t count, const double *vectors,
                        double *strip) {
    for (size_t i = 0; i < n; i++)
        for (size_t c = 0; c < width; c++)
            strip[i * width + c] = c < count ? vectors[c * n + i] : 0;
}

void strip_to_vectors(size_t n, size_t width, size_t count, const double *strip, double *vectors) {
    for (size_t i = 0; i < n; i++)
        for (size_t c = 0; c < count; c++)
            vectors[c * n + i] = strip[i * width + c];
}

double long_dot(size_t count, const double *a, const double *b) {
    return cblas_ddot((int)count, a, 1, b, 1);
}

void long_add(size_t count, double factor, const double *values, double *sum) {
    cblas_daxpy((int)count, factor, values, 1, sum, 1);
}

void fill_scattered(size_t count, uint64_t *state, double *values) {
    for (size_t k = 0; k < count; k++) {
        *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
        values[k] = (double)(int64_t)(*state >> 11) * 0x1p-52 - 1;
    }
}
