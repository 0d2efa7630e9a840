#include "study/restate.h"

#include <string.h>

/* The order up to which a matrix that was set is written out: some pages of digits. */
enum { LARGEST_WRITTEN = 32 };

/* Its place among the equation's terms. */
static size_t first_term(const Problem *problem, size_t term) {
    size_t first = 0;
    for (size_t m = 0; m < term; m++)
        first += value_get(problem->stated_terms[m].value, "diagonal") ? problem->states.count : 1;
    return first;
}

static bool is_overridden(const mss_study *study, size_t first, size_t end) {
    for (size_t m = first; m < smaller(end, COUNT(study->overrides)); m++) {
        const TermOverride *set = &study->overrides[m];
        if (set->matrices[MSS_LINEAR] || set->matrices[MSS_REST] || set->callback.function)
            return true;
    }
    return false;
}

bool is_diagonal_changed(const mss_study *study, const Problem *problem, size_t term) {
    return value_get(problem->stated_terms[term].value, "diagonal") &&
           is_overridden(study, first_term(problem, term), first_term(problem, term + 1));
}

StatedPart stated_part(const mss_study *study, const Problem *problem, size_t term,
                       const char *key) {
    const Value *value = problem->stated_terms[term].value;
    const bool is_linear = strcmp(key, "linear") == 0;
    if (!value_get(value, "diagonal")) {
        const TermOverride *set = &study->overrides[first_term(problem, term)];
        const DataMatrix *matrix = is_linear                  ? set->matrices[MSS_LINEAR]
                                   : strcmp(key, "rest") == 0 ? set->matrices[MSS_REST]
                                                              : NULL;
        const bool is_callback = strcmp(key, "function") == 0 && set->callback.function;
        if (matrix || is_callback)
            return (StatedPart){.matrix = matrix, .is_callback = is_callback};
    }
    return (StatedPart){
        .value = is_linear && value && value->kind != MAPPING ? value : value_get(value, key)};
}

static void add_entry(Text *out, Complex entry) {
    text_add(out, "%s", number_digits(creal(entry)).text);
    if (cimag(entry) != 0)
        text_add(out, "%s%si", cimag(entry) > 0 ? "+" : "", number_digits(cimag(entry)).text);
}

void add_matrix_summary(Text *out, const DataMatrix *matrix) {
    size_t count = 0;
    for (size_t k = 0; k < stored_count(matrix); k++)
        count += stored_entry(matrix, k) != 0;
    text_add(out, "a %s %zu × %zu matrix with %zu nonzero %s",
             matrix->imaginary ? "complex" : "real", matrix->rows, matrix->columns, count,
             count == 1 ? "entry" : "entries");
}

/* A matrix may need the line ends that YAML folds away. */
static void add_scalar(Text *out, const Value *value, int indent) {
    if (!value->quoted || (is_name(value->text) && !same_ignoring_case(value->text, "null") &&
                           is_letter(*value->text))) {
        for (const char *at = value->lines ? value->lines : value->text; *at; at++)
            text_add(out, "%c%*s", *at, *at == '\n' ? indent + 2 : 0, "");
        return;
    }
    text_add(out, "\"");
    const bool folded = value->lines && !strchr(value->text, '\n') && !strpbrk(value->lines, "\\'");
    for (const char *at = folded ? value->lines : value->text; *at; at++) {
        if (folded && *at == '\n')
            text_add(out, "\n%*s", indent + 2, "");
        else if ((unsigned char)*at < ' ' || *at == 0x7f)
            text_add(out, "\\x%02x", *at);
        else
            text_add(out, "%s%c", strchr("\"\\", *at) ? "\\" : "", *at);
    }
    text_add(out, "\"");
}

/* In the style in which it was typed, as brackets bear on what a list means. */
static void add_value(Text *out, const Value *value, int indent) {
    const bool mapping = value->kind == MAPPING;
    if (value->kind == SCALAR) {
        add_scalar(out, value, indent);
        return;
    }
    text_add(out, "%s", !value->flow ? "" : mapping ? "{" : "[");
    for (size_t k = 0; k < value->count; k++) {
        if (mapping && k % 2 == 1)
            text_add(out, ": ");
        else if (value->flow)
            text_add(out, "%s", k > 0 ? ", " : "");
        else
            text_add(out, "\n%*s%s", indent + 2, "", mapping ? "" : "- ");
        add_value(out, value->items[k], indent + 2);
    }
    text_add(out, "%s", !value->flow ? "" : mapping ? "}" : "]");
}

static void add_set_part(Text *out, StatedPart part, const char *key, int indent) {
    const DataMatrix *matrix = part.matrix;
    text_add(out, "\n%*s%s: ", indent, "", key);
    if (!matrix) {
        text_add(out, "# left out here: a function of the calling program");
    } else if (matrix->rows > LARGEST_WRITTEN) {
        text_add(out, "# left out here: ");
        add_matrix_summary(out, matrix);
    } else {
        for (size_t k = 0; k < matrix->rows * matrix->columns; k++) {
            if (k % matrix->columns == 0)
                text_add(out, "\n%*s- [", indent + 2, "");
            add_entry(out, data_entry(matrix, k));
            text_add(out, "%s", (k + 1) % matrix->columns == 0 ? "]" : ", ");
        }
    }
}

static void add_term(Text *out, const mss_study *study, const Problem *problem, size_t term,
                     int indent) {
    const Value *typed = problem->stated_terms[term].value;
    const size_t start = out->length;
    if (is_diagonal_changed(study, problem, term))
        text_add(out, "# left out here: what the calling program changed in these noises");
    for (const char *const *key = KEYS("linear", "rest", "function"); *key; key++) {
        const StatedPart part = stated_part(study, problem, term, *key);
        if (part.matrix || part.is_callback)
            add_set_part(out, part, *key, indent);
    }
    const bool is_mapping = typed && typed->kind == MAPPING;
    for (size_t k = 0; typed && k < (is_mapping ? typed->count : 1); k += 2) {
        const char *key = is_mapping ? typed->items[k]->text : "linear";
        const Value *value = stated_part(study, problem, term, key).value;
        if (value) {
            text_add(out, "\n%*s%s: ", indent, "", key);
            add_value(out, value, indent);
        }
    }
    if (out->length == start)
        text_add(out, "zeros(%zu, %zu)", problem->states.count, problem->states.count);
}

void add_study_text(Text *out, const mss_study *study, const Problem *problem) {
    const Value *root = study->root;
    const bool has_set_terms = study->created || is_overridden(study, 0, study->noises + 1);
    if (study->source && !has_set_terms) {
        text_add(out, "%s", study->source);
        return;
    }
    text_add(out, "# Put together from calls of the library.\n");
    for (size_t k = 0; k < root->count; k += 2) {
        const char *key = root->items[k]->text;
        size_t newest = 0;
        while (strcmp(root->items[newest]->text, key) != 0)
            newest += 2;
        if (newest < k ||
            (has_set_terms && (strcmp(key, "drift") == 0 || strcmp(key, "noise") == 0)))
            continue;
        text_add(out, "%s: ", key);
        add_value(out, root->items[k + 1], 0);
        text_add(out, "\n");
    }
    for (size_t m = 0; has_set_terms && m < problem->stated_count - problem->equation.jump_count;
         m++) {
        text_add(out, "%s", m == 0 ? "drift: " : m == 1 ? "noise:\n  - " : "  - ");
        add_term(out, study, problem, m, m == 0 ? 2 : 4);
        text_add(out, "\n");
    }
}
