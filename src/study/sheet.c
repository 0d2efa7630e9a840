#include "study/sheet.h"

#include <string.h>

static bool is_content(const char *line) {
    line += strspn(line, " \t");
    /* A spreadsheet's error, such as #DIV/0! or #N/A, is no comment. */
    const size_t code = *line == '#' ? 1 + strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0") : 0;
    const bool failed_cell =
        code > 1 && (line[code] == '!' || line[code] == '?' || starts_with(line, "#N/A"));
    return (*line != '#' || failed_cell) && *line != '%' && !starts_with(line, "sep=") &&
           !starts_with(line, "```") && line[strspn(line, " \t,;|\"'[]")] != '\0';
}

/* MATLAB and Julia print 1.0 + 2.0i with blanks, which must not part it. */
static void close_up_complex(char *line) {
    char *out = line;
    for (const char *at = line; *at;) {
        const char *sign = at + strspn(at, " ");
        const size_t length = *sign == '+' ? 1 : minus_length(sign);
        const char *number = sign + length + strspn(sign + length, " ");
        const size_t digits = length > 0 && sign > at ? number_scan(number, &(double){0}) : 0;
        if (digits > 0 && number > sign + length &&
            (number[digits] == 'i' || number[digits] == 'j')) {
            *out++ = *sign == '+' ? '+' : '-';
            at = number;
        }
        for (const char *end = at < sign ? sign : at + 1; at < end;)
            *out++ = *at++;
    }
    *out = '\0';
}

/* R prints [,1] above a column and [1,] before a row. They become plain labels. */
static void mend_r_labels(char *line) {
    for (char *at = line; (at = strchr(at, '[')); at++) {
        char *end = at + 1 + strspn(at + 1, "0123456789,");
        if (*end == ']' && (at[1] == ',' || end[-1] == ',')) {
            *at = at[1] == ',' ? 'c' : 'r';
            *(at[1] == ',' ? at + 1 : end - 1) = '_';
        }
    }
}

static mss_status collect_rows(Sheet *sheet) {
    const bool from_r = strstr(sheet->source->next, "[,1]");
    for (char *line = NULL; (line = next_line(sheet->source));) {
        if (!is_content(line))
            continue;
        if (from_r)
            mend_r_labels(line);
        if (strpbrk(line, "ij"))
            close_up_complex(line);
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

size_t sheet_split(Sheet *sheet, size_t index) {
    const Row *row = &sheet->rows[index];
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

bool cell_number(const Sheet *sheet, const char *cell, Complex *value) {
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
        sheet_split(sheet, (size_t)(row - sheet->rows));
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

mss_status sheet_open(MatrixSource *source, Sheet *sheet) {
    *sheet = (Sheet){.source = source,
                     .rows = NEW(source->scratch, Row, WIDEST),
                     .cells = arena_array(source->scratch, WIDEST, LONGEST_CELL)};
    if (!sheet->rows || !sheet->cells)
        return NO_MEMORY(source->error);
    TRY(collect_rows(sheet));
    const size_t last = sheet->row_count - 1;
    sheet->delimiter = find_delimiter(sheet->rows[last].text);
    if (sheet_split(sheet, last) == 0 && sheet->width == 1 && last > 0)
        sheet->delimiter = find_delimiter(sheet->rows[last - 1].text); /* a row cut short */
    return find_decimal_mark(sheet);
}
