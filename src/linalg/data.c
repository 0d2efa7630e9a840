#include "linalg/data.h"

#include "base/limits.h"

#include <math.h>

/* Below this order, or with more than one entry in so many, dense code is as fast. */
enum { SMALLEST_SPARSE_ORDER = 128, CELLS_PER_ENTRY = 16 };

bool is_worth_sparse(size_t order, size_t entries) {
    return order > MAX_DENSE_DIMENSION ||
           (order >= SMALLEST_SPARSE_ORDER && entries <= order * order / CELLS_PER_ENTRY);
}

mss_status require_dense_size(size_t dimension, const char *what, mss_error *error) {
    return dimension <= MAX_DENSE_DIMENSION
               ? MSS_OK
               : BAD_INPUT(error,
                           "%s takes dense matrices, and %zu states are past their limit of %d",
                           what, dimension, MAX_DENSE_DIMENSION);
}

Complex sparse_data_entry(const DataMatrix *matrix, size_t cell) {
    const size_t row = cell / matrix->columns, column = cell % matrix->columns;
    size_t low = matrix->row_start[row], high = matrix->row_start[row + 1];
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (matrix->column_of[middle] == column)
            return stored_entry(matrix, middle);
        if (matrix->column_of[middle] < column)
            low = middle + 1;
        else
            high = middle;
    }
    return 0;
}

/* A counting sort, which keeps the order of equal keys. `next` has a zero for each key, and one
 * more. */
static void sort_by(bool row, const Entry *entries, const size_t *order, size_t count, size_t keys,
                    size_t *next, size_t *sorted) {
    for (size_t k = 0; k < count; k++)
        next[(row ? entries[k].row : entries[k].column) + 1]++;
    for (size_t key = 0; key < keys; key++)
        next[key + 1] += next[key];
    for (size_t k = 0; k < count; k++) {
        const size_t place = order ? order[k] : k;
        sorted[next[row ? entries[place].row : entries[place].column]++] = place;
    }
}

static void store_sorted(const Entry *entries, const size_t *order, size_t count,
                         DataMatrix *matrix) {
    size_t stored = 0, k = 0;
    for (size_t row = 0; row < matrix->rows; row++) {
        while (k < count && entries[order[k]].row == row) {
            const uint32_t column = entries[order[k]].column;
            Complex sum = 0;
            for (; k < count && entries[order[k]].row == row && entries[order[k]].column == column;
                 k++) {
                matrix->computed |= sum != 0;
                sum += entries[order[k]].value;
            }
            matrix->column_of[stored] = column;
            matrix->real[stored] = creal(sum);
            if (matrix->imaginary)
                matrix->imaginary[stored] = cimag(sum);
            stored += sum != 0;
        }
        matrix->row_start[row + 1] = stored;
    }
}

mss_status data_from_entries(Arena *arena, const Entry *entries, size_t count, DataMatrix *matrix,
                             mss_error *error) {
    bool is_complex = false;
    for (size_t k = 0; k < count; k++)
        is_complex |= cimag(entries[k].value) != 0;
    matrix->row_start = NEW(arena, size_t, matrix->rows + 1);
    matrix->column_of = NEW(arena, uint32_t, count);
    matrix->real = NEW(arena, double, count);
    matrix->imaginary = is_complex ? NEW(arena, double, count) : NULL;
    const ArenaBlock *mark = arena->used;
    size_t *order = NEW(arena, size_t, 2 * count),
           *next = NEW(arena, size_t, matrix->rows + matrix->columns + 2);
    if (!matrix->row_start || !matrix->column_of || !matrix->real ||
        (is_complex && !matrix->imaginary) || !order || !next)
        return NO_MEMORY(error);
    sort_by(false, entries, NULL, count, matrix->columns, next, order + count);
    sort_by(true, entries, order + count, count, matrix->rows, next + matrix->columns + 1, order);
    store_sorted(entries, order, count, matrix);
    arena_release(arena, mark);
    const size_t stored = stored_count(matrix);
    return isfinite(vector_largest(stored, matrix->real)) &&
                   (!is_complex || isfinite(vector_largest(stored, matrix->imaginary)))
               ? MSS_OK
               : BAD_INPUT(error, "an entry is not finite");
}
