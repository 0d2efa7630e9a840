/* The equation of a study: its drift and its noises. */
#include "base/file.h"
#include "study/reader.h"
#include "study/rows.h"
#include "study/scheme_file.h"

#include <string.h>
#include <strings.h>

typedef struct TermReader {
    Reader *reader;
    const Value *sized_by;    /* what gave the dimension */
    const Value *bare_number; /* the first that stands for a matrix */
} TermReader;

static mss_status note_dimension(TermReader *t, const Value *value, size_t size) {
    Equation *equation = &t->reader->problem->equation;
    mss_error *error = t->reader->error;
    if (size > MAX_DIMENSION)
        return BAD_VALUE(error, value, "the dimension %zu is past the limit of %d", size,
                         MAX_DIMENSION);
    if (equation->dimension == 0) {
        equation->dimension = size;
        t->sized_by = value;
    }
    if (size == equation->dimension)
        return MSS_OK;
    if (!t->sized_by)
        return BAD_VALUE(error, value, "this has size %zu, but the equation has %zu states", size,
                         equation->dimension);
    return BAD_VALUE(
        error, value,
        "the sizes do not match: this has size %zu, but line %zu gives the equation %zu states",
        size, t->sized_by->line, equation->dimension);
}

static mss_status read_combination(TermReader *t, const Value *value, Node *matrix) {
    Reader *r = t->reader;
    const char *typed = path_ending(value->text);
    const size_t length = strcspn(typed, ":");
    for (const char *const *ending = KEYS("csv", "mtx", "npy", "txt", "npz", "mat", "gz"); *ending;
         ending++)
        if (strncasecmp(typed, *ending, length) == 0 && length == strlen(*ending))
            return BAD_VALUE(
                r->error, value,
                "name the file under 'matrices', as in  matrices: {A: %.80s}, and write A here",
                value->text);
    r->order = 0;
    TRY(read_expression(r, value, WITH_MATRICES, matrix));
    if (r->order > 0)
        TRY(note_dimension(t, value, r->order));
    if (!is_matrix(r->graph, *matrix)) {
        t->bare_number = t->bare_number || *matrix == ZERO ? t->bare_number : value;
        *matrix = graph_multiply(r->graph, *matrix, IDENTITY);
    }
    const ArenaBlock *mark = r->arena->used;
    const bool *needed = graph_needed(r->graph, r->arena, matrix, 1);
    if (!needed)
        return NO_MEMORY(r->error);
    for (Node node = 0; node < r->graph->count; node++)
        if (needed[node] && r->graph->cells[node].op == OP_DATA)
            TRY(note_dimension(t, value, r->graph->cells[node].data->rows));
    arena_release(r->arena, mark);
    return MSS_OK;
}

static mss_status read_matrix(TermReader *t, const Value *value, Node *matrix) {
    Reader *r = t->reader;
    *matrix = ZERO_MATRIX;
    if (!value)
        return MSS_OK;
    bool entries = is_bracketed(value) || spacing_of(value) == PLAIN_NUMBERS;
    if (!entries)
        TRY(has_square_rows(r->arena, value, &entries, r->error));
    if (!entries)
        return read_combination(t, value, matrix);
    r->order = 0;
    TRY(read_entries(r, value, matrix));
    return note_dimension(t, value, r->order);
}

static mss_status read_matrices(TermReader *t, const Value *value, Term *term) {
    if (value && value->kind == MAPPING)
        TRY(check_keys(value, "a term", KEYS("linear", "rest", "function"), t->reader->error));
    TRY(read_matrix(t, value && value->kind == MAPPING ? value_get(value, "linear") : value,
                    &term->linear));
    return read_matrix(t, value_get(value, "rest"), &term->rest);
}

static mss_status read_function(TermReader *t, const Value *value, Term *term) {
    Reader *r = t->reader;
    Cells cells;
    const size_t least = mentions_second_state(value) ? 2 : 1;
    TRY(read_vector(r->arena, value, larger(least, r->problem->equation.dimension), &cells,
                    r->error));
    TRY(note_dimension(t, value, cells.count));
    Node *function = NEW(r->arena, Node, cells.count);
    if (!function)
        return NO_MEMORY(r->error);
    for (size_t i = 0; i < cells.count; i++)
        TRY(read_expression(r, &cells.cells[i], WITH_STATES, &function[i]));
    term->function = function;
    return MSS_OK;
}

/* Whether `noise` is one term without the list round it. A list of one-dimensional noises cannot be
 * mistaken for that: its items are no rows of several entries. */
static mss_status is_single_term(const Reader *r, const Value *noise, bool *single) {
    *single = noise->kind != LIST || has_semicolons(noise);
    if (!*single && noise->flow)
        TRY(has_square_rows(r->arena, noise, single, r->error));
    if (*single || noise->count < 2)
        return MSS_OK;
    const Value *first = noise->items[0];
    if (first->kind != LIST || first->count == 0 || first->items[0]->kind != SCALAR ||
        has_semicolons(first))
        return MSS_OK;
    Cells row;
    TRY(read_vector(r->arena, first, 0, &row, r->error));
    *single = row.count > 1;
    return MSS_OK;
}

