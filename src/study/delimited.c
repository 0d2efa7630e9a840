/* Square matrices as MATLAB, NumPy, Julia, R, pandas and spreadsheets write tables. The last row
 * shows the width, and so where the matrix starts. What is above it or to its left is dropped only
 * if it cannot be data. */
#include "expr/parse.h"
#include "study/matrix_formats.h"
#include "study/text_table.h"

#include <string.h>

/* The first cell from `first` on that is no number; the width if all are. */
static size_t first_text(const TextTable *table, size_t first) {
    Complex value = 0;
    while (first < table->width && cell_number(table, table->cells[first], &value))
        first++;
    return first;
}

static bool is_among(const char *cell, const char *const *words, size_t count) {
    for (size_t k = 0; k < count; k++)
        if (same_ignoring_case(cell, words[k]))
            return true;
    return false;
}

/* Whether it is a number, or what a program puts in the place of one. Na is sodium. */
static bool is_value(const TextTable *table, const char *cell) {
    static const char *const gaps[] = {"nan",  "inf",  "infinity", "na",      "n/a",
                                       "<na>", "null", "none",     "missing", "∞"};
    return cell_number(table, cell, &(Complex){0}) || (*cell == '#' && strpbrk(cell, "!?/")) ||
           (is_among(cell, gaps, COUNT(gaps)) && strcmp(cell, "Na") != 0);
}

/* Whether it is a value, or a formula such as -k or 2*pi. */
static bool could_be_data(const TextTable *table, const char *cell) {
    if (is_value(table, cell))
        return true;
    /* The letters e and i, ranges, sizes and dates (0-4, 2×2, 1/2/2024) and rules are labels. */
    if (!cell[0] || !cell[1] || !cell[strspn(cell, "0123456789-/×")])
        return false;
    if (*cell == '+' || minus_length(cell) > 0)
        return !strchr(" -", cell[1]);
    Arena arena = {0};
    Graph *graph = NULL;
    const bool formula = graph_create(&arena, &graph, NULL) != MSS_OK ||
                         parse_expression(graph, cell, NULL, &(Node){ZERO}, NULL) == MSS_OK;
    arena_free(&arena);
    return formula;
}

static size_t count_data(const TextTable *table) {
    size_t count = 0;
    for (size_t k = 0; k < table->width; k++)
        count += could_be_data(table, table->cells[k]);
    return count;
}

static bool counts_up(const TextTable *table, size_t start) {
    for (size_t k = 0; k < table->width; k++) {
        char expected[24];
        format_into(expected, sizeof expected, "%zu", start + k);
        if (strcmp(table->cells[k], expected) != 0)
            return false;
    }
    return true;
}

/* Whether the row is a number and a star, as MATLAB and Octave print above a matrix. */
static bool is_factor(const char *row, double *factor) {
    row += strspn(row, " \t");
    const char *star = row + number_scan(row, factor);
    const char *end = star + strspn(star, " \t");
    return star > row && *end == '*' && !end[1 + strspn(end + 1, " \t")];
}

/* Whether the row may say in another way that the entries are multiplied. */
static bool hints_at_factor(const char *row) {
    const char *start = row + strspn(row, " \t\"("), *end = row + strlen(row);
    while (end > row && strchr(" \t,;\"", end[-1]))
        end--;
    const size_t times = *start == 'x' && start[1] == ' ' ? 1
                         : *start == '*'                  ? 1
                         : starts_with(start, "×")        ? 2
                                                          : 0;
    const bool leads = times > 0 && is_digit(start[times + strspn(start + times, " ")]);
    const bool starred = end > start && end[-1] == '*' && *start != '*';
    for (end -= starred; end > start && is_space(end[-1]);)
        end--;
    return leads || (starred && end > start && is_digit(end[-1])) ||
           (strpbrk(row, "0123456789") && strcasestr(row, "scale factor"));
}

/* The names of a table that lists entries by their row and column. */
static bool heads_triplets(const TextTable *table) {
    static const char *const rows[] = {"i", "row", "rows"}, *const columns[] = {"j", "col", "cols",
                                                                                "column"};
    return table->width == 3 && is_among(table->cells[0], rows, COUNT(rows)) &&
           is_among(table->cells[1], columns, COUNT(columns)) &&
           !same_ignoring_case(table->cells[2], "k");
}

/* Some headings change what the numbers under them mean. */
static mss_status read_headings(TextTable *table, size_t order, double *factor) {
    for (size_t i = 0; i + order < table->row_count; i++) {
        const char *text = table->rows[i].text;
        double number = 1;
        text_table_split(table, i);
        if (is_factor(text, &number))
            *factor *= number;
        else if (hints_at_factor(text))
            return BAD_LINE(table->source,
                            "this line may be a factor for the matrix; remove it, and put the "
                            "factor into the study, as in 1e3*A");
        else if (heads_triplets(table))
            return BAD_LINE(table->source, "the table lists entries by row and column; save it as "
                                           "Matrix Market, or as a full matrix");
    }
    return MSS_OK;
}

