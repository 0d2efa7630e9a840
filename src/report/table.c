#include "report/table.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>

const char *table_keep(mss_table *table, const char *text) {
    const char *copy = text ? arena_substring(&table->arena, text, strlen(text)) : NULL;
    table->failed |= text && !copy;
    return copy;
}

void table_add_column(mss_table *table, Column column) {
    column.heading = table_keep(table, column.heading);
    table->failed =
        table->failed || !GROW(&table->arena, Column, table->columns, table->column_count);
    if (!table->failed)
        table->columns[table->column_count++] = column;
}

void table_add_headings(mss_table *table, const char *words) {
    while (*words) {
        const size_t length = strcspn(words, " ");
        const char *word = arena_substring(&table->arena, words, length);
        table->failed |= !word;
        table_add_column(table, (Column){.heading = word});
        words += length + (words[length] == ' ');
    }
}

/* The first with that heading, or the number of columns. */
static size_t find_column(const mss_table *table, const char *heading) {
    size_t k = 0;
    while (k < table->column_count && strcmp(table->columns[k].heading, heading) != 0)
        k++;
    return k;
}

void table_distinguish_headings(mss_table *table) {
    for (size_t later = 1; !table->headless && !table->failed && later < table->column_count;
         later++) {
        const char *name = table->columns[later].heading, *heading = name;
        const size_t earlier = find_column(table, name);
        if (earlier == later)
            continue;
        while (heading && find_column(table, heading) < table->column_count)
            heading = arena_format(&table->arena, "parameter_%s", heading);
        table->failed = !heading;
        if (table->failed)
            return;
        table->columns[earlier == 0 || table->columns[later].yields_heading ? later : earlier]
            .heading = heading;
        table_note(table, MSS_WARNING,
                   "the result has a column '%s' of its own, so that of the parameter is '%s'",
                   name, heading);
    }
}

/* NULL once the table has failed. */
static Column *next_cell(mss_table *table, ColumnKind kind) {
    if (table->failed)
        return NULL;
    Column *column = &table->columns[table->cursor];
    table->cursor = (table->cursor + 1) % table->column_count;
    table->rows += table->cursor == 0;
    column->kind = kind;
    if (kind == TEXTS)
        table->failed = !GROW(&table->arena, const char *, column->texts, column->count);
    else
        table->failed =
            !GROW(&table->arena, double, column->numbers, column->count) ||
            (kind != NUMBERS && !GROW(&table->arena, double, column->second_parts, column->count));
    return table->failed ? NULL : column;
}

void table_put_text(mss_table *table, const char *text) {
    Column *column = next_cell(table, TEXTS);
    if (!column)
        return;
    const char *last = column->count > 0 ? column->texts[column->count - 1] : NULL;
    column->texts[column->count++] =
        last && strcmp(last, text) == 0 ? last : table_keep(table, text);
}

void table_put_number(mss_table *table, double number) {
    Column *column = next_cell(table, NUMBERS);
    if (column)
        column->numbers[column->count++] = number;
}

static void put_pair(mss_table *table, ColumnKind kind, double first, double second) {
    Column *column = next_cell(table, kind);
    if (column) {
        column->second_parts[column->count] = second;
        column->numbers[column->count++] = first;
    }
}

void table_put_wide(mss_table *table, Wide number) {
    put_pair(table, WIDE_NUMBERS, number.mantissa, number.exponent);
}

void table_put_complex(mss_table *table, Complex number) {
    const bool empty = isnan(creal(number)) || isnan(cimag(number));
    put_pair(table, COMPLEX_NUMBERS, empty ? NAN : creal(number), empty ? NAN : cimag(number));
}

void table_note(mss_table *table, mss_note kind, const char *format, ...) {
    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    format_list(text, sizeof text, format, arguments);
    va_end(arguments);
    for (size_t k = 0; !table->failed && k < table->note_count; k++)
        if (strcmp(table->notes[k].text, text) == 0)
            return;
    const char *kept = table_keep(table, text);
    table->failed = table->failed || !GROW(&table->arena, Note, table->notes, table->note_count);
    if (!table->failed)
        table->notes[table->note_count++] = (Note){.kind = kind, .text = kept};
}

void mss_table_free(mss_table *table) {
    if (table)
        arena_free(&table->arena);
    free(table);
}

size_t mss_table_rows(const mss_table *table) {
    return table ? table->rows : 0;
}

size_t mss_table_columns(const mss_table *table) {
    return table ? table->column_count : 0;
}

const char *mss_table_heading(const mss_table *table, size_t column) {
    return column < mss_table_columns(table) ? table->columns[column].heading : NULL;
}

static const Column *column_with(const mss_table *table, size_t row, size_t column) {
    return row < mss_table_rows(table) && column < table->column_count ? &table->columns[column]
                                                                       : NULL;
}

double mss_table_number(const mss_table *table, size_t row, size_t column) {
    const Column *found = column_with(table, row, column);
    if (!found || found->kind == TEXTS)
        return NAN;
    const size_t index = column_index(found, row);
    return times_power_of_two(found->numbers[index],
                              found->kind == WIDE_NUMBERS ? found->second_parts[index] : 0);
}

double mss_table_imaginary(const mss_table *table, size_t row, size_t column) {
    const Column *found = column_with(table, row, column);
    if (found && found->kind == COMPLEX_NUMBERS)
        return found->second_parts[column_index(found, row)];
    return isnan(mss_table_number(table, row, column)) ? NAN : 0;
}

const char *mss_table_text(const mss_table *table, size_t row, size_t column) {
    const Column *found = column_with(table, row, column);
    return found && found->kind == TEXTS ? found->texts[column_index(found, row)] : NULL;
}

static mss_status check_column(const mss_table *table, size_t column, const void *array,
                               mss_error *error) {
    if (!table || !array)
        return BAD_INPUT(error, "the table or the array is NULL");
    return column < table->column_count
               ? MSS_OK
               : BAD_INPUT(error, "there is no column %zu: the table has %zu, counted from 0",
                           column, table->column_count);
}

mss_status mss_table_numbers(const mss_table *table, size_t column, double *real, double *imaginary,
                             mss_error *error) {
    TRY(check_column(table, column, real, error));
    for (size_t row = 0; row < table->rows; row++) {
        real[row] = mss_table_number(table, row, column);
        if (imaginary)
            imaginary[row] = mss_table_imaginary(table, row, column);
    }
    return MSS_OK;
}

mss_status mss_table_texts(const mss_table *table, size_t column, const char **texts,
                           mss_error *error) {
    TRY(check_column(table, column, texts, error));
    for (size_t row = 0; row < table->rows; row++)
        texts[row] = mss_table_text(table, row, column);
    return MSS_OK;
}

int mss_table_contradicted(const mss_table *table) {
    return table && table->contradicted;
}

const char *mss_table_note(const mss_table *table, mss_note kind, size_t index) {
    for (size_t k = 0; table && k < table->note_count; k++)
        if (table->notes[k].kind == kind && index-- == 0)
            return table->notes[k].text;
    return NULL;
}
