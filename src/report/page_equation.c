#include "report/page_equation.h"

#include "base/symbols.h"
#include "report/html.h"
#include "study/restate.h"
#include "study/rows.h"

#include <string.h>

/* What fits on a screen. The rest is summed up, and stands in the study below. */
enum {
    LARGEST_MATRIX = 8,
    LONGEST_VECTOR = 12,
    MOST_TERMS = 9,
    MOST_NAMES = 60,
    LONGEST_EXPRESSION = 400
};

typedef enum Shape { SINGLE, VECTOR, MATRIX } Shape;

/* The parts of a term. Each stands in the equation as `before`, its symbol with the term's number,
 * and `after`. */
static const struct {
    const char *key, *before, *symbol, *after;
    Shape shape;
} PARTS[] = {{"linear", "", "A", "<i>X</i>", MATRIX},
             {"rest", "", "R", "<i>X</i>", MATRIX},
             {"delayed", "", "D", "<i>X</i>(<i>t</i> − delay)", MATRIX},
             {"function", "", "g", "(<i>t</i>, <i>X</i>)", VECTOR},
             {"diagonal", "diag(", "v", ")", VECTOR}};

/* The other keys of a study that belong to its equation. */
static const struct {
    const char *key, *name;
    Shape shape;
} FACTS[] = {{"states", "<i>X</i>", VECTOR},
             {"mass", "<i>M</i>", MATRIX},
             {"correlation", "correlation of <i>W</i>", MATRIX}};

typedef struct Display {
    Text *out;
    const mss_study *study;
    const Problem *problem;
    Arena arena;
} Display;

/* A number, a name or a bracket after ^, with its sign; 0 if it is more than that. */
static size_t exponent_length(const char *text) {
    size_t length = *text == '-';
    const char *at = text + length;
    length +=
        *at == '(' ? group_length(at) : larger(number_scan(at, &(double){0}), name_length(at));
    const char next = text[length + strspn(text + length, " ")];
    return text + length == at || (next && !strchr("+-*/),;]", next)) ||
                   starts_with(text + length, "**")
               ? 0
               : length;
}

static void add_name(Text *out, const char *name, size_t length) {
    if (length > 1 && *name == 'x' && strspn(name + 1, "0123456789") == length - 1)
        text_add(out, "x<sub>%.*s</sub>", (int)length - 1, name + 1);
    else if (!add_greek(out, name, length))
        add_html_bytes(out, name, length);
}

/* As typed, but with Greek letters, raised powers and typeset signs. */
static void add_typeset(Text *out, const char *text, size_t length) {
    for (size_t at = 0, size = 0; at < length; at += size) {
        const char *here = text + at;
        const size_t number = number_scan(here, &(double){0}),
                     power = *here == '^' ? exponent_length(here + 1) : 0;
        size = number ? number
                      : larger(name_length(here), larger(1, utf8_decode(here, &(uint32_t){0})));
        if (power > 0 && at + power < length) {
            const size_t bracket = here[1] == '(';
            text_add(out, "<sup>");
            add_typeset(out, here + 1 + bracket, power - 2 * bracket);
            text_add(out, "</sup>");
            size += power;
        } else if (starts_with(here, "**")) {
            text_add(out, "^");
            size++;
        } else if (*here == '-' || *here == '*') {
            text_add(out, "%s", *here == '-' ? "−" : "·");
        } else {
            add_name(out, here, size);
        }
    }
}

static void add_expression(Text *out, const char *text) {
    add_typeset(out, text, smaller(strlen(text), LONGEST_EXPRESSION));
    text_add(out, "%s", strlen(text) > LONGEST_EXPRESSION ? " …" : "");
}

static void open_cell(Text *out, size_t k, size_t columns) {
    text_add(out, "%s",
             k == 0             ? "<table class=\"matrix\"><tr><td>"
             : k % columns == 0 ? "</td></tr><tr><td>"
                                : "</td><td>");
}

static void add_cells(Text *out, const Cells *cells, size_t columns) {
    const size_t shown = columns == 1 ? smaller(cells->count, LONGEST_VECTOR) : cells->count;
    for (size_t k = 0; k < shown; k++) {
        open_cell(out, k, columns);
        add_expression(out, cells->cells[k].text);
    }
    if (shown < cells->count)
        text_add(out, "</td></tr><tr><td>⋮ %zu more", cells->count - shown);
    text_add(out, "</td></tr></table>");
}