/* Whether the first `count` rows are titles or headings above rows of the given width. */
static bool are_headings(TextTable *table, size_t count, size_t width) {
    for (size_t i = 0; i < count; i++) {
        if (is_factor(table->rows[i].text, &(double){0}) || hints_at_factor(table->rows[i].text))
            continue;
        text_table_split(table, i);
        if (2 * count_data(table) > table->width ||
            (table->width == width && is_value(table, table->cells[0])))
            return false;
    }
    return true;
}

/* The first cells of the last rows. */
typedef struct RowNames {
    size_t numbers, data; /* how many are, and how many could be */
    bool counted;         /* they count up from 0 or 1 */
    bool shuffle_heading; /* they are the heading's names in another order */
    bool repeat_heading;  /* they are the last cells of the row above them */
} RowNames;

static mss_status read_row_names(TextTable *table, size_t order, RowNames *names) {
    const size_t top = table->row_count - order;
    char(*heading)[LONGEST_CELL] = NULL;
    if (top > 0)
        text_table_split(table, top - 1);
    if (top > 0 && table->width >= order &&
        !(heading = arena_copy(table->source->scratch, table->cells + table->width - order, order,
                               LONGEST_CELL)))
        return NO_MEMORY(table->source->error);
    *names = (RowNames){.counted = true, .repeat_heading = heading != NULL};
    Complex value = 0, start = 0;
    size_t in_heading = 0;
    for (size_t i = 0; i < order; i++) {
        text_table_split(table, top + i);
        const bool number = cell_number(table, table->cells[0], &value);
        start = i == 0 ? value : start;
        names->numbers += number;
        names->data += could_be_data(table, table->cells[0]);
        names->counted &= number && (start == 0 || start == 1) && value == start + (double)i;
        names->repeat_heading &= heading && strcmp(heading[i], table->cells[0]) == 0;
        size_t k = 0;
        while (heading && k < order && strcmp(heading[k], table->cells[0]) != 0)
            k++;
        in_heading += heading && k < order;
    }
    names->shuffle_heading = in_heading == order && !names->repeat_heading;
    return MSS_OK;
}

/* Whether the last `order` rows are the matrix with a label before each. With the row above them
 * they may as well be a larger matrix that has a fault in its first row and column. */
static bool is_labelled(TextTable *table, size_t order, const RowNames *names) {
    const size_t top = table->row_count - order;
    if (top == 0)
        return names->data == 0;
    const size_t margin = text_table_split(table, top), indent = text_table_split(table, top - 1);
    const size_t data = count_data(table);
    /* Labels may look like data, as pi and Inf do, if most do not and the heading repeats them. */
    if (names->repeat_heading && names->numbers == 0 && 2 * data <= order &&
        table->width <= order + 1)
        return are_headings(table, top - 1, order + 1);
    if (table->width == order + 1) /* with a word in the corner; a,b over c,1 may be symbols */
        return data == 0 && (names->counted || (names->data == 0 && order > 1)) &&
               are_headings(table, top - 1, order + 1);
    if (table->width != order)
        return (names->data == 0 || (names->counted && table->width < order)) &&
               are_headings(table, top, order + 1);
    /* pandas and R leave the corner empty, or out. */
    const bool counted = order > 1 && (counts_up(table, 0) || counts_up(table, 1));
    const bool fits = counted
                          ? names->counted || names->data == 0
                          : data == 0 && (names->data == 0 || names->counted || indent > margin);
    return fits ? are_headings(table, top - 1, order + 1)
                : names->data == 0 && are_headings(table, top, order + 1);
}

/* Whether the last `order` rows are the matrix. Above it, pandas numbers the columns from 0. */
static bool is_bare(TextTable *table, size_t order) {
    size_t top = table->row_count - order;
    text_table_split(table, top);
    if (count_data(table) == 0)
        return false;
    if (top > 0)
        text_table_split(table, top - 1);
    top -= top > 0 && order > 1 && table->width == order && counts_up(table, 0);
    return are_headings(table, top, order);
}

