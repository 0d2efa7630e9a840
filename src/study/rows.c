#include "study/rows.h"

#include "base/limits.h"

#include <string.h>

typedef struct Builder {
    Arena *arena;
    Cells *cells;
    size_t in_row;
    mss_error *error;
} Builder;

bool is_bracketed(const Value *value) {
    return value->kind == LIST || value->text[strspn(value->text, " \n")] == '[';
}

bool has_semicolons(const Value *value) {
    for (size_t k = 0; k < item_count(value); k++)
        if (strchr(item_at(value, k)->text, ';') &&
            (value->kind == SCALAR || !is_bracketed(item_at(value, k))))
            return true;
    return false;
}

static mss_status add_cell(Builder *b, const Value *origin, const char *text, size_t length) {
    Cells *cells = b->cells;
    if (cells->count == MAX_DOCUMENT_VALUES)
        return BAD_VALUE(b->error, origin,
                         "the matrix has more entries than the limit of %d; put it into a file",
                         MAX_DOCUMENT_VALUES);
    const char *kept = text[length] ? arena_substring(b->arena, text, length) : text;
    if (!kept || !GROW(b->arena, Value, cells->cells, cells->count))
        return NO_MEMORY(b->error);
    cells->cells[cells->count++] =
        (Value){.text = kept, .file = origin->file, .line = origin->line};
    b->in_row++;
    return MSS_OK;
}

static mss_status end_row(Builder *b, const Value *origin) {
    Cells *cells = b->cells;
    if (b->in_row == 0)
        return MSS_OK;
    if (cells->rows > 0 && b->in_row != cells->columns)
        return BAD_VALUE(b->error, origin,
                         "the matrix is ragged: row %zu has %zu %s, and row 1 has %zu; give every "
                         "row the same length",
                         cells->rows + 1, b->in_row, b->in_row == 1 ? "entry" : "entries",
                         cells->columns);
    cells->columns = b->in_row;
    cells->rows++;
    b->in_row = 0;
    return MSS_OK;
}

static size_t operator_length(const char *at) {
    if (*at && strchr("+*/^", *at))
        return 1;
    return starts_with(at, "×") || starts_with(at, "·") ? 2 : minus_length(at);
}

/* MATLAB's rule: blanks end an entry unless an operator goes before them, or one follows that is
 * not a sign stuck to what comes next. */
static size_t entry_length(const char *text) {
    bool after_operator = false;
    size_t at = 0;
    for (int depth = 0; text[at] && (depth > 0 || !strchr(",;\n[]", text[at]));) {
        const size_t blanks = strspn(text + at, " \t"),
                     sign = text[at + blanks] == '+' ? 1 : minus_length(text + at + blanks);
        const size_t length = operator_length(text + at + blanks);
        if (blanks > 0 && depth <= 0 && !after_operator &&
            (length == 0 || (sign > 0 && !is_space(text[at + blanks + sign]))))
            break;
        at += blanks;
        if (blanks > 0)
            continue;
        depth += (text[at] == '(') - (text[at] == ')');
        after_operator = length > 0;
        at += larger(length, 1);
    }
    return at;
}

/* Semicolons, line ends and closing brackets end rows. */
static mss_status add_text(Builder *b, const Value *scalar) {
    TRY(require_scalar(scalar, "an entry", b->error));
    for (const char *at = scalar->text; *at;) {
        if (starts_with(at, "...")) {
            at += 3 + strspn(at + 3, " \t\n");
        } else if (strchr(";\n]", *at++)) {
            TRY(end_row(b, scalar));
        } else if (!strchr(" \t,[", at[-1])) {
            const size_t length = entry_length(--at);
            TRY(add_cell(b, scalar, at, length));
            at += length;
        }
    }
    return MSS_OK;
}

static mss_status add_row(Builder *b, const Value *row, bool split_lone) {
    for (size_t k = 0; k < item_count(row); k++) {
        const Value *item = item_at(row, k);
        TRY(require_scalar(item, "an entry", b->error));
        TRY(item_count(row) == 1 && split_lone ? add_text(b, item)
                                               : add_cell(b, item, item->text, strlen(item->text)));
    }
    return end_row(b, row);
}

static mss_status read_cells(Arena *arena, const Value *value, bool split_lone, Cells *cells,
                             mss_error *error) {
    Builder builder = {.arena = arena, .cells = cells, .error = error};
    *cells = (Cells){0};
    if (has_semicolons(value) || (value->kind == SCALAR && is_bracketed(value))) {
        for (size_t k = 0; k < item_count(value); k++)
            TRY(add_text(&builder, item_at(value, k)));
        return end_row(&builder, value);
    }
    if (value->kind != LIST || value->count == 0 || value->items[0]->kind != LIST)
        return add_row(&builder, value, split_lone && value->kind == LIST);
    for (size_t k = 0; k < value->count; k++) {
        if (value->items[k]->kind != LIST || value->items[k]->count == 0)
            return BAD_VALUE(error, value->items[k],
                             "row %zu of the matrix must be a list of entries, like row 1", k + 1);
        TRY(add_row(&builder, value->items[k], value->count > 1));
    }
    return MSS_OK;
}

static bool mentions_states(const Cells *cells) {
    for (size_t k = 0; k < cells->count; k++)
        if (strstr(cells->cells[k].text, "x1") || strstr(cells->cells[k].text, "x2"))
            return true;
    return false;
}

mss_status read_square(Arena *arena, const Value *value, Cells *cells, mss_error *error) {
    TRY(read_cells(arena, value, true, cells, error));
    if (cells->rows == cells->columns && cells->rows > 0)
        return MSS_OK;
    return BAD_VALUE(
        error, value,
        "the matrix has %zu %s of %zu, but must be square; write [[a, b], [c, d]] or [a b; c d]%s",
        cells->rows, cells->rows == 1 ? "row" : "rows", cells->columns,
        mentions_states(cells) ? ", or for expressions in the states {function: [...]}" : "");
}

mss_status read_vector(Arena *arena, const Value *value, size_t expected, Cells *cells,
                       mss_error *error) {
    TRY(read_cells(arena, value, expected != 1, cells, error));
    if (cells->count == 0 || (cells->rows > 1 && cells->columns > 1))
        return BAD_VALUE(error, value, "expected a list of values, such as [1, 2]");
    return MSS_OK;
}