static void add_data(Text *out, const DataMatrix *matrix) {
    if (matrix->rows > LARGEST_MATRIX) {
        add_matrix_summary(out, matrix);
        return;
    }
    for (size_t k = 0; k < matrix->rows * matrix->columns; k++) {
        open_cell(out, k, matrix->columns);
        add_expression(out, value_text(data_entry(matrix, k)).text);
    }
    text_add(out, "</td></tr></table>");
}

/* Only what has one entry for each state, or each pair, is laid out. The rest stays as typed. */
static void add_typed(Display *d, const Value *value, Shape shape) {
    Cells cells = {0};
    bool entries = is_bracketed(value) || spacing_of(value) == PLAIN_NUMBERS;
    if (!entries && shape == MATRIX && has_square_rows(&d->arena, value, &entries, NULL) != MSS_OK)
        entries = false;
    const size_t states = d->problem->states.count;
    const mss_status status = shape == VECTOR && (entries || states > 1)
                                  ? read_vector(&d->arena, value, states, &cells, NULL)
                              : shape == MATRIX && entries
                                  ? read_square(&d->arena, value, &cells, NULL)
                                  : MSS_BAD_INPUT;
    d->out->failed |= status == MSS_NO_MEMORY;
    if (status != MSS_OK || (cells.count == 1 && !entries))
        add_expression(d->out, value->text);
    else if (cells.count == 1)
        add_expression(d->out, cells.cells[0].text);
    else if (shape == MATRIX && cells.rows > LARGEST_MATRIX)
        text_add(d->out, "a %zu × %zu matrix, which the study lists", cells.rows, cells.columns);
    else
        add_cells(d->out, &cells, shape == MATRIX ? cells.columns : 1);
}

static StatedPart part_of(const Display *d, size_t term, size_t part) {
    return stated_part(d->study, d->problem, term, PARTS[part].key);
}

static void add_symbol(Text *out, size_t term, size_t part) {
    text_add(out, "<i>%s</i><sub>%zu</sub>", PARTS[part].symbol, term);
}

static void add_term(const Display *d, size_t term) {
    size_t count = 0;
    for (size_t part = 0; part < COUNT(PARTS); part++)
        count += is_stated(part_of(d, term, part));
    text_add(d->out, " <span>%s%s", term > 0 ? "+ " : "", count > 1 ? "(" : count == 0 ? "0" : "");
    for (size_t part = 0, shown = 0; part < COUNT(PARTS); part++) {
        if (!is_stated(part_of(d, term, part)))
            continue;
        text_add(d->out, "%s%s", shown++ > 0 ? " + " : "", PARTS[part].before);
        add_symbol(d->out, term, part);
        text_add(d->out, "%s", PARTS[part].after);
    }
    text_add(d->out, "%s ", count > 1 ? ")" : "");
    if (term == 0)
        text_add(d->out, "d<i>t</i></span>");
    else if (value_get(d->problem->stated_terms[term].value, "rate"))
        text_add(d->out, "d<i>N</i><sub>%zu</sub></span>", term);
    else
        text_add(d->out, "%sd<i>W</i><sub>%zu</sub></span>",
                 d->problem->equation.calculus == ITO ? "" : "∘ ", term);
}

