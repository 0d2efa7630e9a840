/* The Matrix Market format. */
#include "study/matrix_formats.h"

#include <math.h>
#include <string.h>
#include <strings.h>

typedef enum Symmetry { GENERAL, SYMMETRIC, SKEW, HERMITIAN } Symmetry;

typedef struct Market {
    MatrixSource *source;
    char *rest; /* of the current line */
    bool coordinate;
    size_t parts; /* numbers in a value: 0 for a pattern */
    Symmetry symmetry;
    bool triangle_seen[2];
} Market;

static const char *word_on_line(Market *m) {
    const char *word = NULL;
    while ((word = strsep(&m->rest, " \t")) && !*word)
        continue;
    return word;
}

/* NULL at the end of the file. */
static const char *next_word(Market *m) {
    for (;;) {
        const char *word = word_on_line(m);
        if (word && *word != '%' && *word != '#')
            return word;
        m->rest = next_line(m->source);
        if (!m->rest)
            return NULL;
    }
}

static mss_status read_banner_word(Market *m, const char *const *choices, size_t count,
                                   size_t *choice) {
    const char *word = word_on_line(m);
    for (*choice = 0; word && *choice < count; ++*choice)
        if (same_ignoring_case(word, choices[*choice]))
            return MSS_OK;
    return BAD_LINE(m->source, "the banner has '%.40s' where a word such as '%s' belongs",
                    word ? word : "", choices[0]);
}

static bool is_banner(const char *line) {
    line += strspn(line, " \t");
    return *line == '%' &&
           strncasecmp(line + strspn(line, "% "), "MatrixMarket", strlen("MatrixMarket")) == 0;
}

/* Only comments may come before the banner. */
bool is_market(const char *text) {
    while (*(text += strspn(text, " \t\n")) && strchr("%#", *text) && !is_banner(text))
        text += strcspn(text, "\n");
    return is_banner(text);
}

static mss_status read_banner(Market *m) {
    static const char *const objects[] = {"matrix"}, *const formats[] = {"coordinate", "array"};
    static const char *const fields[] = {"real",    "double", "integer", "unsigned-integer",
                                         "complex", "pattern"};
    static const char *const symmetries[] = {"general", "symmetric", "skew-symmetric", "hermitian"};
    do
        m->rest = next_line(m->source);
    while (m->rest && !is_banner(m->rest));
    m->rest += m->rest ? strspn(m->rest, "% \t") : 0;
    word_on_line(m);
    size_t choice = 0;
    TRY(read_banner_word(m, objects, COUNT(objects), &choice));
    TRY(read_banner_word(m, formats, COUNT(formats), &choice));
    m->coordinate = choice == 0;
    TRY(read_banner_word(m, fields, COUNT(fields) - !m->coordinate, &choice));
    m->parts = choice == 5 ? 0 : choice == 4 ? 2 : 1;
    TRY(read_banner_word(m, symmetries, COUNT(symmetries), &choice));
    m->symmetry = (Symmetry)choice;
    m->rest = NULL;
    return MSS_OK;
}

static mss_status read_real(Market *m, double *value) {
    const char *word = next_word(m);
    Complex number = 0;
    if (!word)
        return BAD_LINE(m->source,
                        "the file ends before all the entries that its size line announces");
    if (!parse_number(word, &number) || cimag(number) != 0)
        return BAD_LINE(m->source, "'%.40s' is not a finite number%s", word,
                        strchr(word, ',') ? "; Matrix Market has decimal points and no commas"
                                          : "");
    *value = creal(number);
    return MSS_OK;
}

static mss_status read_whole(Market *m, const char *what, double least, double most,
                             double *value) {
    TRY(read_real(m, value));
    if (*value != floor(*value) || *value < least || *value > most)
        return BAD_LINE(m->source, "%s must be a whole number from %.0f to %.0f, not %g", what,
                        least, most, *value);
    return MSS_OK;
}

static mss_status read_entry(Market *m, size_t row, size_t column) {
    double part[2] = {1, 0};
    for (size_t k = 0; k < m->parts; k++)
        TRY(read_real(m, &part[k]));
    const Complex value = complex_from(part[0], part[1]), mirrored = m->symmetry == SKEW ? -value
                                                                     : m->symmetry == HERMITIAN
                                                                         ? conj(value)
                                                                         : value;
    TRY(add_entry(m->source, row, column, value));
    if (m->symmetry == GENERAL)
        return MSS_OK;
    if (row == column)
        return value == mirrored
                   ? MSS_OK
                   : BAD_LINE(m->source,
                              "this diagonal entry does not fit the symmetry in the banner");
    m->triangle_seen[row < column] = true;
    if (m->triangle_seen[row > column])
        return BAD_LINE(m->source, "a symmetric file lists one triangle, but this has both; call "
                                   "it 'general' in the banner");
    return add_entry(m->source, column, row, mirrored);
}

static mss_status read_coordinates(Market *m, double rows, double columns) {
    double count = 0, row = 0, column = 0;
    TRY(read_whole(m, "the number of entries", 0, 1e15, &count));
    for (uint64_t k = 0; k < (uint64_t)count; k++) {
        TRY(read_whole(m, "a row", 1, rows, &row));
        TRY(read_whole(m, "a column", 1, columns, &column));
        TRY(read_entry(m, (size_t)row - 1, (size_t)column - 1));
    }
    return MSS_OK;
}

mss_status read_market(MatrixSource *source) {
    Market m = {.source = source};
    double rows = 0, columns = 0;
    TRY(read_banner(&m));
    TRY(read_whole(&m, "the number of rows", 0, 1e15, &rows));
    TRY(read_whole(&m, "the number of columns", 0, 1e15, &columns));
    if (m.symmetry != GENERAL && rows != columns)
        return BAD_LINE(source, "a matrix with a symmetry must be square");
    TRY(start_matrix(source, rows, columns));
    if (m.coordinate)
        TRY(read_coordinates(&m, rows, columns));
    for (size_t j = 0; !m.coordinate && j < (size_t)columns; j++)
        for (size_t i = m.symmetry == GENERAL ? 0 : j + (m.symmetry == SKEW); i < (size_t)rows; i++)
            TRY(read_entry(&m, i, j));
    return next_word(&m) ? BAD_LINE(source, "there are more entries than the size line announces")
                         : MSS_OK;
}
