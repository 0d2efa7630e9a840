#include "scheme/writer.h"

#include <math.h>
#include <string.h>

mss_status writer_evaluate(Writer *w, const char *text, Node *node) {
    if (++w->evaluations > MAX_SCHEME_PARTS)
        return BAD_INPUT(w->error,
                         "with these noises and options, the scheme is past the limit of %d terms",
                         MAX_SCHEME_PARTS);
    if (w->depth == MAX_FORMULA_DEPTH)
        return BAD_INPUT(
            w->error,
            "the formulas are nested past the limit of %d; a recurrence may lack its first "
            "values, or have too many stages",
            MAX_FORMULA_DEPTH);
    w->depth++;
    const mss_status status = parse_expression(w->step->graph, text, &w->scope, node, w->error);
    w->depth--;
    return status;
}

static mss_status fixed_number(Writer *w, const char *text, double *value) {
    Node node = ZERO;
    TRY(writer_evaluate(w, text, &node));
    *value = creal(node_value(w->step->graph, node));
    if (!is_constant(w->step->graph, node) || node_uses(w->step->graph, node, USES_COMPLEX))
        return BAD_INPUT(
            w->error,
            "'%.60s' shapes the scheme, so it must be a real number that is not random; it can "
            "vary by panel, but not along an axis",
            text);
    return MSS_OK;
}

mss_status writer_index(Writer *w, const char *text, long *index) {
    double value = 0;
    TRY(fixed_number(w, text, &value));
    if (value != floor(value) || fabs(value) > MAX_SCHEME_PARTS)
        return BAD_INPUT(w->error,
                         "'%.60s' is %g, but must be a whole number up to the limit of %d", text,
                         value, MAX_SCHEME_PARTS);
    *index = (long)value;
    return MSS_OK;
}

static mss_status compare(Writer *w, const char *text, bool *holds) {
    static const struct {
        const char *sign;
        bool less, equal, more;
    } relations[] = {{"<=", true, true, false},  {">=", false, true, true},
                     {"==", false, true, false}, {"!=", true, false, true},
                     {"<", true, false, false},  {">", false, false, true}};
    for (size_t k = 0; k < COUNT(relations); k++) {
        const char *at = find_outside_brackets(text, relations[k].sign);
        if (!at)
            continue;
        const char *left = trimmed_copy(w->scratch, text, at);
        double a = 0, b = 0;
        TRY(left ? fixed_number(w, left, &a) : NO_MEMORY(w->error));
        TRY(fixed_number(w, at + strlen(relations[k].sign), &b));
        *holds = a < b ? relations[k].less : a == b ? relations[k].equal : relations[k].more;
        return MSS_OK;
    }
    return BAD_INPUT(
        w->error,
        "'%.60s' is no condition; compare with <, <=, ==, !=, >= or >, and join with 'and'", text);
}

mss_status writer_condition(Writer *w, const char *text, bool *holds) {
    for (*holds = true; text && *holds;) {
        const char *next = find_outside_brackets(text, " and "),
                   *own = next ? trimmed_copy(w->scratch, text, next) : text;
        TRY(own ? compare(w, own, holds) : NO_MEMORY(w->error));
        text = next ? next + strlen(" and ") : NULL;
    }
    return MSS_OK;
}

/* Of the table of what is known: a few to each, with some dozens of noises. */
enum { CHAINS = 1024 };

mss_status writer_recall(Writer *w, const void *name, const long indices[MOST_INDICES],
                         Known **known) {
    if (!w->known && !(w->known = NEW(w->scratch, Known *, CHAINS)))
        return NO_MEMORY(w->error);
    const size_t size = MOST_INDICES * sizeof *indices;
    Known **chain = &w->known[(hash_bytes(HASH_START, indices, size) >> 20) % CHAINS];
    for (*known = *chain; *known; *known = (*known)->next)
        if ((*known)->name == name && memcmp((*known)->indices, indices, size) == 0)
            return MSS_OK;
    if (!(*known = NEW(w->scratch, Known, 1)))
        return NO_MEMORY(w->error);
    **known = (Known){.name = name, .next = *chain};
    memcpy((*known)->indices, indices, size);
    *chain = *known;
    return MSS_OK;
}

/* A carried value is held as at the start of this step, and so is not yet a stage at its own time.
 */
mss_status writer_stage(Writer *w, Node vector, size_t *stage) {
    *stage = vector_stage(w->step, vector);
    if (*stage == 0 || (*stage >= w->step->width && *stage != SIZE_MAX))
        return MSS_OK;
    Known *known = NULL;
    TRY(writer_recall(w, NULL, (const long[MOST_INDICES]){vector}, &known));
    *stage = known->stage;
    if (known->stage > 0)
        return MSS_OK;
    *stage = known->stage = step_add_stage(w->step);
    return vector_into_stage(&w->vectors, vector, *stage);
}
