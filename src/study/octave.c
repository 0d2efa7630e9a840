/* Octave's text format, in which comments give each variable's name, type and shape. */
#include "study/matrix_formats.h"

#include <math.h>
#include <string.h>

/* What follows "# key:"; NULL for another line. */
static const char *header_value(const char *line, const char *key) {
    if (*line != '#' && *line != '%')
        return NULL;
    line += 1 + strspn(line + 1, " ");
    if (!starts_with(line, key) || line[strlen(key)] != ':')
        return NULL;
    line += strlen(key) + 1;
    return line + strspn(line, " ");
}

static const char *line_after(const char *line) {
    line += strcspn(line, "\n");
    return line + strspn(line, "\n");
}

/* A table's own comments may have a name and a type too, but no shape. */
bool is_octave(const char *text) {
    bool signed_by_octave = false, named = false;
    for (text += strspn(text, "\n"); *text == '#' || *text == '%'; text = line_after(text)) {
        signed_by_octave |= starts_with(text + 1, " Created by Octave");
        named |= header_value(text, "name") && header_value(line_after(text), "type");
        if (named &&
            (signed_by_octave || header_value(text, "rows") || header_value(text, "ndims")))
            return true;
    }
    return false;
}

typedef struct Octave {
    MatrixSource *source;
    const char *rest; /* of the current line */
    const char *type;
    double rows, columns, nonzeros, axes;
} Octave;

/* Whether the variable has no more numbers. */
static bool is_at_end(Octave *o) {
    while (o->rest && !*(o->rest += strspn(o->rest, " \t")))
        o->rest = next_line(o->source);
    return !o->rest || *o->rest == '#' || *o->rest == '%';
}

/* A real number, or (re,im). */
static mss_status read_number(Octave *o, Complex *value) {
    enum { LONGEST_NUMBER = 128 };
    if (is_at_end(o))
        return BAD_LINE(o->source, "the variable ends before all its entries");
    char word[LONGEST_NUMBER];
    const char *start = o->rest;
    const size_t length = strcspn(start, " \t");
    o->rest += length;
    const bool pair = *start == '(' && start[length - 1] == ')';
    const size_t kept = pair ? length - 2 : length;
    format_into(word, sizeof word, "%.*s", (int)smaller(kept, sizeof word), start + pair);
    char *second = word;
    Complex imaginary = 0;
    if (kept >= sizeof word || !parse_number(strsep(&second, ","), value) ||
        pair != (second != NULL) || (second && !parse_number(second, &imaginary)))
        return BAD_LINE(o->source, "'%.*s' is not a finite number", (int)smaller(length, 60),
                        start);
    *value += complex_from(0, creal(imaginary));
    return MSS_OK;
}

static mss_status read_index(Octave *o, double most, double *index) {
    Complex value = 0;
    TRY(read_number(o, &value));
    *index = creal(value);
    return *index >= 1 && *index <= most && value == floor(*index)
               ? MSS_OK
               : BAD_LINE(o->source, "%g is not a whole number from 1 to %.0f", *index, most);
}

static mss_status read_header(Octave *o) {
    const char *const keys[] = {"rows", "columns", "nnz", "ndims"};
    double *const values[] = {&o->rows, &o->columns, &o->nonzeros, &o->axes};
    while (is_at_end(o) && o->rest && !header_value(o->rest, "name")) {
        o->type = header_value(o->rest, "type") ? header_value(o->rest, "type") : o->type;
        for (size_t k = 0; k < COUNT(keys); k++)
            if (header_value(o->rest, keys[k]))
                number_scan(header_value(o->rest, keys[k]), values[k]);
        o->rest = "";
    }
    if ((!strstr(o->type, "matrix") && !strstr(o->type, "scalar")) || strstr(o->type, "struct") ||
        strstr(o->type, "permutation") || (o->axes != 0 && o->axes != 2))
        return BAD_LINE(o->source, "the variable is no numeric matrix with two axes; save full(A)");
    if (o->axes == 0)
        return MSS_OK;
    TRY(read_index(o, UINT32_MAX, &o->rows));
    return read_index(o, UINT32_MAX, &o->columns);
}

static mss_status read_variable(Octave *o) {
    TRY(read_header(o));
    TRY(start_matrix(o->source, o->rows, o->columns));
    const size_t rows = o->source->matrix->rows, columns = o->source->matrix->columns;
    const bool sparse = strstr(o->type, "sparse"), diagonal = strstr(o->type, "diagonal");
    const size_t count = sparse     ? (size_t)fmin(o->nonzeros, UINT32_MAX)
                         : diagonal ? smaller(rows, columns)
                                    : rows * columns;
    for (size_t k = 0; k < count; k++) {
        /* After "ndims" the entries come column by column. */
        size_t place[2] = {diagonal      ? k
                           : o->axes > 0 ? k % rows
                                         : k / columns,
                           diagonal      ? k
                           : o->axes > 0 ? k / rows
                                         : k % columns};
        for (size_t axis = 0; sparse && axis < 2; axis++) {
            double index = 0;
            TRY(read_index(o, axis == 0 ? o->rows : o->columns, &index));
            place[axis] = (size_t)index - 1;
        }
        Complex value = 0;
        TRY(read_number(o, &value));
        TRY(add_entry(o->source, place[0], place[1], value));
    }
    return is_at_end(o) ? MSS_OK
                        : BAD_LINE(o->source, "there are more entries than the comments announce");
}

mss_status read_octave(MatrixSource *source) {
    Variables variables = {0};
    MatrixSource chosen = *source;
    size_t line = 1;
    for (char *at = source->next; *at; line++) {
        const size_t length = strcspn(at, "\n");
        const char *name = header_value(at, "name");
        char word[80];
        format_into(word, sizeof word, "%.*s", name ? (int)strcspn(name, " \t\n") : 0,
                    name ? name : "");
        at += length + (at[length] == '\n');
        if (name && variable_is_wanted(source, &variables, word)) {
            chosen.next = at;
            chosen.line = line;
        }
    }
    TRY(check_choice(source, &variables));
    return read_variable(
        &(Octave){.source = &chosen, .rest = "", .type = "", .rows = 1, .columns = 1});
}
