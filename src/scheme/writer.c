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

static mss_status check_fixed(const Writer *w, const char *text, Node node) {
    const Graph *g = w->step->graph;
    if (is_constant(g, node) && !node_uses(g, node, USES_COMPLEX))
        return MSS_OK;
    return BAD_INPUT(
        w->error, "'%.60s' shapes the scheme, so it must be a real number that is not random; %s",
        text, g->exact ? "it cannot stay a symbol" : "it can vary by panel, but not along an axis");
}

mss_status writer_index(Writer *w, const char *text, long *index) {
    Node node = ZERO;
    TRY(writer_evaluate(w, text, &node));
    TRY(check_fixed(w, text, node));
    const double value = creal(node_value(w->step->graph, node));
    if (value != floor(value) || fabs(value) > MAX_SCHEME_PARTS)
        return BAD_INPUT(w->error,
                         "'%.60s' is %g, but must be a whole number up to the limit of %d", text,
                         value, MAX_SCHEME_PARTS);
    *index = (long)value;
    return MSS_OK;
}

/* For an exact graph, whose numbers may be in another order than their doubles. */
static bool are_too_close(const Graph *g, Node a, Node b) {
    const double rounding = 1e-12;
    return g->exact && a != b && (g->cells[a].index != IS_EXACT || g->cells[b].index != IS_EXACT) &&
           cabs(node_value(g, a) - node_value(g, b)) <= rounding * cabs(node_value(g, a));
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
        const char *right = at + strlen(relations[k].sign);
        const Graph *g = w->step->graph;
        Node sides[2] = {ZERO, ZERO};
        TRY(left ? writer_evaluate(w, left, &sides[0]) : NO_MEMORY(w->error));
        TRY(writer_evaluate(w, right, &sides[1]));
        /* A symbol is taken to meet what the scheme requires. */
        if (w->requiring && g->exact &&
            (node_uses(g, sides[0], USES_AXIS) || node_uses(g, sides[1], USES_AXIS)))
            return MSS_OK;
        TRY(check_fixed(w, left, sides[0]));
        TRY(check_fixed(w, right, sides[1]));
        if (!w->requiring && are_too_close(g, sides[0], sides[1]))
            return BAD_INPUT(w->error,
                             "rounding would decide '%.60s'; move its bound off that value", text);
        const double a = creal(node_value(g, sides[0])), b = creal(node_value(g, sides[1]));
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
