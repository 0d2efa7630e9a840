#include "study/rows.h"

#include "base/limits.h"
#include "expr/parse.h"

#include <string.h>

typedef struct Builder {
    Arena *arena;
    Cells *cells;
    size_t in_row;
    bool by_lines; /* also the line ends that YAML folds away end rows */
    mss_error *error;
} Builder;

size_t group_length(const char *text) {
    size_t at = 0;
    for (int depth = 0; text[at] && (at == 0 || depth > 0); at++) {
        depth += (text[at] == '(' || text[at] == '[') - (text[at] == ')' || text[at] == ']');
        if (depth == 0 && at > 0)
            return at + 1;
    }
    return 0;
}

size_t array_length(const char *text) {
    if (*text == '[')
        return group_length(text);
    const char *name = text + module_length(text), *open = name + name_length(name);
    const char *list = open + strspn(open, "( \t\n");
    if (*list != '[' || !(starts_with(name, "array(") || starts_with(name, "asarray(")))
        return 0;
    const char *rest = list + group_length(list);
    rest += strspn(rest, ", \t\n");
    /* Other types would round the entries. */
    for (const char *const *type = KEYS(")", "dtype=float)", "dtype=complex)", "dtype=np.float64)",
                                        "dtype=np.complex128)");
         *type; type++)
        if (starts_with(rest, *type))
            return (size_t)(rest - text) + strlen(*type);
    return 0;
}

bool is_bracketed(const Value *value) {
    const char *at = value->text + strspn(value->text, " \n");
    if (value->kind == LIST)
        return true;
    if (*at != '[' && array_length(at) == 0)
        return false;
    at += array_length(at);
    return operator_length(at + strspn(at, " \t\n")) == 0 && *at != '\'' && *at != '.';
}