static mss_status apply_override(const Reader *r, size_t m, Term *term) {
    const TermOverride *override = &r->study->overrides[m];
    const size_t d = r->problem->equation.dimension;
    Node *parts[] = {[MSS_LINEAR] = &term->linear, [MSS_REST] = &term->rest};
    for (size_t k = 0; k < COUNT(parts); k++) {
        if (override->matrices[k] && override->matrices[k]->rows != d)
            return BAD_INPUT(
                r->error,
                "a matrix that was set for term %zu has order %zu, but the equation has %zu states",
                m, override->matrices[k]->rows, d);
        *parts[k] = override->matrices[k] ? graph_data(r->graph, override->matrices[k]) : *parts[k];
    }
    if (!override->callback.function)
        return MSS_OK;
    Node *calls = NEW(r->arena, Node, d);
    if (!calls)
        return NO_MEMORY(r->error);
    for (size_t i = 0; i < d; i++)
        calls[i] = graph_variable(r->graph, VAR_CALL, m * d + i);
    term->function = calls;
    term->callback = override->callback;
    return MSS_OK;
}

/* When no matrix or function has a size, as in -I, a file or the initial state may. */
static size_t implied_dimension(const Reader *r) {
    const Value *initial = value_get(value_get(r->study->root, "simulation"), "initial");
    Cells cells;
    if (r->study->matrix_count > 0)
        return r->study->matrices[0].matrix.rows;
    return initial && read_vector(r->arena, initial, 1, &cells, NULL) == MSS_OK ? cells.count : 1;
}

/* In brackets, blanks part plain numbers into as many noises. Of other text they leave it in doubt
 * whether it is several noises, a difference or a product. */
static mss_status part_noises(const Reader *r, const Value **noise) {
    const Value *given = *noise;
    Value *list = NEW(r->arena, Value, 1);
    if (!list)
        return NO_MEMORY(r->error);
    *list = (Value){.kind = LIST, .text = "", .file = given->file, .line = given->line};
    for (size_t k = 0; k < given->count; k++) {
        const Value *item = given->items[k];
        const Spacing spacing = spacing_of(item);
        Cells numbers = {.count = 1};
        if (spacing == PLAIN_NUMBERS)
            TRY(read_vector(r->arena, item, 0, &numbers, r->error));
        else if (spacing != ONE_ENTRY && !item->quoted && (given->count == 1 || item->lines))
            return BAD_VALUE(
                r->error, item,
                "'%.80s' may be one noise or several; part noises by commas, and write "
                "a difference as a - b and a product as a*b",
                item->text);
        for (size_t i = 0; i < numbers.count; i++) {
            if (!GROW(r->arena, const Value *, list->items, list->count))
                return NO_MEMORY(r->error);
            list->items[list->count++] = numbers.cells ? &numbers.cells[i] : item;
        }
    }
    *noise = list;
    return MSS_OK;
}

static mss_status collect_terms(const Reader *r, const Value **values, size_t *count) {
    const Value *root = r->study->root, *noise = value_get(root, "noise");
    bool single = false;
    values[0] = value_get(root, "drift");
    if (!r->study->created)
        TRY(require_key(root, "a study", "drift", &values[0], r->error));
    if (noise)
        TRY(is_single_term(r, noise, &single));
    if (noise && !single && noise->flow)
        TRY(part_noises(r, &noise));
    const size_t noises = single              ? 1
                          : noise             ? noise->count
                          : r->study->created ? r->study->noises
                                              : 0;
    if (noises > MAX_NOISES)
        return BAD_VALUE(r->error, noise ? noise : root,
                         "there are %zu noises, past the limit of %d", noises, MAX_NOISES);
    for (size_t m = 0; noise && m < noises; m++)
        values[m + 1] = single ? noise : noise->items[m];
    *count = noises + 1;
    return MSS_OK;
}

mss_status read_equation(Reader *r) {
    Equation *equation = &r->problem->equation;
    const Value *values[MAX_NOISES + 1] = {NULL};
    TermReader t = {.reader = r};
    equation->dimension = r->study->created ? r->study->dimension : 0;
    TRY(collect_terms(r, values, &equation->term_count));
    equation->terms = NEW(r->arena, Term, equation->term_count);
    if (!equation->terms)
        return NO_MEMORY(r->error);
    for (size_t m = 0; m < equation->term_count; m++)
        TRY(read_matrices(&t, values[m], &equation->terms[m]));
    if (equation->dimension == 0 && t.bare_number && r->study->matrix_count == 0 &&
        item_count(value_get(values[0], "function")) <= 1)
        TRY(note_dimension(&t, t.bare_number, 1));
    for (size_t m = 0; m < equation->term_count; m++)
        if (value_get(values[m], "function"))
            TRY(read_function(&t, value_get(values[m], "function"), &equation->terms[m]));
    if (equation->dimension == 0)
        TRY(note_dimension(&t, r->study->root, implied_dimension(r)));
    if (t.bare_number && equation->dimension > 1)
        return BAD_VALUE(r->error, t.bare_number,
                         "'%.80s' is a number, but the equation has %zu states; write it times I, "
                         "or for additive noise give a 'function'",
                         t.bare_number->text, equation->dimension);
    for (size_t m = 0; m < equation->term_count; m++)
        TRY(apply_override(r, m, &equation->terms[m]));
    TRY(read_calculus(value_get(r->study->root, "calculus"), &equation->calculus, r->error));
    return read_state(r, value_get(r->study->root, "equilibrium"), "equilibrium", ZERO,
                      &equation->equilibrium);
}
