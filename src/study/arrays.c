/* The arrays of MATLAB, NumPy and Julia as operands: [a b; c d], eye(n), zeros, ones and diag, and
 * the state x(1). */
#include "study/reader.h"
#include "study/rows.h"

#include <string.h>

typedef enum ArrayFunction { EYE, ZEROS, ONES, DIAGONAL, STATE, NO_FUNCTION } ArrayFunction;

typedef struct ArrayCall {
    ArrayFunction function;
    Value whole, inside; /* of the parentheses */
    bool has_module;
} ArrayCall;

static ArrayFunction function_named(const char *name) {
    static const struct {
        const char *name;
        ArrayFunction function;
    } functions[] = {{"eye", EYE},       {"speye", EYE},      {"identity", EYE},
                     {"I", EYE},         {"zeros", ZEROS},    {"ones", ONES},
                     {"diag", DIAGONAL}, {"diagm", DIAGONAL}, {"Diagonal", DIAGONAL},
                     {"x", STATE}};
    for (size_t k = 0; k < COUNT(functions); k++)
        if (strcmp(name, functions[k].name) == 0)
            return functions[k].function;
    return NO_FUNCTION;
}

static mss_status cut_out(const Reader *r, const Value *origin, const char *text, size_t length,
                          Value *part) {
    *part = (Value){.text = arena_substring(r->arena, text, length),
                    .file = origin->file,
                    .line = origin->line};
    return part->text ? MSS_OK : NO_MEMORY(r->error);
}

static mss_status note_order(Reader *r, const Value *value, size_t order) {
    if (r->order > 0 && r->order != order)
        return BAD_VALUE(r->error, value, "the sizes do not match: '%.80s' has size %zu, not %zu",
                         value->text, order, r->order);
    r->order = order;
    return MSS_OK;
}

mss_status read_entries(Reader *r, const Value *value, Node *matrix) {
    Cells cells;
    TRY(read_square(r->arena, value, &cells, r->error));
    TRY(note_order(r, value, cells.rows));
    Node *entries = NEW(r->arena, Node, cells.count);
    if (!entries)
        return NO_MEMORY(r->error);
    for (size_t k = 0; k < cells.count; k++)
        TRY(read_expression(r, &cells.cells[k], PARAMETERS_ONLY, &entries[k]));
    *matrix = graph_entries(r->graph, entries, cells.count);
    return MSS_OK;
}

static mss_status read_size(Reader *r, const Value *value, size_t *size) {
    uint64_t whole = 0;
    TRY(read_whole(r, value, "a size or an index", 1, MAX_DENSE_DIMENSION, &whole));
    *size = (size_t)whole;
    if (!GROW(r->arena, Node, r->sizes, r->size_count))
        return NO_MEMORY(r->error);
    return read_expression(r, value, PARAMETERS_ONLY, &r->sizes[r->size_count++]);
}

mss_status check_may_vary(const Reader *r, const Value *name, size_t parameter) {
    if (r->size_count == 0)
        return MSS_OK;
    const bool *needed = graph_needed(r->graph, r->arena, r->sizes, r->size_count);
    if (!needed)
        return NO_MEMORY(r->error);
    if (needed[r->problem->parameters[parameter].node])
        return BAD_VALUE(r->error, name,
                         "'%s' gives a size or an index, so a region cannot vary it; use --set",
                         name->text);
    return MSS_OK;
}

/* n, or m, n, or (m, n). Without a second size, shape[1] is 0. */
static mss_status read_shape(Reader *r, const ArrayCall *call, size_t shape[2]) {
    const char *at = call->inside.text + strspn(call->inside.text, " "), *end = at + strlen(at);
    if (*at == '(' && at + group_length(at) == end)
        at++, end--;
    shape[0] = shape[1] = 0;
    for (size_t k = 0; k < 2 && (k == 0 || at + strspn(at, " ") < end); k++) {
        const char *start = at;
        while (at < end && (*at != ',' || k == 1))
            at += larger(1, *at == '(' ? group_length(at) : 0);
        Value size;
        TRY(cut_out(r, &call->whole, start, (size_t)(at - start), &size));
        TRY(read_size(r, &size, &shape[k]));
        at += at < end;
    }
    return MSS_OK;
}

/* All ones, or zeros round the given diagonal. */
static mss_status fill_matrix(Reader *r, const ArrayCall *call, const Cells *diagonal, Node *node) {
    const size_t n = r->order;
    if ((r->array_entries += n * n) > MAX_DOCUMENT_VALUES)
        return BAD_VALUE(r->error, &call->whole,
                         "ones and diag make more entries than the limit of %d; put large matrices "
                         "into files",
                         MAX_DOCUMENT_VALUES);
    Node *entries = NEW(r->arena, Node, n * n);
    if (!entries)
        return NO_MEMORY(r->error);
    for (size_t k = 0; k < n * n; k++)
        entries[k] = diagonal ? ZERO : ONE;
    for (size_t i = 0; diagonal && i < n; i++)
        TRY(read_expression(r, &diagonal->cells[i], PARAMETERS_ONLY, &entries[i * n + i]));
    *node = graph_entries(r->graph, entries, n * n);
    return MSS_OK;
}