static mss_status read_rows(TextTable *table, size_t order, size_t names) {
    double factor = 1;
    TRY(read_headings(table, order, &factor));
    TRY(start_matrix(table->source, (double)order, (double)order));
    const size_t margin = text_table_split(table, table->row_count - 1);
    for (size_t i = 0; i < order; i++) {
        if (text_table_split(table, table->row_count - order + i) != margin ||
            table->width != order + names)
            return BAD_LINE(
                table->source,
                "this row has %zu entries, and the last has %zu; fill empty cells with 0",
                table->width, order + names);
        for (size_t j = 0; j < order; j++) {
            Complex value = 0;
            const char *cell = table->cells[j + names];
            if (!cell_number(table, cell, &value))
                return BAD_LINE(table->source, "'%s' in column %zu is not a finite number%s", cell,
                                j + names + 1, *cell ? "" : "; fill empty cells with 0");
            TRY(add_entry(table->source, i, j, factor * value));
            table->source->matrix->computed |= factor != 1;
        }
    }
    return MSS_OK;
}

/* Names the first row that breaks the pattern, or else the shape. */
static mss_status explain_shape(TextTable *table) {
    size_t width = 0, rows = 0, line = 0;
    bool was_named = false;
    for (const Row *row = table->rows; row < table->rows + table->row_count; row++) {
        text_table_split(table, (size_t)(row - table->rows));
        const bool data = could_be_data(table, table->cells[0]);
        const size_t text = first_text(table, table->width > 1 && !data);
        if (rows == 0 && text < table->width && !data)
            continue;
        const bool named = first_text(table, 0) == 0;
        if (text < table->width || (rows > 0 && named && !was_named))
            return BAD_LINE(table->source,
                            "'%s' is not a finite number; start the line with # if it is a note",
                            table->cells[text < table->width ? text : 0]);
        if (rows++ > 0 && table->width != width)
            return BAD_LINE(
                table->source,
                "this row has %zu entries, and the one before has %zu; fill empty cells with 0",
                table->width, width);
        line = rows == 1 ? row->line : line;
        was_named = named;
        width = table->width;
    }
    if (rows == 0)
        return BAD_LINE(table->source,
                        "no row holds only numbers; separate them by commas, semicolons or blanks");
    table->source->line = line;
    if (rows == width)
        return BAD_LINE(table->source,
                        "a line above this one may be data; start it with # if it is a note");
    return BAD_LINE(
        table->source,
        "the numbers that start here form %zu rows of %zu, but the matrix must be square", rows,
        width);
}

/* MATLAB prints a wide matrix in blocks of columns, and a sparse one as (i,j) and a value. */
static mss_status refuse_pieces(TextTable *table) {
    const char *last = table->rows[table->row_count - 1].text;
    last += strspn(last, " \t");
    const size_t place = *last == '(' ? 1 + strspn(last + 1, "0123456789, ") : 0;
    size_t blocks = 0;
    for (size_t i = 0; i < table->row_count; i++) {
        const char *text = table->rows[i].text + strspn(table->rows[i].text, " \t");
        blocks += starts_with(text, "Column") && is_digit(text[strspn(text, "Columns ")]);
    }
    if (blocks < 2 && !(place > 0 && last[place] == ')' && memchr(last, ',', place)))
        return MSS_OK;
    return BAD_FILE(table->source, "this is a matrix as MATLAB prints it, in pieces; save it as "
                                   ".mat, or by writematrix(full(A))");
}

mss_status read_delimited(MatrixSource *source) {
    TextTable table;
    TRY(text_table_open(source, &table));
    text_table_split(&table, table.row_count - 1);
    const size_t width = table.width;
    if (width > MAX_DENSE_DIMENSION + 1)
        return BAD_LINE(source, "the row has more entries than the limit of %d on the dimension",
                        MAX_DENSE_DIMENSION);
    TRY(refuse_pieces(&table));
    RowNames names = {0};
    if (width > 1 && width - 1 <= table.row_count) {
        TRY(read_row_names(&table, width - 1, &names));
        const bool labelled = is_labelled(&table, width - 1, &names);
        if (labelled && names.shuffle_heading)
            return BAD_FILE(source, "the rows and the columns have the same names, in different "
                                    "orders; sort them alike");
        if (labelled)
            return read_rows(&table, width - 1, 1);
    }
    if (width > 1 && width <= table.row_count) {
        const size_t margin = text_table_split(&table, table.row_count - 1);
        const size_t indent = text_table_split(&table, table.row_count - width);
        const bool open_corner = table.width + 1 == width && indent > margin;
        if (open_corner || (table.width == width && !could_be_data(&table, table.cells[0]) &&
                            (names.repeat_heading || names.numbers == 0)))
            return BAD_LINE(
                source, "this row and the first column may be labels or entries; remove labels, "
                        "and write each entry as a number, 0 too");
    }
    if (width > 0 && width <= table.row_count && is_bare(&table, width))
        return read_rows(&table, width, 0);
    return explain_shape(&table);
}
