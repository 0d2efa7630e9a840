/* The equation of a study: its drift, its noises and its jumps. */
#include "base/file.h"
#include "equation/jumps.h"
#include "equation/mass.h"
#include "equation/noises.h"
#include "study/reader.h"
#include "study/rows.h"
#include "study/scheme_file.h"

#include <string.h>
#include <strings.h>

typedef struct TermReader {
    Reader *reader;
    size_t *order;            /* of the matrices; 0 until one of them tells */
    const char *counted;      /* what that counts */
    const Value *sized_by;    /* what gave the order */
    const Value *bare_number; /* the first that stands for a matrix */
} TermReader;

/* The drift, or an item of `noise` or of `jumps`. */
typedef struct Stated {
    const Value *value;
    const Value *rate; /* of a jump */
    Term term;
    bool diagonal; /* then `term` stands for one for each state */
} Stated;

static mss_status note_dimension(TermReader *t, const Value *value, size_t size) {
    mss_error *error = t->reader->error;
    if (size > MAX_DIMENSION)
        return BAD_VALUE(error, value, "the dimension %zu is past the limit of %d", size,
                         MAX_DIMENSION);
    if (*t->order == 0) {
        *t->order = size;
        t->sized_by = value;
    }
    if (size == *t->order)
        return MSS_OK;
    if (!t->sized_by)
        return BAD_VALUE(error, value, "this has size %zu, but the equation has %zu %s", size,
                         *t->order, t->counted);
    return BAD_VALUE(
        error, value,
        "the sizes do not match: this has size %zu, but line %zu gives the equation %zu %s", size,
        t->sized_by->line, *t->order, t->counted);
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

static bool mentions_named_state(const States *states, const Cells *cells) {
    for (size_t k = 0; states->names && k < states->count; k++)
        if (mentions(cells->cells[0].text, states->names[k]) ||
            mentions(cells->cells[1].text, states->names[k]))
            return true;
    return false;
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
    Cells cells;
    if (read_vector(r->arena, value, 0, &cells, NULL) == MSS_OK && cells.count > 1 &&
        mentions_named_state(&r->problem->states, &cells))
        return BAD_VALUE(r->error, value,
                         "a matrix belongs here; for expressions in the states, write {function: "
                         "[...]}");
    TRY(read_entries(r, value, matrix));
    return note_dimension(t, value, r->order);
}

static mss_status read_matrices(TermReader *t, const Value *value, Term *term) {
    TRY(read_matrix(t, value && value->kind == MAPPING ? value_get(value, "linear") : value,
                    &term->linear));
    TRY(read_matrix(t, value_get(value, "delayed"), &term->delayed));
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

/* Whether `diagonal` holds a matrix, and not a list or one expression for all states. */
static bool holds_matrix(const Reader *r, const Value *diagonal) {
    Reader trial = *r;
    Cells cells;
    trial.error = NULL;
    trial.met_matrix = false;
    if (is_bracketed(diagonal) || spacing_of(diagonal) == PLAIN_NUMBERS) {
        bool square = false;
        return read_vector(r->arena, diagonal, 0, &cells, NULL) != MSS_OK ||
               (cells.count == 1 && item_at(diagonal, 0)->kind == LIST) ||
               (has_square_rows(r->arena, diagonal, &square, NULL) == MSS_OK && square);
    }
    return read_expression(&trial, diagonal, WITH_STATES, &(Node){0}) != MSS_OK &&
           (trial.met_matrix || diagonal->lines);
}

static mss_status read_stated_matrices(TermReader *t, bool is_drift, Stated *stated) {
    const Value *diagonal = value_get(stated->value, "diagonal");
    if (stated->value && stated->value->kind == MAPPING && !stated->rate)
        TRY(check_keys(stated->value, "a term",
                       KEYS("linear", "rest", "delayed", "function", "diagonal"),
                       t->reader->error));
    TRY(read_matrices(t, stated->value, &stated->term));
    stated->diagonal = diagonal != NULL;
    if (diagonal && stated->value && (is_drift || stated->value->count > 2))
        return BAD_VALUE(t->reader->error, diagonal,
                         "'diagonal' is a noise for each state, and stands alone, as in  noise: "
                         "[{diagonal: [a, b]}, {function: [c, d]}]");
    return diagonal && holds_matrix(t->reader, diagonal)
               ? read_matrix(t, diagonal, &stated->term.linear)
               : MSS_OK;
}

/* What lists a function for each state; NULL if there is none. */
static const Value *listed_function(const Reader *r, const Stated *stated) {
    const Value *diagonal = value_get(stated->value, "diagonal");
    if (!diagonal)
        return value_get(stated->value, "function");
    return (is_bracketed(diagonal) || spacing_of(diagonal) == PLAIN_NUMBERS) &&
                   !holds_matrix(r, diagonal)
               ? diagonal
               : NULL;
}

/* `diagonal: 0.1` is that additive noise on each state. */
static mss_status read_common_noise(Reader *r, const Value *value, Term *term) {
    const size_t d = r->problem->equation.dimension;
    Node *function = NEW(r->arena, Node, d);
    if (!function)
        return NO_MEMORY(r->error);
    TRY(read_expression(r, value, WITH_STATES, function));
    if (d > 1 && node_uses(r->graph, function[0], USES_STATE))
        return BAD_VALUE(r->error, value,
                         "'%.80s' would drive all %zu states; list an expression for each, or give "
                         "a matrix such as 0.1*I",
                         value->text, d);
    for (size_t i = 1; i < d; i++)
        function[i] = function[0];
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
    const Value *correlation = value_get(r->study->root, "correlation");
    for (size_t k = 0; k < r->study->matrix_count; k++)
        if (!correlation || strcmp(correlation->text, r->study->matrices[k].name->text) != 0)
            return r->study->matrices[k].matrix.rows;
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

static mss_status check_noise_count(const Reader *r, size_t noises) {
    const Value *noise = value_get(r->study->root, "noise");
    return noises <= MAX_NOISES
               ? MSS_OK
               : BAD_VALUE(r->error, noise ? noise : r->study->root,
                           "there are %zu noises, past the limit of %d", noises, MAX_NOISES);
}

static mss_status collect_jump(const Reader *r, const Value *jump, Stated *stated) {
    if (jump->kind == MAPPING)
        TRY(check_keys(jump, "a jump", KEYS("rate", "linear", "rest", "delayed", "function"),
                       r->error));
    *stated = (Stated){.value = jump, .rate = value_get(jump, "rate")};
    return stated->rate && (value_get(jump, "linear") || value_get(jump, "rest") ||
                            value_get(jump, "delayed") || value_get(jump, "function"))
               ? MSS_OK
               : BAD_VALUE(
                     r->error, jump,
                     "a jump needs a rate and a size, as in  jumps: [{rate: 2, linear: 0.5}]");
}

/* The jumps come last. */
static mss_status collect_terms(const Reader *r, Stated **stated, size_t *count) {
    const Value *root = r->study->root, *noise = value_get(root, "noise"),
                *drift = value_get(root, "drift");
    bool single = false;
    if (!r->study->created)
        TRY(require_key(root, "a study", "drift", &drift, r->error));
    if (noise)
        TRY(is_single_term(r, noise, &single));
    if (noise && !single && noise->flow)
        TRY(part_noises(r, &noise));
    const size_t noises = single              ? 1
                          : noise             ? noise->count
                          : r->study->created ? r->study->noises
                                              : 0;
    TRY(check_noise_count(r, noises));
    const Value *jumps = value_get(root, "jumps");
    *count = noises + 1 + (!jumps ? 0 : jumps->kind == LIST ? jumps->count : 1);
    if (!(*stated = NEW(r->arena, Stated, *count)))
        return NO_MEMORY(r->error);
    (*stated)[0].value = drift;
    for (size_t m = 0; noise && m < noises; m++)
        (*stated)[m + 1].value = single ? noise : noise->items[m];
    for (size_t m = noises + 1; jumps && m < *count; m++)
        TRY(collect_jump(r, jumps->kind == LIST ? jumps->items[m - noises - 1] : jumps,
                         &(*stated)[m]));
    return MSS_OK;
}

/* Reads all that has a size, and so finds the dimension. */
static mss_status read_parts(Reader *r, Stated *stated, size_t count, Node *mass) {
    const Value *root = r->study->root;
    size_t *dimension = &r->problem->equation.dimension;
    TermReader t = {.reader = r, .order = dimension, .counted = "states"};
    *dimension = r->study->created ? r->study->dimension : 0;
    if (r->problem->states.names)
        TRY(note_dimension(&t, value_get(root, "states"), r->problem->states.count));
    r->timed = r->problem->equation.period != ZERO;
    for (size_t m = 0; m < count; m++)
        TRY(read_stated_matrices(&t, m == 0, &stated[m]));
    r->timed = false;
    const Value *bare_number = t.bare_number; /* a mass may be a number for all states */
    TRY(read_matrix(&t, value_get(root, "mass"), mass));
    if (*dimension == 0 && bare_number && r->study->matrix_count == 0 &&
        item_count(value_get(stated[0].value, "function")) <= 1)
        TRY(note_dimension(&t, bare_number, 1));
    for (size_t m = 0; m < count; m++)
        if (listed_function(r, &stated[m]))
            TRY(read_function(&t, listed_function(r, &stated[m]), &stated[m].term));
    if (*dimension == 0)
        TRY(note_dimension(&t, root, implied_dimension(r)));
    for (size_t m = 0; m < count; m++)
        if (stated[m].term.function)
            TRY_VALUE(require_dense_size(*dimension, "a 'function'", r->error), r->error,
                      stated[m].value);
    if (bare_number && *dimension > 1)
        return BAD_VALUE(r->error, bare_number,
                         "'%.80s' is a number, but the equation has %zu states; write it times I, "
                         "or for additive noise give a 'function'",
                         bare_number->text, *dimension);
    return MSS_OK;
}

static mss_status make_terms(Reader *r, Stated *stated, size_t count) {
    Equation *equation = &r->problem->equation;
    for (size_t m = 0; m < count; m++)
        equation->term_count += stated[m].diagonal ? equation->dimension : 1;
    TRY(check_noise_count(r, equation->term_count - 1));
    Term *next = equation->terms = NEW(r->arena, Term, equation->term_count);
    if (!next)
        return NO_MEMORY(r->error);
    for (Stated *s = stated; s < stated + count; s++) {
        const Value *diagonal = value_get(s->value, "diagonal");
        if (diagonal && !s->term.function && !holds_matrix(r, diagonal))
            TRY(read_common_noise(r, diagonal, &s->term));
        *next = s->term;
        if (diagonal)
            TRY(diagonal_terms(equation, s->term.function, s->term.linear, next, r->error));
        next += diagonal ? equation->dimension : 1;
    }
    for (size_t m = 0; m < equation->term_count; m++)
        TRY(apply_override(r, m, &equation->terms[m]));
    return MSS_OK;
}

/* A number is the correlation of each pair. */
static mss_status read_correlation(Reader *r, const Value *value) {
    Equation *equation = &r->problem->equation;
    size_t n = equation->term_count - 1;
    TermReader t = {.reader = r, .order = &n, .counted = "noises"};
    Node matrix = ZERO_MATRIX;
    if (n == 0)
        return BAD_VALUE(r->error, value, "there is no noise to correlate; add 'noise'");
    TRY(read_matrix(&t, value, &matrix));
    if (t.bare_number || (is_zero(matrix) && !is_bracketed(value))) {
        Node *entries = NEW(r->arena, Node, n * n);
        if (!entries)
            return NO_MEMORY(r->error);
        const Cell *cell = &r->graph->cells[matrix];
        const Node pair = cell->op == OP_SCALE ? cell->operand[1] : is_zero(matrix) ? ZERO : ONE;
        if (n == 1)
            return BAD_VALUE(r->error, value,
                             "a correlation is between noises, and there is only one; for one on "
                             "each state, write  noise: {diagonal: [...]}");
        for (size_t k = 0; k < n * n; k++)
            entries[k] = k % (n + 1) == 0 ? ONE : pair;
        matrix = graph_entries(r->graph, entries, n * n);
    }
    TRY_VALUE(equation_correlate(equation, matrix, r->error), r->error, value);
    return MSS_OK;
}

static mss_status read_jump(Reader *r, const Stated *jump) {
    Equation *equation = &r->problem->equation;
    Node rate = ZERO;
    if (equation->term_count > MAX_NOISES)
        return BAD_VALUE(r->error, jump->value,
                         "noises and jumps together are past the limit of %d", MAX_NOISES);
    TRY(require_scalar(jump->rate, "a jump's rate", r->error));
    TRY(read_expression(r, jump->rate, PARAMETERS_ONLY, &rate));
    TRY_VALUE(equation_add_jump(equation, rate, jump->term, r->error), r->error, jump->rate);
    return MSS_OK;
}

static mss_status read_equilibrium(Reader *r, const Value *value) {
    const bool is_guess = value && value->kind == MAPPING;
    if (is_guess) {
        TRY(check_keys(value, "'equilibrium'", KEYS("near"), r->error));
        TRY(require_key(value, "'equilibrium'", "near", &value, r->error));
    }
    return read_state(r, value, is_guess ? "near" : "equilibrium", ZERO,
                      &r->problem->equation.equilibrium);
}

static mss_status keep_stated(Reader *r, const Stated *stated, size_t count) {
    if (!(r->problem->stated_terms = NEW(r->arena, StatedTerm, count)))
        return NO_MEMORY(r->error);
    r->problem->stated_count = count;
    for (size_t m = 0; m < count; m++)
        r->problem->stated_terms[m] =
            (StatedTerm){stated[m].value, stated[m].term.function != NULL};
    return MSS_OK;
}

mss_status read_equation(Reader *r) {
    const Value *root = r->study->root;
    Equation *equation = &r->problem->equation;
    Stated *stated = NULL;
    size_t count = 0;
    Node mass = IDENTITY;
    TRY(read_timing(r));
    TRY(collect_terms(r, &stated, &count));
    TRY(read_parts(r, stated, count, &mass));
    TRY(number_states(r));
    size_t first_jump = count;
    while (stated[first_jump - 1].rate)
        first_jump--;
    TRY(make_terms(r, stated, first_jump));
    TRY(read_calculus(value_get(root, "calculus"), &equation->calculus, r->error));
    TRY(keep_stated(r, stated, count));
    if (value_get(root, "correlation"))
        TRY(read_correlation(r, value_get(root, "correlation")));
    for (size_t m = first_jump; m < count; m++)
        TRY(read_jump(r, &stated[m]));
    if (value_get(root, "mass") && !r->draft)
        TRY_VALUE(equation_divide(equation, mass, &r->problem->states, r->error), r->error,
                  value_get(root, "mass"));
    TRY(read_equilibrium(r, value_get(root, "equilibrium")));
    const Value *delayed = NULL;
    for (size_t m = 0; !delayed && m < count; m++)
        delayed = value_get(stated[m].value, "delayed");
    return check_timing(r, delayed);
}
