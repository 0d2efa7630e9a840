#include "study/matrix_source.h"

#include "base/limits.h"
#include "expr/scalar.h"

#include <string.h>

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
    if (row >= matrix->rows || column >= matrix->columns)
        return DAMAGED(source, "an entry lies outside the matrix");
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
    size_t digits = number_scan(at, value);
    if (digits == 0)
        return NULL;
    *value = minus ? -*value : *value;
    at += digits;
    const size_t suffix = starts_with(at, "im") ? 2 : *at == 'i' || *at == 'j';
    *imaginary = suffix > 0;
    if (*at != '/')
        return at + suffix;
    at += 1 + (at[1] == '/'); /* Julia writes 1//2 */
    double denominator = 1;
    digits = number_scan(at, &denominator);
    *value /= denominator;
    return digits > 0 ? at + digits : NULL;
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

bool variable_is_wanted(const MatrixSource *source, Variables *variables, const char *name) {
    enum { MOST_LISTED = 8 };
    if (variables->count++ <= MOST_LISTED)
        format_append(variables->names, sizeof variables->names, "%s%.32s",
                      variables->count > 1 ? ", " : "",
                      variables->count > MOST_LISTED ? "..." : name);
    return (!source->variable || strcmp(source->variable, name) == 0) && variables->matches++ == 0;
}

mss_status check_choice(const MatrixSource *source, const Variables *variables) {
    if (variables->matches == 1)
        return MSS_OK;
    if (variables->count == 0)
        return BAD_FILE(source, "the file holds no variables");
    if (!source->variable)
        return BAD_FILE(source, "the file holds %s; choose one by writing FILE:NAME",
                        variables->names);
    if (variables->matches > 1)
        return BAD_FILE(source, "the file holds '%.80s' twice; save that matrix alone",
                        source->variable);
    return BAD_FILE(source, "there is no '%.80s'; the file holds %s", source->variable,
                    variables->names);
}
