/* Tables as CSV, JSON, aligned text and .npy. */
#include "base/file.h"
#include "base/sources.h"
#include "report/table.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>

/* A number past the range of a double keeps its decimal exponent, as in 1.5e+4000. */
static Digits wide_digits(Wide number) {
    const double value = wide_value(number);
    if (isnormal(value) || number.mantissa == 0 || !isfinite(number.mantissa))
        return number_digits(value);
    const long double logarithm = log10l(fabsl(number.mantissa)) + number.exponent * log10l(2),
                      exponent = floorl(logarithm);
    Digits digits;
    format_into(digits.text, sizeof digits.text, "%.15ge%+.0Lf",
                copysign((double)powl(10, logarithm - exponent), number.mantissa), exponent);
    return digits;
}

/* `*plain` tells whether the text is a number that any reader takes. */
static const char *cell_text(const Column *column, size_t row, Digits *digits, bool *plain) {
    const size_t index = column_index(column, row);
    *plain = false;
    if (column->kind == TEXTS)
        return column->texts[index];
    const double number = column->numbers[index],
                 second = column->kind == NUMBERS ? 0 : column->second_parts[index];
    if (isnan(number) || isnan(second))
        return "";
    if (column->kind == COMPLEX_NUMBERS) {
        format_into(digits->text, sizeof digits->text, "%.30s%c%.30si", number_digits(number).text,
                    second < 0 ? '-' : '+', number_digits(fabs(second)).text);
        *digits = second == 0 ? number_digits(number) : *digits;
        *plain = second == 0 && isfinite(number);
        return digits->text;
    }
    *digits = wide_digits((Wide){.mantissa = number, .exponent = second});
    *plain = second == 0 ? isfinite(number)
                         : number == 0 || isnormal(times_power_of_two(number, second));
    return digits->text;
}

const char *table_cell(const Column *column, size_t row, Digits *digits) {
    return cell_text(column, row, digits, &(bool){false});
}

static void write_csv_text(const char *text, FILE *stream) {
    if (!strpbrk(text, ",\"\n\r")) {
        fputs(text, stream);
        return;
    }
    fputc('"', stream);
    for (; *text; text++)
        fwrite(*text == '"' ? "\"\"" : text, 1, *text == '"' ? 2 : 1, stream);
    fputc('"', stream);
}

static void write_json_text(const char *text, FILE *stream) {
    fputc('"', stream);
    for (; *text; text++) {
        if ((unsigned char)*text < ' ')
            fprintf(stream, "\\u%04x", *text);
        else
            fprintf(stream, "%s%c", *text == '"' || *text == '\\' ? "\\" : "", *text);
    }
    fputc('"', stream);
}

/* Writing digits is slow, so a column that repeats its values keeps theirs. */
static const char *remembered_text(const Column *column, size_t row, size_t rows, Digits **memory,
                                   Arena *arena, Digits *digits) {
    enum { MOST_REMEMBERED = 1 << 16 };
    bool plain = false;
    if (row == 0 && column->kind == NUMBERS && column->count < rows &&
        column->count <= MOST_REMEMBERED && column->stride <= 1)
        *memory = NEW(arena, Digits, column->count);
    if (!*memory)
        return cell_text(column, row, digits, &plain);
    Digits *kept = &(*memory)[column_index(column, row)];
    return kept->text[0] ? kept->text : cell_text(column, row, kept, &plain);
}

static mss_status write_csv(const mss_table *table, Arena *arena, FILE *stream, mss_error *error) {
    Digits **memories = NEW(arena, Digits *, table->column_count);
    if (!memories)
        return NO_MEMORY(error);
    for (size_t line = table->headless; line <= table->rows && !ferror(stream); line++) {
        for (size_t k = 0; k < table->column_count; k++) {
            Digits digits;
            const Column *column = &table->columns[k];
            if (line == 0 || column->kind == TEXTS)
                write_csv_text(line == 0 ? column->heading
                                         : column->texts[column_index(column, line - 1)],
                               stream);
            else
                fputs_unlocked(
                    remembered_text(column, line - 1, table->rows, &memories[k], arena, &digits),
                    stream);
            fputc_unlocked(k + 1 < table->column_count ? ',' : '\n', stream);
        }
    }
    return MSS_OK;
}

