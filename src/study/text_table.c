#include "study/text_table.h"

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

static mss_status collect_rows(TextTable *table) {
    const bool from_r = strstr(table->source->next, "[,1]");
    for (char *line = NULL; (line = next_line(table->source));) {
        if (!is_content(line))
            continue;
        if (from_r)
            mend_r_labels(line);
        if (strpbrk(line, "ij"))
            close_up_complex(line);
        for (char *bracket = line; (bracket = strpbrk(bracket, "[]"));)
            *bracket = ' ';
        if (table->row_count == WIDEST)
            return BAD_LINE(table->source,
                            "the table has more rows than the limit of %d on the dimension",
                            MAX_DENSE_DIMENSION);
        table->rows[table->row_count++] = (Row){.text = line, .line = table->source->line};
    }
    return table->row_count > 0 ? MSS_OK
                                : BAD_INPUT(table->source->error, "%s: the file holds no numbers",
                                            table->source->name);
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

static bool ends_cell(const TextTable *table, char c) {
    return table->delimiter == ' ' ? is_space(c) || c == ';'
                                   : c == table->delimiter || (c == ';' && table->delimiter == ',');
}

size_t text_table_split(TextTable *table, size_t index) {
    const Row *row = &table->rows[index];
    size_t count = 0, skipped = 0;
    table->width = 0;
    table->source->line = row->line;
    for (const char *at = row->text; *at && count < WIDEST; at += *at != '\0') {
        char *cell = table->cells[count];
        size_t length = 0;
        for (bool quoted = false; *at && (quoted || !ends_cell(table, *at)); at++) {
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
        skipped += length == 0 && count == 0 && table->delimiter != ' ';
        count += length > 0 || (count > 0 && table->delimiter != ' ');
        table->width = length > 0 ? count : table->width;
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

bool cell_number(const TextTable *table, const char *cell, Complex *value) {
    char plain[LONGEST_CELL];
    size_t length = 0;
    const char grouping = (char)(groups_thousands(cell, ' ') ? ' ' : table->grouping);
    if (strchr(cell, grouping) && !groups_thousands(cell, grouping))
        return false;
    for (; *cell; cell++)
        if (*cell != grouping)
            plain[length++] = (char)(*cell == table->decimal ? '.' : *cell);
    plain[length] = '\0';
    return parse_number(plain, value);
}

/* A mark that cannot be one of thousands is the decimal mark. */
static mss_status find_decimal_mark(TextTable *table) {
    bool decimal_point = false, decimal_comma = false, any_point = false;
    const Row *doubtful = NULL;
    for (const Row *row = table->rows; row < table->rows + table->row_count; row++) {
        if (!strchr(row->text, table->delimiter == ',' ? '"' : ',') &&
            (decimal_point || !strchr(row->text, '.')))
            continue;
        text_table_split(table, (size_t)(row - table->rows));
        for (size_t k = 0; k < table->width; k++) {
            const char *cell = table->cells[k];
            if (strpbrk(cell, "abcfghklmnopqrstuvwxyzABCFGHKLMNOPQRSTUVWXYZ"))
                continue;
            any_point |= strchr(cell, '.') != NULL;
            decimal_point |= strchr(cell, '.') && !groups_thousands(cell, '.');
            decimal_comma |= strchr(cell, ',') && !groups_thousands(cell, ',');
            doubtful = !doubtful && strchr(cell, ',') ? row : doubtful;
        }
    }
    const bool comma = decimal_comma || (doubtful && !any_point && table->delimiter == ';');
    table->decimal = comma ? ',' : '.';
    table->grouping = comma ? '.' : ',';
    if (!doubtful || comma || decimal_point)
        return MSS_OK;
    table->source->line = doubtful->line;
    return BAD_LINE(table->source,
                    "the comma in a number such as 1,234 may mark decimals or thousands; save the "
                    "table with decimal points and without separators");
}

mss_status text_table_open(MatrixSource *source, TextTable *table) {
    *table = (TextTable){.source = source,
                         .rows = NEW(source->scratch, Row, WIDEST),
                         .cells = arena_array(source->scratch, WIDEST, LONGEST_CELL)};
    if (!table->rows || !table->cells)
        return NO_MEMORY(source->error);
    TRY(collect_rows(table));
    const size_t last = table->row_count - 1;
    table->delimiter = find_delimiter(table->rows[last].text);
    if (text_table_split(table, last) == 0 && table->width == 1 && last > 0)
        table->delimiter = find_delimiter(table->rows[last - 1].text); /* a row cut short */
    return find_decimal_mark(table);
}