static void add_formula(const Display *d) {
    const Problem *problem = d->problem;
    const size_t noises = wiener_count(&problem->equation);
    text_add(d->out, "<p class=\"formula\">%sd<i>X</i> =",
             value_get(d->study->root, "mass") ? "<i>M</i> " : "");
    for (size_t m = 0; m < smaller(problem->stated_count, MOST_TERMS); m++)
        add_term(d, m);
    if (problem->stated_count > MOST_TERMS)
        text_add(d->out, " <span>+ %zu more noise terms</span>",
                 problem->stated_count - MOST_TERMS);
    text_add(d->out, "</p>\n<p>%s equation with %zu state%s and %zu Wiener process%s.",
             noises == 0                         ? "An"
             : problem->equation.calculus == ITO ? "An Itô"
                                                 : "A Stratonovich",
             problem->states.count, problem->states.count == 1 ? "" : "s", noises,
             noises == 1 ? "" : "es");
    for (size_t m = 0; m < smaller(problem->stated_count, MOST_TERMS); m++)
        if (value_get(problem->stated_terms[m].value, "diagonal"))
            text_add(d->out, " <i>W</i><sub>%zu</sub> holds one for each state%s.", m,
                     is_diagonal_changed(d->study, problem, m)
                         ? ", and the calling program has changed some of their terms"
                         : "");
    for (size_t m = 0; m < smaller(problem->stated_count, MOST_TERMS); m++) {
        const Value *rate = value_get(problem->stated_terms[m].value, "rate");
        if (rate) {
            text_add(d->out, " <i>N</i><sub>%zu</sub> is a Poisson process of rate ", m);
            add_expression(d->out, rate->text);
            text_add(d->out, ".");
        }
    }
    text_add(d->out, "</p>\n");
}

static void add_part(Display *d, size_t term, size_t index) {
    const StatedPart part = part_of(d, term, index);
    const bool times_state = part.value && strcmp(PARTS[index].key, "diagonal") == 0 &&
                             !d->problem->stated_terms[term].has_function;
    text_add(d->out, "<div>");
    add_symbol(d->out, term, index);
    text_add(d->out, " = %s", times_state ? "(" : "");
    if (part.matrix)
        add_data(d->out, part.matrix);
    else if (part.value)
        add_typed(d, part.value, times_state ? MATRIX : PARTS[index].shape);
    else
        text_add(d->out, "a function of the calling program");
    text_add(d->out, "%s</div>\n", times_state ? ") <i>X</i>" : "");
}

static void open_definition(Text *out, const char *name) {
    text_add(out, "<div>");
    add_expression(out, name);
    text_add(out, " = ");
}

/* With its value if it is an expression. */
static void add_parameter(const Display *d, const Parameter *parameter) {
    const char *typed = parameter->definition->text, *digits = typed + minus_length(typed);
    open_definition(d->out, parameter == d->problem->parameters + STEP_PARAMETER ? "step"
                                                                                 : parameter->name);
    add_expression(d->out, typed);
    if (digits[number_scan(digits, &(double){0})]) {
        text_add(d->out, " = ");
        add_expression(d->out,
                       value_text(node_value(d->problem->equation.graph, parameter->node)).text);
    }
    text_add(d->out, "</div>\n");
}

static void add_definitions(Display *d) {
    const Problem *problem = d->problem;
    text_add(d->out, "<div class=\"definitions\">\n");
    for (size_t m = 0; m < smaller(problem->stated_count, MOST_TERMS); m++)
        for (size_t part = 0; part < COUNT(PARTS); part++)
            if (is_stated(part_of(d, m, part)))
                add_part(d, m, part);
    for (size_t k = 0; k < COUNT(FACTS); k++) {
        if (!value_get(d->study->root, FACTS[k].key))
            continue;
        text_add(d->out, "<div>%s = ", FACTS[k].name);
        add_typed(d, value_get(d->study->root, FACTS[k].key), FACTS[k].shape);
        text_add(d->out, "</div>\n");
    }
    for (size_t k = 0; k < smaller(d->study->matrix_count, MOST_NAMES); k++) {
        open_definition(d->out, d->study->matrices[k].name->text);
        add_data(d->out, &d->study->matrices[k].matrix);
        text_add(d->out, "</div>\n");
    }
    text_add(d->out, "</div>\n<div class=\"definitions\">\n");
    for (size_t k = 0; k < smaller(problem->parameter_count, MOST_NAMES); k++)
        if (problem->parameters[k].definition)
            add_parameter(d, &problem->parameters[k]);
    if (larger(problem->parameter_count, d->study->matrix_count) > MOST_NAMES)
        text_add(d->out, "<div>and more, which the study lists</div>\n");
    text_add(d->out, "</div>\n");
}

void add_equation(Text *out, const mss_study *study, const Problem *problem) {
    Display display = {.out = out, .study = study, .problem = problem};
    add_formula(&display);
    add_definitions(&display);
    arena_free(&display.arena);
}