static mss_status make_diagonal(Reader *r, const ArrayCall *call, Node *node) {
    const char *list = call->inside.text + strspn(call->inside.text, " ");
    const char *rest = list + array_length(list);
    if (rest == list || rest[strspn(rest, " ")])
        return BAD_VALUE(r->error, &call->whole,
                         "in '%.80s', give the diagonal and no more, as in diag([1, 2])",
                         call->whole.text);
    /* With a module the list is Python's, in which blanks part nothing. */
    Value vector = call->inside;
    if (call->has_module && *list == '[' &&
        !(vector.text = arena_format(r->arena, "array(%s)", list)))
        return NO_MEMORY(r->error);
    Cells diagonal;
    TRY(read_vector(r->arena, &vector, 0, &diagonal, r->error));
    TRY(note_order(r, &call->whole, diagonal.count));
    return fill_matrix(r, call, &diagonal, node);
}

static mss_status make_matrix(Reader *r, const ArrayCall *call, Node *node) {
    if (call->function == DIAGONAL)
        return make_diagonal(r, call, node);
    size_t shape[2];
    TRY(read_shape(r, call, shape));
    /* With one size, NumPy's zeros and ones are vectors. */
    if (shape[1] ? shape[1] != shape[0] : call->has_module && call->function != EYE)
        return BAD_VALUE(r->error, &call->whole,
                         "'%.80s' is not a square matrix; give the same size twice",
                         call->whole.text);
    TRY(note_order(r, &call->whole, shape[0]));
    *node = call->function == EYE ? IDENTITY : ZERO_MATRIX;
    return call->function == ONES ? fill_matrix(r, call, NULL, node) : MSS_OK;
}

/* As its entries are equal, it can stand as one of them. */
static mss_status make_vector(Reader *r, const ArrayCall *call, Node *node) {
    const size_t states = r->problem->states.count;
    size_t shape[2];
    TRY(read_shape(r, call, shape));
    *node = call->function == ONES ? ONE : ZERO;
    if (smaller(shape[0], shape[1]) <= 1 && larger(shape[0], shape[1]) == states)
        return MSS_OK;
    return BAD_VALUE(r->error, &call->whole, "'%.80s' is not a vector of the equation's %zu states",
                     call->whole.text, states);
}

static mss_status make_state(Reader *r, const ArrayCall *call, Names names, Node *node) {
    if (names != WITH_STATES)
        return BAD_VALUE(
            r->error, &call->whole,
            "'%.80s' can stand only in a 'function'; matrices and parameters are constant",
            call->whole.text);
    size_t index = 0;
    TRY(read_size(r, &call->inside, &index));
    char name[24];
    format_into(name, sizeof name, "x%zu", index);
    return read_expression(
        r, &(Value){.text = name, .file = call->whole.file, .line = call->whole.line}, names, node);
}

static mss_status misplaced(Reader *r, const Value *array) {
    r->met_matrix = true;
    return BAD_VALUE(r->error, array,
                     "'%.80s' is an array, and a number belongs here; write out the entries",
                     array->text);
}

static mss_status read_call(Reader *r, const ArrayCall *call, Names names, Node *node) {
    if (call->function == STATE)
        return make_state(r, call, names, node);
    if (names == WITH_VECTORS && (call->function == ZEROS || call->function == ONES))
        return make_vector(r, call, node);
    return names == WITH_MATRICES ? make_matrix(r, call, node) : misplaced(r, &call->whole);
}

mss_status read_array(Reader *r, const Value *value, Names names, const char *text, size_t *length,
                      Node *node) {
    ArrayCall call = {.has_module = module_length(text) > 0};
    if ((*length = array_length(text)) > 0) {
        TRY(cut_out(r, value, text, *length, &call.whole));
        /* The first array is found again in the unfolded text. */
        const char *open = value->lines ? strchr(value->lines, '[') : NULL;
        if (open && text == strchr(value->text, '[') &&
            !(call.whole.lines = arena_substring(r->arena, open, group_length(open))))
            return NO_MEMORY(r->error);
        return names == WITH_MATRICES ? read_entries(r, &call.whole, node)
                                      : misplaced(r, &call.whole);
    }
    const char *start = text + module_length(text), *open = start + name_length(start);
    char name[LONGEST_NAME];
    if (*open != '(')
        return MSS_OK;
    format_into(name, sizeof name, "%.*s", (int)smaller((size_t)(open - start), sizeof name),
                start);
    call.function = function_named(name);
    if (call.function == NO_FUNCTION || (!call.has_module && is_defined(r, name)) ||
        !group_length(open))
        return MSS_OK;
    *length = (size_t)(open - text) + group_length(open);
    TRY(cut_out(r, value, text, *length, &call.whole));
    TRY(cut_out(r, value, open + 1, group_length(open) - 2, &call.inside));
    return read_call(r, &call, names, node);
}
