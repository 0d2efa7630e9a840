/* Square matrices as MATLAB, NumPy, R, pandas and spreadsheets write tables. The last row shows the
 * delimiter and the width. That the result must be square guards the guesses about headings. */
#include "base/limits.h"
#include "study/matrix_file.h"

#include <string.h>

enum { WIDEST = MAX_DIMENSION + 64, LONGEST_CELL = 128 };

typedef struct Row {
    char *text;
    size_t line;
} Row;

typedef struct Sheet {
    MatrixSource *source;
    Row *rows;
    size_t row_count;
    char delimiter; /* a space stands for any run of blanks */
    char decimal, grouping;
    char (*cells)[LONGEST_CELL]; /* of the row last split, without empty ones at either end */
    size_t width;
} Sheet;

static bool is_content(const char *line) {
    line += strspn(line, " \t");
    /* A spreadsheet's error, such as #DIV/0! or #N/A, is no comment. */
    const size_t code = *line == '#' ? 1 + strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0") : 0;
    const bool failed_cell =
        code > 1 && (line[code] == '!' || line[code] == '?' || starts_with(line, "#N/A"));
    return (*line != '#' || failed_cell) && *line != '%' && !starts_with(line, "sep=") &&
           line[strspn(line, " \t,;|\"'[]")] != '\0';
}

static mss_status collect_rows(Sheet *sheet) {
    for (char *line = NULL; (line = next_line(sheet->source));) {
        if (!is_content(line))
            continue;
        for (char *bracket = line; (bracket = strpbrk(bracket, "[]"));)
            *bracket = ' ';
        if (sheet->row_count == WIDEST)
            return BAD_LINE(sheet->source,
                            "the table has more rows than the limit of %d on the dimension",
                            MAX_DIMENSION);
        sheet->rows[sheet->row_count++] = (Row){.text = line, .line = sheet->source->line};
    }
    return sheet->row_count > 0 ? MSS_OK
                                : BAD_INPUT(sheet->source->error, "%s: the file holds no numbers",
                                            sheet->source->name);
}

static char find_delimiter(const char *row) {
    size_t end = strlen(row);
    while (end > 0 && strchr(" \t;", row[end - 1]))
        end--;
    bool quoted = false, comma = false, blank = false;
    for (size_t at = strspn(row, " \t"); at < end; at++) {
        quoted ^= row[at] == '"';
        if (!quoted && (row[at] == ';' || row[at] == '|'))
            return row[at];
        comma |= !quoted && row[at] == ',';
        /* Blanks between two numbers, with no comma beside them. */
        if (!quoted && at > 0 && is_space(row[at]) &&
            (is_digit(row[at - 1]) || row[at - 1] == '"')) {
            const char *next = row + at + strspn(row + at, " \t");
            blank |= is_digit(next[minus_length(next)]) || *next == '"';
        }
    }
    return comma && !blank ? ',' : ' ';
}

static bool ends_cell(const Sheet *sheet, char c) {
    return sheet->delimiter == ' ' ? is_space(c) || c == ';'
                                   : c == sheet->delimiter || (c == ';' && sheet->delimiter == ',');
}

/* Returns how many empty cells came first. */
static size_t split(Sheet *sheet, const Row *row) {
    size_t count = 0, skipped = 0;
    sheet->width = 0;
    sheet->source->line = row->line;
    for (const char *at = row->text; *at && count < WIDEST; at += *at != '\0') {
        char *cell = sheet->cells[count];
        size_t length = 0;
        for (bool quoted = false; *at && (quoted || !ends_cell(sheet, *at)); at++) {
            quoted ^= *at == '"';
            if (*at != '"' && (length > 0 || (!is_space(*at) && *at != '\'')) &&
                length + 1 < LONGEST_CELL)
                cell[length++] = *at;
        }
        if (length + 1 == LONGEST_CELL)
            cell[length - 1] = '?'; /* cut short, so no number */
        while (length > 0 && (is_space(cell[length - 1]) || cell[length - 1] == '\''))
            length--;
        cell[length] = '\0';
        skipped += length == 0 && count == 0 && sheet->delimiter != ' ';
        count += length > 0 || (count > 0 && sheet->delimiter != ' ');
        sheet->width = length > 0 ? count : sheet->width;
    }
    return skipped;
}

