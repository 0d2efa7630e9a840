#include "scheme/builtins.h"

#include <string.h>

void offer_builtins(Suggestion *similar) {
    static const char *const names[] = {"Y", "h", "m",   "f",   "g",    "dW",   "dZ",  "I",
                                        "A", "F", "sum", "inv", "norm", "phi1", "phi2"};
    for (size_t k = 0; k < COUNT(names); k++)
        suggestion_offer(similar, names[k]);
    for (Distribution distribution = 0; distribution < DISTRIBUTIONS; distribution++)
        suggestion_offer(similar, distribution_name(distribution));
}

static bool is_called(const Reference *r, const char *name) {
    return strcmp(r->name, name) == 0;
}

/* Noises count from 0 here. A scheme for one noise may leave its index out. */
static mss_status noise_at(const Writer *w, const Reference *r, size_t wanted, size_t noises[2]) {
    const size_t count = w->definition->noises == ONE_NOISE ? 1 : w->step->variables.noises;
    if (w->definition->noises == NO_NOISE)
        return BAD_INPUT(w->error, "a scheme with 'noises: none' has no %s", r->name);
    if (r->index_count != wanted && (r->index_count > 0 || w->definition->noises != ONE_NOISE))
        return BAD_INPUT(
            w->error,
            "write %s[%s], with the noise's index from a sum(k, ...) or from the left side",
            r->name, wanted == 1 ? "k" : "j,k");
    for (size_t k = 0; k < wanted; k++) {
        const long index = r->index_count > 0 ? r->indices[k] : 1;
        if (index < 1 || (size_t)index > larger(1, count))
            return BAD_INPUT(w->error, "%s has the index %ld, but the noises count from 1 to %zu",
                             r->name, index, count);
        noises[k] = (size_t)index - 1;
    }
    return MSS_OK;
}

static mss_status random_of_path(const Writer *w, const Reference *r, Node *node) {
    const RandomVariables *variables = &w->step->variables;
    size_t at[2] = {0};
    TRY(noise_at(w, r, is_called(r, "I") ? 2 : 1, at));
    *node = is_called(r, "dW") ? wiener_increment(w->step->graph, variables, at[0])
            : is_called(r, "dZ")
                ? wiener_integral(w->step->graph, variables, at[0])
                : iterated_integral(w->step->graph, variables, w->inputs->h, at[0], at[1]);
    return MSS_OK;
}

static mss_status take_arguments(const Writer *w, const Reference *r, size_t count,
                                 const char *example, Items *items) {
    *items = (Items){0};
    if (r->call)
        TRY(bracketed_items(w->scratch, r->call, items, w->error));
    return r->call && items->count == count
               ? MSS_OK
               : BAD_INPUT(w->error, "write %s as in %s", r->name, example);
}

/* f, F and g, or with a prime their derivatives. */
static mss_status term_at(Writer *w, const Reference *r, Node *node) {
    Graph *g = w->step->graph;
    Items arguments;
    size_t noise[2] = {0}, stage = 0;
    Node point = ZERO;
    if (is_called(r, "g"))
        TRY(noise_at(w, r, 1, noise));
    else if (r->index_count > 0)
        return BAD_INPUT(w->error, "%s has no index", r->name);
    TRY(take_arguments(w, r, 1, "f(Y) or g[k](Y), without the time, which follows from the stage",
                       &arguments));
    TRY(writer_evaluate(w, arguments.list[0], &point));
    TRY(writer_stage(w, point, &stage));
    const size_t term = is_called(r, "g") ? noise[0] + 1 : 0;
    *node = term < w->step->term_count
                ? vector_leaf(w->step, r->primed ? JACOBIAN_LEAF : TERM_LEAF, stage, term)
                : ZERO_MATRIX;
    if (w->split && is_called(r, "f"))
        *node = graph_add(
            g, *node,
            graph_multiply(g, vector_leaf(w->step, LINEAR_LEAF, 0, 0),
                           r->primed ? IDENTITY : vector_leaf(w->step, VALUE_LEAF, stage, 0)));
    return MSS_OK;
}

static mss_status norm_of(Writer *w, const Reference *r, Node *node) {
    static const char *const example = "norm(f) or norm(g[k])";
    Items arguments, indices = {0};
    TRY(take_arguments(w, r, 1, example, &arguments));
    const char *text = arguments.list[0], *bracket = text + name_length(text);
    const char *end = *bracket == '[' ? past_brackets(bracket) : bracket;
    Reference term = {.name = "g"};
    size_t noise[2] = {0};
    if (!end || *end || bracket != text + 1 || (*text != 'g' && strcmp(text, "f") != 0))
        return BAD_INPUT(w->error, "write norm as in %s", example);
    if (*bracket)
        TRY(bracketed_items(w->scratch, bracket, &indices, w->error));
    term.index_count = indices.count;
    if (indices.count == 1)
        TRY(writer_index(w, indices.list[0], term.indices));
    if (*text == 'g')
        TRY(noise_at(w, &term, 1, noise));
    const size_t m = *text == 'g' ? noise[0] + 1 : 0;
    *node = m < w->step->term_count ? w->inputs->norms[m] : ZERO;
    return MSS_OK;
}

