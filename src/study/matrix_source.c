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

static mss_status not_finite(const MatrixSource *source, Entry entry) {
    return source->line == 0
               ? BAD_FILE(source, "entry (%u, %u) is not finite", entry.row + 1, entry.column + 1)
               : BAD_LINE(source, "entry (%u, %u) is not finite", entry.row + 1, entry.column + 1);
}

static mss_status add_to_dense(const MatrixSource *source, Entry entry) {
    DataMatrix *matrix = source->matrix;
    const size_t k = entry.row * matrix->columns + entry.column;
    if (cimag(entry.value) != 0 && !matrix->imaginary &&
        !(matrix->imaginary = NEW(source->arena, double, matrix->rows * matrix->columns)))
        return NO_MEMORY(source->error);
    if (!is_finite(entry.value + stored_entry(matrix, k)))
        return not_finite(source, entry);
    matrix->computed |= entry.value != 0 && stored_entry(matrix, k) != 0;
    matrix->real[k] += creal(entry.value);
    if (matrix->imaginary)
        matrix->imaginary[k] += cimag(entry.value);
    return MSS_OK;
}

static mss_status make_dense(const MatrixSource *source) {
    DataMatrix *matrix = source->matrix;
    if (!(matrix->real = NEW(source->arena, double, matrix->rows * matrix->columns)))
        return NO_MEMORY(source->error);
    for (size_t k = 0; k < source->list->count; k++)
        TRY(add_to_dense(source, source->list->entries[k]));
    return MSS_OK;
}

static size_t order_of(const DataMatrix *matrix) {
    return larger(matrix->rows, matrix->columns);
}

mss_status start_matrix(const MatrixSource *source, double rows, double columns) {
    if (rows > MAX_DIMENSION || columns > MAX_DIMENSION)
        return BAD_INPUT(source->error,
                         "%s: the matrix is %.0f x %.0f, past the limit of %d on the dimension",
                         source->name, rows, columns, MAX_DIMENSION);
    if (rows < 1 || columns < 1)
        return BAD_INPUT(source->error, "%s: the matrix is empty", source->name);
    *source->matrix = (DataMatrix){.rows = (size_t)rows, .columns = (size_t)columns};
    return is_worth_sparse(order_of(source->matrix), 0) ? MSS_OK : make_dense(source);
}

mss_status add_entry(const MatrixSource *source, size_t row, size_t column, Complex value) {
    const DataMatrix *matrix = source->matrix;
    EntryList *list = source->list;
    if (row >= matrix->rows || column >= matrix->columns)
        return DAMAGED(source, "an entry lies outside the matrix");
    const Entry entry = {.row = (uint32_t)row, .column = (uint32_t)column, .value = value};
    if (matrix->real)
        return add_to_dense(source, entry);
    if (!is_finite(value))
        return not_finite(source, entry);
    if (value == 0)
        return MSS_OK;
    if (!GROW(&list->arena, Entry, list->entries, list->count))
        return NO_MEMORY(source->error);
    list->entries[list->count++] = entry;
    return is_worth_sparse(order_of(matrix), list->count) ? MSS_OK : make_dense(source);
}

mss_status finish_matrix(const MatrixSource *source) {
    if (!source->matrix->real)
        TRY_AT(data_from_entries(source->arena, source->list->entries, source->list->count,
                                 source->matrix, source->error),
               source->error, "%s", source->name);
    return MSS_OK;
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