/* Whether the mark stands only between groups of three digits, as in 1,234,567. */
static bool groups_thousands(const char *cell, char mark) {
    const char *at = cell + (*cell == '+' ? 1 : minus_length(cell));
    const size_t lead = strspn(at, "0123456789");
    if (lead == 0 || lead > 3 || *at == '0' || at[lead] != mark)
        return false;
    for (at += lead; *at == mark; at += 4)
        if (strspn(at + 1, "0123456789") != 3)
            return false;
    return !strchr(at, mark) && !strpbrk(at, "eEdD");
}

static bool cell_number(const Sheet *sheet, const char *cell, Complex *value) {
    char plain[LONGEST_CELL];
    size_t length = 0;
    const char grouping = (char)(groups_thousands(cell, ' ') ? ' ' : sheet->grouping);
    if (strchr(cell, grouping) && !groups_thousands(cell, grouping))
        return false;
    for (; *cell; cell++)
        if (*cell != grouping)
            plain[length++] = (char)(*cell == sheet->decimal ? '.' : *cell);
    plain[length] = '\0';
    return parse_number(plain, value);
}

/* A mark that cannot be one of thousands is the decimal mark. */
static mss_status find_decimal_mark(Sheet *sheet) {
    bool decimal_point = false, decimal_comma = false, any_point = false;
    const Row *doubtful = NULL;
    for (const Row *row = sheet->rows; row < sheet->rows + sheet->row_count; row++) {
        if (!strchr(row->text, sheet->delimiter == ',' ? '"' : ',') &&
            (decimal_point || !strchr(row->text, '.')))
            continue;
        split(sheet, row);
        for (size_t k = 0; k < sheet->width; k++) {
            const char *cell = sheet->cells[k];
            if (strpbrk(cell, "abcfghklmnopqrstuvwxyzABCFGHKLMNOPQRSTUVWXYZ"))
                continue;
            any_point |= strchr(cell, '.') != NULL;
            decimal_point |= strchr(cell, '.') && !groups_thousands(cell, '.');
            decimal_comma |= strchr(cell, ',') && !groups_thousands(cell, ',');
            doubtful = !doubtful && strchr(cell, ',') ? row : doubtful;
        }
    }
    const bool comma = decimal_comma || (doubtful && !any_point && sheet->delimiter == ';');
    sheet->decimal = comma ? ',' : '.';
    sheet->grouping = comma ? '.' : ',';
    if (!doubtful || comma || decimal_point)
        return MSS_OK;
    sheet->source->line = doubtful->line;
    return BAD_LINE(sheet->source,
                    "the comma in a number such as 1,234 may mark decimals or thousands; save the "
                    "table with decimal points and without separators");
}

/* The first cell from `first` on that is no number; the width if all are. */
static size_t first_text(const Sheet *sheet, size_t first) {
    Complex value = 0;
    while (first < sheet->width && cell_number(sheet, sheet->cells[first], &value))
        first++;
    return first;
}

/* Whether the row's cells count up from 0, as pandas names columns. */
static bool counts_up(const Sheet *sheet) {
    for (size_t k = 0; k < sheet->width; k++) {
        char expected[24];
        format_into(expected, sizeof expected, "%zu", k);
        if (strcmp(sheet->cells[k], expected) != 0)
            return false;
    }
    return true;
}

/* Whether the last rows' first cells are all text, or count up. */
static bool has_row_names(Sheet *sheet, size_t order, bool *numbered) {
    bool named = true;
    Complex value = 0, start = 0;
    *numbered = true;
    for (size_t i = 0; i < order; i++) {
        split(sheet, &sheet->rows[sheet->row_count - order + i]);
        const bool number = cell_number(sheet, sheet->cells[0], &value);
        start = i == 0 ? value : start;
        named &= !number;
        *numbered &= number && (start == 0 || start == 1) && value == start + (double)i;
    }
    return named || *numbered;
}

static bool is_mostly_numbers(Sheet *sheet, size_t row) {
    Complex value = 0;
    size_t numbers = 0;
    split(sheet, &sheet->rows[row]);
    for (size_t k = 0; k < sheet->width; k++)
        numbers += cell_number(sheet, sheet->cells[k], &value);
    return 2 * numbers > sheet->width;
}

/* Whether the last `order` rows can be the matrix, and those before them headings. */
static bool has_only_headings(Sheet *sheet, size_t order) {
    const size_t first = sheet->row_count - order;
    for (size_t i = 0; i < first; i++)
        if (is_mostly_numbers(sheet, i) &&
            !(i + 1 == first && sheet->width == order && order > 1 && counts_up(sheet)))
            return false;
    return is_mostly_numbers(sheet, first) || first_text(sheet, 1) > 1 || first_text(sheet, 0) > 0;
}