/* `k` runs over the noises, and `j = a:b` from a to b. */
static mss_status read_range(Writer *w, const char *text, Binding *index, long *last) {
    const char *equals = find_outside_brackets(text, "="), *end = text + strlen(text),
               *colon = equals ? find_outside_brackets(equals, ":") : NULL;
    *index = (Binding){.name = trimmed_copy(w->scratch, text, equals ? equals : end),
                       .value = 1,
                       .outer = w->bindings};
    *last = (long)w->step->variables.noises;
    const char *first = colon ? trimmed_copy(w->scratch, equals + 1, colon) : "";
    if (!index->name || !first)
        return NO_MEMORY(w->error);
    if (!is_name(index->name) || (equals && !colon))
        return BAD_INPUT(
            w->error,
            "a sum starts with its index: sum(k, ...) over the noises, or sum(j = 1:i-1, ...)");
    if (!equals)
        return MSS_OK;
    TRY(writer_index(w, first, &index->value));
    return writer_index(w, colon + 1, last);
}

static mss_status add_summand(Writer *w, const char *body, const char *condition, Node *sum) {
    Graph *g = w->step->graph;
    bool holds = true;
    Node term = ZERO;
    if (condition)
        TRY(writer_condition(w, condition, &holds));
    if (holds)
        TRY(writer_evaluate(w, body, &term));
    if (term != ZERO && *sum != ZERO && is_matrix(g, term) != is_matrix(g, *sum))
        return BAD_INPUT(w->error, "the sum of '%.60s' adds numbers to vectors", body);
    *sum = graph_add(g, *sum, term);
    return MSS_OK;
}

static mss_status sum_of(Writer *w, const Reference *r, Node *node) {
    Items arguments;
    Binding index;
    long last = 0;
    TRY(take_arguments(w, r, 2, "sum(k, g[k](Y)*dW[k]), with one index for each sum", &arguments));
    TRY(read_range(w, arguments.list[0], &index, &last));
    const char *body = arguments.list[1], *guard = find_outside_brackets(body, " if ");
    if (guard && !(body = trimmed_copy(w->scratch, body, guard)))
        return NO_MEMORY(w->error);
    mss_status status = MSS_OK;
    w->bindings = &index;
    for (*node = ZERO; index.value <= last && status == MSS_OK; index.value++)
        status = add_summand(w, body, guard ? guard + strlen(" if ") : NULL, node);
    w->bindings = index.outer;
    return status;
}

/* The k of phik, 0 for exp, and -1 for any other name. */
static int phi_order(const Reference *r) {
    const char *digit = r->name + strlen("phi");
    return is_called(r, "exp")                                            ? 0
           : starts_with(r->name, "phi") && is_digit(*digit) && !digit[1] ? *digit - '0'
                                                                          : -1;
}

static mss_status function_of(Writer *w, const Reference *r, Node *node) {
    Graph *g = w->step->graph;
    const int order = phi_order(r);
    Items arguments;
    TRY(take_arguments(w, r, 1, "exp(h*A), phi1(h*A) or inv(I - h*A)", &arguments));
    TRY(writer_evaluate(w, arguments.list[0], node));
    if (!is_matrix(g, *node))
        *node = order < 0 ? graph_divide(g, ONE, *node) : graph_phi(g, *node, (unsigned)order);
    else
        *node = order < 0 ? graph_function(g, OP_INVERSE, *node)
                          : graph_apply(g, order == 0 ? OP_EXPONENTIAL : OP_PHI, *node, ONE,
                                        graph_constant(g, order));
    return MSS_OK;
}

static bool find_plain(const Writer *w, const Reference *r, Node *node) {
    const bool one_noise = w->definition->noises == ONE_NOISE;
    *node = is_called(r, "h")   ? w->inputs->h
            : is_called(r, "Y") ? vector_leaf(w->step, VALUE_LEAF, 0, 0)
            : is_called(r, "A") ? vector_leaf(w->step, LINEAR_LEAF, 0, 0)
            : is_called(r, "I")
                ? IDENTITY
                : graph_constant(w->step->graph, one_noise ? 1 : (double)w->step->variables.noises);
    return r->name[1] == '\0' && strchr("hYAIm", r->name[0]);
}

mss_status evaluate_builtin(Writer *w, const Reference *r, bool *found, Node *node) {
    *found = true;
    if (is_called(r, "f") || is_called(r, "F") || is_called(r, "g"))
        return term_at(w, r, node);
    if (!r->primed && !r->call && r->index_count == 0 && find_plain(w, r, node))
        return MSS_OK;
    if (!r->primed && !r->call && (is_called(r, "dW") || is_called(r, "dZ") || is_called(r, "I")))
        return random_of_path(w, r, node);
    *found = r->call && !r->primed && r->index_count == 0;
    if (*found && is_called(r, "sum"))
        return sum_of(w, r, node);
    if (*found && is_called(r, "norm"))
        return norm_of(w, r, node);
    if (*found && (phi_order(r) >= 0 || is_called(r, "inv")))
        return function_of(w, r, node);
    for (Distribution distribution = 0; *found && distribution < DISTRIBUTIONS; distribution++) {
        if (is_called(r, distribution_name(distribution))) {
            *node = add_own_variable(w->step->graph, &w->step->variables, distribution);
            return take_arguments(w, r, 0, "v[k] = two_point(), without arguments", &(Items){0});
        }
    }
    *found = false;
    return MSS_OK;
}
