/* Arrays of numbers as binary files hold them, and their ways into a matrix. */
#ifndef MSS_STUDY_BINARY_H
#define MSS_STUDY_BINARY_H

#include "study/matrix_source.h"

typedef struct Numbers {
    const unsigned char *real, *imaginary; /* the second is NULL for real numbers */
    size_t count;
    size_t size, stride; /* in bytes: of one part, and from a number to the next */
    char kind;           /* 'f', 'i' or 'u' */
    bool big_endian;
} Numbers;

uint64_t read_bits(const unsigned char *bytes, size_t size, bool big_endian);
Complex number_at(const Numbers *numbers, size_t k);

/* SIZE_MAX for what cannot be an index. */
size_t index_at(const Numbers *numbers, size_t k);

/* These fill a matrix that was started. */
mss_status add_dense(const MatrixSource *source, const Numbers *values, bool by_columns);

/* Compressed sparse rows or columns, of dense blocks. Those of line i are from starts[i] to
 * starts[i + 1] in `indices` and `values`. */
typedef struct Compressed {
    Numbers starts, indices, values;
    size_t block_rows, block_columns;
    bool by_columns;
} Compressed;

mss_status add_compressed(const MatrixSource *source, const Compressed *sparse);

#endif