static mss_status read_rows(Sheet *sheet, size_t order, size_t names) {
    TRY(start_matrix(sheet->source, (double)order, (double)order));
    const size_t margin = split(sheet, &sheet->rows[sheet->row_count - 1]);
    for (size_t i = 0; i < order; i++) {
        if (split(sheet, &sheet->rows[sheet->row_count - order + i]) != margin ||
            sheet->width != order + names)
            return BAD_LINE(
                sheet->source,
                "this row has %zu entries, and the last has %zu; fill empty cells with 0",
                sheet->width, order + names);
        for (size_t j = 0; j < order; j++) {
            Complex value = 0;
            const char *cell = sheet->cells[j + names];
            if (!cell_number(sheet, cell, &value))
                return BAD_LINE(sheet->source, "'%s' in column %zu is not a finite number%s", cell,
                                j + names + 1, *cell ? "" : "; fill empty cells with 0");
            TRY(add_entry(sheet->source, i, j, value));
        }
    }
    return MSS_OK;
}

/* Names the first row that breaks the pattern, or else the shape. */
static mss_status explain_shape(Sheet *sheet) {
    size_t width = 0, rows = 0, line = 0;
    bool was_named = false;
    for (const Row *row = sheet->rows; row < sheet->rows + sheet->row_count; row++) {
        split(sheet, row);
        const size_t text = first_text(sheet, sheet->width > 1);
        if (rows == 0 && text < sheet->width)
            continue;
        const bool named = first_text(sheet, 0) == 0;
        if (text < sheet->width || (rows > 0 && named && !was_named))
            return BAD_LINE(sheet->source,
                            "'%s' is not a finite number; notes below the matrix must start with #",
                            sheet->cells[text < sheet->width ? text : 0]);
        if (rows++ > 0 && sheet->width != width)
            return BAD_LINE(
                sheet->source,
                "this row has %zu entries, and the one before has %zu; fill empty cells with 0",
                sheet->width, width);
        line = rows == 1 ? row->line : line;
        was_named = named;
        width = sheet->width;
    }
    if (rows == 0)
        return BAD_LINE(sheet->source,
                        "no row holds only numbers; separate them by commas, semicolons or blanks");
    sheet->source->line = line;
    return BAD_LINE(
        sheet->source,
        "the numbers that start here form %zu rows of %zu, but the matrix must be square", rows,
        width);
}

mss_status read_delimited(MatrixSource *source) {
    Sheet sheet = {.source = source,
                   .rows = NEW(source->arena, Row, WIDEST),
                   .cells = arena_array(source->arena, WIDEST, LONGEST_CELL)};
    if (!sheet.rows || !sheet.cells)
        return NO_MEMORY(source->error);
    TRY(collect_rows(&sheet));
    sheet.delimiter = find_delimiter(sheet.rows[sheet.row_count - 1].text);
    if (split(&sheet, &sheet.rows[sheet.row_count - 1]) == 0 && sheet.width == 1 &&
        sheet.row_count > 1)
        sheet.delimiter =
            find_delimiter(sheet.rows[sheet.row_count - 2].text); /* a row cut short */
    TRY(find_decimal_mark(&sheet));
    split(&sheet, &sheet.rows[sheet.row_count - 1]);
    const size_t width = sheet.width;
    if (width > MAX_DIMENSION + 1)
        return BAD_LINE(source, "the row has more entries than the limit of %d on the dimension",
                        MAX_DIMENSION);
    bool numbered = false;
    if (width > 1 && width - 1 <= sheet.row_count && has_row_names(&sheet, width - 1, &numbered) &&
        has_only_headings(&sheet, width - 1)) {
        /* Numbers name the rows only under a heading, and one that is not a row itself. */
        if (numbered && width <= sheet.row_count)
            split(&sheet, &sheet.rows[sheet.row_count - width]);
        if (!numbered ||
            (width <= sheet.row_count && (sheet.width < width || first_text(&sheet, 1) == 1) &&
             (width > 2 || first_text(&sheet, 0) == 0)))
            return read_rows(&sheet, width - 1, 1);
    }
    if (width > 0 && width <= sheet.row_count && has_only_headings(&sheet, width))
        return read_rows(&sheet, width, 0);
    return explain_shape(&sheet);
}
