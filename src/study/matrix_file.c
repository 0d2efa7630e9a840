#include "study/matrix_file.h"

#include "base/file.h"
#include "base/limits.h"
#include "expr/scalar.h"
#include "study/decode.h"

#include <string.h>
#include <strings.h>

char *next_line(MatrixSource *source) {
    if (!source->next || !*source->next)
        return NULL;
    source->line++;
    return strsep(&source->next, "\n");
}

mss_status start_matrix(const MatrixSource *source, double rows, double columns) {
    if (rows > MAX_DIMENSION || columns > MAX_DIMENSION)
        return BAD_INPUT(source->error,
                         "%s: the matrix is %.0f x %.0f, past the limit of %d on the dimension",
                         source->name, rows, columns, MAX_DIMENSION);
    if (rows < 1 || columns < 1)
        return BAD_INPUT(source->error, "%s: the matrix is empty", source->name);
    *source->matrix = (DataMatrix){.rows = (size_t)rows,
                                   .columns = (size_t)columns,
                                   .real = NEW(source->arena, double, (size_t)(rows * columns))};
    return source->matrix->real ? MSS_OK : NO_MEMORY(source->error);
}

mss_status add_entry(const MatrixSource *source, size_t row, size_t column, Complex value) {
    DataMatrix *matrix = source->matrix;
    const size_t k = row * matrix->columns + column;
    if (cimag(value) != 0 && !matrix->imaginary &&
        !(matrix->imaginary = NEW(source->arena, double, matrix->rows * matrix->columns)))
        return NO_MEMORY(source->error);
    if (is_finite(value +
                  complex_from(matrix->real[k], matrix->imaginary ? matrix->imaginary[k] : 0))) {
        matrix->real[k] += creal(value);
        if (matrix->imaginary)
            matrix->imaginary[k] += cimag(value);
        return MSS_OK;
    }
    if (source->line == 0)
        return BAD_INPUT(source->error, "%s: entry (%zu, %zu) is not finite", source->name, row + 1,
                         column + 1);
    return BAD_LINE(source, "entry (%zu, %zu) is not finite", row + 1, column + 1);
}

/* One signed part; NULL if there is none. */
static const char *parse_part(const char *at, bool needs_sign, double *value, bool *imaginary) {
    at += strspn(at, " ");
    const bool plus = *at == '+';
    const size_t minus = minus_length(at + plus);
    if (needs_sign && !plus && !minus)
        return NULL;
    at += plus + minus;
    at += strspn(at, " ");
    const size_t digits = number_scan(at, value);
    *value = minus ? -*value : *value;
    *imaginary = at[digits] == 'i' || at[digits] == 'j';
    return digits > 0 ? at + digits + *imaginary : NULL;
}

bool parse_number(const char *text, Complex *value) {
    const bool bracketed = *text == '(';
    double first = 0, second = 0;
    bool imaginary = false;
    const char *at = parse_part(text + bracketed, false, &first, &imaginary);
    *value = imaginary ? complex_from(0, first) : first;
    if (at && !imaginary && *at && *at != ')') {
        at = parse_part(at, true, &second, &imaginary);
        *value = complex_from(first, second);
        at = imaginary ? at : NULL;
    }
    /* Round a real number, parentheses are an accountant's minus sign. */
    return at && strcmp(at, bracketed ? ")" : "") == 0 && (imaginary || !bracketed);
}

mss_status matrix_parse(Arena *arena, const char *name, Text *contents, DataMatrix *matrix,
                        mss_error *error) {
    MatrixSource source = {
        .arena = arena, .name = name, .next = contents->bytes, .matrix = matrix, .error = error};
    if (contents->length > 0 && starts_with(contents->bytes, "\x93NUMPY"))
        return read_npy(&source, contents->length);
    if (contents->length > 0 &&
        (starts_with(contents->bytes, "PK\3\4") || starts_with(contents->bytes, "\x1f\x8b") ||
         starts_with(contents->bytes, "MATLAB ")))
        return BAD_INPUT(error,
                         "%s is a compressed, spreadsheet or MATLAB file; save the matrix as "
                         "Matrix Market, CSV or .npy",
                         name);
    TRY(decode_text(name, contents, error));
    source.next = contents->bytes;
    const char *start = source.next + strspn(source.next, " \t\n");
    if (*start == '%' &&
        strncasecmp(start + strspn(start, "% "), "MatrixMarket", strlen("MatrixMarket")) == 0)
        return read_market(&source);
    if (same_ignoring_case(path_ending(name), "mtx"))
        return BAD_INPUT(error,
                         "%s:1: a Matrix Market file starts with a line such as '%%%%MatrixMarket "
                         "matrix coordinate real general'",
                         name);
    return read_delimited(&source);
}

mss_status matrix_load(Arena *arena, const char *path, DataMatrix *matrix, mss_error *error) {
    Text contents = {0};
    mss_status status = file_read(path, MAX_MATRIX_MEBIBYTES, &contents, error);
    if (status == MSS_OK)
        status = matrix_parse(arena, path, &contents, matrix, error);
    text_free(&contents);
    return status;
}
