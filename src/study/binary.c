#include "study/binary.h"

#include <math.h>

uint64_t read_bits(const unsigned char *bytes, size_t size, bool big_endian) {
    uint64_t bits = 0;
    for (size_t k = 0; k < size; k++)
        bits = bits << 8 | bytes[big_endian ? k : size - 1 - k];
    return bits;
}

static double read_value(const Numbers *numbers, const unsigned char *bytes) {
    const uint64_t bits = read_bits(bytes, numbers->size, numbers->big_endian);
    if (numbers->kind == 'f') {
        const union {
            uint64_t bits;
            double value;
        } wide = {.bits = bits};
        const union {
            uint32_t bits;
            float value;
        } narrow = {.bits = (uint32_t)bits};
        return numbers->size == 8 ? wide.value : narrow.value;
    }
    const uint64_t sign = (uint64_t)1 << (8 * larger(numbers->size, 1) - 1);
    return numbers->kind == 'i' && (bits & sign) ? -(double)((~bits & (sign - 1)) + 1)
                                                 : (double)bits;
}

Complex number_at(const Numbers *numbers, size_t k) {
    const size_t offset = k * numbers->stride;
    return complex_from(read_value(numbers, numbers->real + offset),
                        numbers->imaginary ? read_value(numbers, numbers->imaginary + offset) : 0);
}

size_t index_at(const Numbers *numbers, size_t k) {
    const double value = creal(number_at(numbers, k));
    return value >= 0 && value <= UINT32_MAX && value == floor(value) ? (size_t)value : SIZE_MAX;
}

mss_status add_dense(const MatrixSource *source, const Numbers *values, bool by_columns) {
    const size_t rows = source->matrix->rows, columns = source->matrix->columns;
    if (values->count != rows * columns)
        return DAMAGED(source, "the data do not have the length of the array");
    for (size_t k = 0; k < values->count; k++)
        TRY(add_entry(source, by_columns ? k % rows : k / columns,
                      by_columns ? k / rows : k % columns, number_at(values, k)));
    return MSS_OK;
}

static mss_status add_block(const MatrixSource *source, const Compressed *sparse, size_t line,
                            size_t k) {
    const size_t index = smaller(index_at(&sparse->indices, k), UINT32_MAX);
    const size_t rows = sparse->block_rows, columns = sparse->block_columns;
    const size_t top = (sparse->by_columns ? index : line) * rows,
                 left = (sparse->by_columns ? line : index) * columns;
    for (size_t i = 0; i < rows * columns; i++)
        TRY(add_entry(source, top + i / columns, left + i % columns,
                      number_at(&sparse->values, k * rows * columns + i)));
    return MSS_OK;
}

mss_status add_compressed(const MatrixSource *source, const Compressed *sparse) {
    const DataMatrix *matrix = source->matrix;
    if (sparse->block_rows == 0 || matrix->rows % sparse->block_rows != 0 ||
        sparse->block_columns == 0 || matrix->columns % sparse->block_columns != 0)
        return DAMAGED(source, "the blocks do not tile the matrix");
    const size_t lines = sparse->by_columns ? matrix->columns / sparse->block_columns
                                            : matrix->rows / sparse->block_rows;
    const size_t stored = smaller(sparse->indices.count, sparse->values.count / sparse->block_rows /
                                                             sparse->block_columns);
    if (sparse->starts.count != lines + 1 || index_at(&sparse->starts, 0) != 0)
        return DAMAGED(source, "the sparse index does not fit the shape");
    for (size_t line = 0, k = 0; line < lines; line++) {
        const size_t end = index_at(&sparse->starts, line + 1);
        if (end < k || end > stored)
            return DAMAGED(source, "the sparse index does not fit the data");
        for (; k < end; k++)
            TRY(add_block(source, sparse, line, k));
    }
    return MSS_OK;
}