bool has_semicolons(const Value *value) {
    for (size_t k = 0; k < item_count(value); k++)
        if (strchr(item_at(value, k)->text, ';') &&
            (value->kind == SCALAR || !strchr(item_at(value, k)->text, '[')))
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

/* MATLAB's rule: blanks end an entry unless an operator goes before them, or one follows that is
 * not a sign stuck to what comes next. */
static size_t entry_length(const char *text, const char *blank) {
    bool after_operator = false;
    size_t at = 0;
    for (int depth = 0; text[at] && (depth > 0 || !strchr(",;[]", text[at]));) {
        if (is_letter(text[at]) && text[at + 1] == '[') { /* x[0] is for the parser to refuse */
            at += 1 + group_length(text + at + 1);
            after_operator = false;
            continue;
        }
        const size_t blanks = strspn(text + at, blank),
                     sign = text[at + blanks] == '+' ? 1 : minus_length(text + at + blanks);
        const size_t length = operator_length(text + at + blanks);
        if (depth <= 0 && !after_operator && is_space(text[at]) &&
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

Spacing spacing_of(const Value *scalar) {
    size_t count = 0;
    bool numbers = true, terms = true;
    for (const char *at = scalar->text; *(at += strspn(at, " \t\n")); count++) {
        const size_t length = entry_length(at, " \t\n"), sign = *at == '+' ? 1 : minus_length(at);
        numbers &= length > sign && sign + number_scan(at + sign, &(double){0}) == length;
        terms &= count == 0 || sign > 0;
        at += larger(length, 1);
    }
    return count < 2 ? ONE_ENTRY : numbers ? PLAIN_NUMBERS : terms ? SIGNED_TERMS : MANY_ENTRIES;
}

/* In Python only commas part entries, and only brackets rows. */
static mss_status add_python_list(Builder *b, const Value *scalar) {
    const char *list = strchr(scalar->text, '['), *end = list + group_length(list);
    for (const char *at = list, *start = NULL; at < end;
         at += larger(1, *at == '(' ? group_length(at) : 0)) {
        if (start && (*at == ',' || *at == ']')) {
            TRY(add_cell(b, scalar, start, (size_t)(at - start)));
            start = NULL;
        } else if (!start && !strchr(" \t\n,[]", *at)) {
            start = at;
        }
        if (*at == ']')
            TRY(end_row(b, scalar));
    }
    return MSS_OK;
}

/* Semicolons, line ends and closing brackets end rows. */
static mss_status add_text(Builder *b, const Value *scalar) {
    TRY(require_scalar(scalar, "an entry", b->error));
    const bool unfold = b->by_lines && scalar->lines;
    for (const char *at = unfold ? scalar->lines : scalar->text; *at;) {
        if (starts_with(at, "...")) {
            at += 3 + strspn(at + 3, " \t\n");
        } else if (strchr(";\n]", *at++)) {
            TRY(end_row(b, scalar));
        } else if (!strchr(" \t,[", at[-1])) {
            const size_t length = entry_length(--at, unfold ? " \t\n" : " \t");
            TRY(add_cell(b, scalar, at, length));
            at += length;
        }
    }
    return MSS_OK;
}

static mss_status add_texts(Builder *b, const Value *value) {
    for (size_t k = 0; k < item_count(value); k++) {
        TRY(add_text(b, item_at(value, k)));
        if (b->by_lines && !value->flow)
            TRY(end_row(b, item_at(value, k)));
    }
    return end_row(b, value);
}

static mss_status add_row(Builder *b, const Value *row, bool split_lone) {
    for (size_t k = 0; k < item_count(row); k++) {
        const Value *item = item_at(row, k);
        TRY(require_scalar(item, "an entry", b->error));
        TRY((item_count(row) == 1 && split_lone) || spacing_of(item) == PLAIN_NUMBERS
                ? add_text(b, item)
                : add_cell(b, item, item->text, strlen(item->text)));
    }
    return end_row(b, row);
}

static mss_status read_cells(Arena *arena, const Value *value, bool split_lone, Cells *cells,
                             mss_error *error) {
    Builder builder = {.arena = arena, .cells = cells, .error = error};
    *cells = (Cells){0};
    const bool array = value->kind == SCALAR && is_bracketed(value);
    if (array && value->text[strspn(value->text, " \n")] != '[')
        return add_python_list(&builder, value);
    if (array || has_semicolons(value))
        return add_texts(&builder, value);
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

bool mentions(const char *text, const char *state) {
    for (const char *at = text; *at; at += larger(1, name_length(at)))
        if (starts_with(at, state) && name_length(at) <= strlen(state))
            return true;
    return false;
}

bool mentions_second_state(const Value *value) {
    for (size_t k = 0; k < item_count(value); k++)
        if (mentions(item_at(value, k)->text, "x2") || mentions(item_at(value, k)->text, "x(2)"))
            return true;
    return false;
}

static bool mentions_states(const Cells *cells) {
    for (size_t k = 0; k < cells->count; k++)
        if (mentions(cells->cells[k].text, "x1") || mentions_second_state(&cells->cells[k]))
            return true;
    return false;
}

static bool is_square(const Cells *cells) {
    return cells->rows == cells->columns && cells->rows > 0;
}

/* One row to a line, or to an item of a list without brackets. */
static mss_status read_lines(Arena *arena, const Value *value, Cells *cells, mss_error *error) {
    *cells = (Cells){0};
    return add_texts(&(Builder){.arena = arena, .cells = cells, .by_lines = true, .error = error},
                     value);
}

mss_status has_square_rows(Arena *arena, const Value *value, bool *square, mss_error *error) {
    const ArenaBlock *mark = arena->used;
    Cells cells;
    const mss_status status = read_lines(arena, value, &cells, NULL);
    arena_release(arena, mark);
    *square = status == MSS_OK && is_square(&cells) && cells.rows > 1;
    bool certain = false;
    for (size_t k = 0; *square && k < item_count(value); k++) {
        const Spacing spacing = spacing_of(item_at(value, k));
        *square = !strchr(item_at(value, k)->text, '[');
        certain |= spacing == PLAIN_NUMBERS || spacing == MANY_ENTRIES;
    }
    const bool has_rows = cells.columns > 1 && (cells.rows > 1 || status == MSS_BAD_INPUT);
    if (*square ? !certain : has_rows && spacing_of(value) == SIGNED_TERMS)
        return BAD_VALUE(error, value,
                         "these lines may be the rows of a matrix or one difference; write [a -b; "
                         "-c -d] for a matrix, and a - b with blanks for a difference");
    return status == MSS_NO_MEMORY ? NO_MEMORY(error) : MSS_OK;
}

mss_status read_square(Arena *arena, const Value *value, Cells *cells, mss_error *error) {
    const mss_status status = read_cells(arena, value, true, cells, error);
    /* A bare a b over c d has been taken for one entry. */
    if (status == MSS_OK && is_square(cells) &&
        (cells->count > 1 || spacing_of(&cells->cells[0]) != MANY_ENTRIES))
        return MSS_OK;
    Cells lines;
    const bool has_lines = read_lines(arena, value, &lines, NULL) == MSS_OK && lines.rows > 1;
    if (has_lines && (status == MSS_OK || is_square(&lines)))
        *cells = lines;
    else
        TRY(status);
    if (is_square(cells))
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
