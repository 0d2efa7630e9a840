/* MATLAB's .mat files of version 4: for each variable a header, a name and its columns. matio takes
 * the entries of a sparse one to be sorted, and so misreads what SciPy writes. */
#include "study/binary.h"
#include "study/matrix_formats.h"

typedef enum Form { FULL, TEXT, TRIPLETS } Form;

typedef struct Variable {
    const char *name;
    Form form;
    double rows, columns;
    Numbers values;
    size_t end; /* which may be past the file's */
} Variable;

static bool read_header(const MatrixSource *source, size_t offset, Variable *variable) {
    enum { HEADER = 20, LAST_TYPE = 1052 }; /* its digits: byte order, 0, precision and form */
    static const size_t sizes[] = {8, 4, 4, 2, 2, 1};
    if (offset + HEADER > source->length)
        return false;
    const unsigned char *at = (const unsigned char *)source->next + offset;
    uint64_t header[5];
    const bool big_endian = read_bits(at, 4, false) > LAST_TYPE;
    for (size_t k = 0; k < COUNT(header); k++)
        header[k] = read_bits(at + 4 * k, 4, big_endian);
    const uint64_t type = header[0], precision = type % 1000 / 10, is_complex = header[3],
                   name_size = header[4], start = offset + HEADER + name_size;
    if (type / 1000 != big_endian || precision >= COUNT(sizes) || type % 10 > TRIPLETS ||
        is_complex > 1 || name_size == 0 || start > source->length || source->next[start - 1])
        return false;
    const size_t size = sizes[precision], count = smaller(header[1] * header[2], source->length);
    const unsigned char *data = at + HEADER + name_size;
    *variable = (Variable){.name = source->next + offset + HEADER,
                           .form = (Form)(type % 10),
                           .rows = (double)header[1],
                           .columns = (double)header[2],
                           .values = {.real = data,
                                      .count = count,
                                      .size = size,
                                      .stride = size,
                                      .kind = "ffiiuu"[precision],
                                      .big_endian = big_endian},
                           .end = start + count * size * (1 + is_complex)};
    if (is_complex && variable->end <= source->length)
        variable->values.imaginary = data + count * size;
    return true;
}

bool is_matlab4(const MatrixSource *source) {
    return read_header(source, 0, &(Variable){0});
}

/* The columns hold the row, the column, the real and perhaps the imaginary part. The last row gives
 * the shape. */
static mss_status read_triplets(const MatrixSource *source, const Variable *variable) {
    const Numbers *values = &variable->values;
    const size_t n = (size_t)variable->rows;
    if (n == 0 || variable->columns < 3 || variable->columns > 4)
        return DAMAGED(source, "the sparse matrix has no shape");
    TRY(start_matrix(source, (double)index_at(values, n - 1), (double)index_at(values, 2 * n - 1)));
    for (size_t k = 0; k + 1 < n; k++) {
        const double imaginary = variable->columns == 4 ? creal(number_at(values, 3 * n + k)) : 0;
        TRY(add_entry(source, index_at(values, k) - 1, index_at(values, n + k) - 1,
                      number_at(values, 2 * n + k) + complex_from(0, imaginary)));
    }
    return MSS_OK;
}

mss_status read_matlab4(MatrixSource *source) {
    Variables variables = {0};
    Variable next, chosen = {0};
    for (size_t at = 0; at < source->length; at = next.end) {
        if (!read_header(source, at, &next) || next.end > source->length)
            return DAMAGED(source, "a variable is cut short");
        if (variable_is_wanted(source, &variables, next.name))
            chosen = next;
    }
    TRY(check_choice(source, &variables));
    if (chosen.form == TEXT)
        return BAD_FILE(source, "'%.80s' is text; choose a matrix", chosen.name);
    if (chosen.form == TRIPLETS)
        return read_triplets(source, &chosen);
    TRY(start_matrix(source, chosen.rows, chosen.columns));
    return add_dense(source, &chosen.values, true);
}