static void write_json(const mss_table *table, FILE *stream) {
    fputc('[', stream);
    for (size_t row = 0; row < table->rows && !ferror(stream); row++) {
        fprintf(stream, "%s\n  %c", row > 0 ? "," : "", table->headless ? '[' : '{');
        for (size_t k = 0; k < table->column_count; k++) {
            Digits digits;
            bool plain = false;
            const char *text = cell_text(&table->columns[k], row, &digits, &plain);
            fputs(k > 0 ? ", " : "", stream);
            if (!table->headless) {
                write_json_text(table->columns[k].heading, stream);
                fputs(": ", stream);
            }
            if (plain || !*text)
                fputs(plain ? text : "null", stream);
            else
                write_json_text(text, stream);
        }
        fputc(table->headless ? ']' : '}', stream);
    }
    fputs("\n]\n", stream);
}

static size_t display_width(const char *text) {
    size_t width = 0;
    for (; *text; text++)
        width += ((unsigned char)*text & 0xc0) != 0x80;
    return width;
}

static const char *line_cell(const Column *column, size_t line, Digits *digits) {
    return line == 0 ? column->heading : table_cell(column, line - 1, digits);
}

static mss_status write_text(const mss_table *table, Arena *arena, FILE *stream, mss_error *error) {
    size_t *widths = NEW(arena, size_t, table->column_count);
    if (!widths)
        return NO_MEMORY(error);
    Digits digits;
    for (size_t line = table->headless; line <= table->rows && !file_is_interrupted(); line++)
        for (size_t k = 0; k < table->column_count; k++)
            widths[k] =
                larger(widths[k], display_width(line_cell(&table->columns[k], line, &digits)));
    for (size_t line = table->headless; line <= table->rows && !ferror(stream); line++) {
        for (size_t k = 0, owed = 0; k < table->column_count; k++) {
            const char *text = line_cell(&table->columns[k], line, &digits);
            fprintf(stream, "%*s%s", *text ? (int)owed : 0, "", text);
            owed = (*text ? 0 : owed) + widths[k] + 2 - display_width(text);
        }
        fputc('\n', stream);
    }
    for (size_t k = 0; mss_table_note(table, MSS_FINDING, k); k++)
        fprintf(stream, "%s%s\n", k == 0 ? "\n" : "", mss_table_note(table, MSS_FINDING, k));
    return MSS_OK;
}

static mss_status write_npy(const mss_table *table, FILE *stream, mss_error *error) {
    enum { HEADER_BYTES = 128, PREAMBLE = 10 };
    const size_t *shape = table->shape;
    if (shape[0] == 0)
        return BAD_INPUT(error, "only a grid can be written as npy; choose csv or json");
    char header[HEADER_BYTES];
    format_into(header, sizeof header,
                "{'descr': '%cf8', 'fortran_order': False, 'shape': (%zu, %zu, %zu, %zu), }",
                BYTE_ORDER == LITTLE_ENDIAN ? '<' : '>', shape[0], shape[1], shape[2], shape[3]);
    fwrite("\x93NUMPY\1\0", 1, 8, stream);
    fprintf(stream, "%c%c%-*s\n", HEADER_BYTES - PREAMBLE, 0, HEADER_BYTES - PREAMBLE - 1, header);
    fwrite(table->columns[table->column_count - 1].numbers, sizeof(double), table->rows, stream);
    return MSS_OK;
}

static mss_status write_table(const mss_table *table, mss_format format, Arena *arena, FILE *stream,
                              mss_error *error) {
    switch (format) {
    case MSS_CSV: return write_csv(table, arena, stream, error);
    case MSS_JSON: write_json(table, stream); return MSS_OK;
    case MSS_TEXT: return write_text(table, arena, stream, error);
    case MSS_NPY: return write_npy(table, stream, error);
    default: return BAD_INPUT(error, "unknown format %d", (int)format);
    }
}

mss_status mss_table_write(const mss_table *table, mss_format format, FILE *stream,
                           mss_error *error) {
    if (!table || !stream)
        return BAD_INPUT(error, "the table or the stream is NULL");
    Arena arena = {0};
    flockfile(stream);
    mss_status status = write_table(table, format, &arena, stream, error);
    if (fflush(stream) != 0 || ferror(stream))
        status = FAIL(error, MSS_WRITE_FAILED, "cannot write the result: %m");
    funlockfile(stream);
    arena_free(&arena);
    return status;
}

typedef struct Request {
    const mss_table *table;
    mss_format format;
} Request;

static mss_status write_requested(FILE *stream, const void *context, mss_error *error) {
    const Request *request = context;
    return mss_table_write(request->table, request->format, stream, error);
}

mss_status mss_table_save(const mss_table *table, mss_format format, const char *path,
                          mss_error *error) {
    if (!table || !path)
        return BAD_INPUT(error, "the table or the path is NULL");
    TRY(sources_protect(&table->arena, path, error));
    return file_replace(path, write_requested, &(Request){.table = table, .format = format}, error);
}
