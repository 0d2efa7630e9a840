#include "scheme/formulas.h"

#include "scheme/builtins.h"

#include <string.h>

/* Those of `start` come first, and count only in the first step. */
static const Formula *formula_at(const Definition *definition, bool first, size_t place) {
    const size_t early = first ? definition->start.count : 0;
    return place < early                            ? &definition->start.list[place]
           : place - early < definition->step.count ? &definition->step.list[place - early]
                                                    : NULL;
}

static bool defines(const Formula *formula, const char *name, bool primed) {
    const size_t length = strlen(name);
    return formula->name && starts_with(formula->name, name) &&
           strcmp(formula->name + length, primed ? "'" : "") == 0;
}

static const Formula *first_defining(const Definition *definition, bool first, const char *name,
                                     bool primed) {
    const Formula *formula = NULL;
    for (size_t k = 0;
         (formula = formula_at(definition, first, k)) && !defines(formula, name, primed);)
        k++;
    return formula;
}

static size_t option_place(const Definition *definition, const char *name) {
    size_t k = 0;
    while (k < option_count(definition) && strcmp(definition->options[k].name, name) != 0)
        k++;
    return k < option_count(definition) ? k : SIZE_MAX;
}

static bool is_own_name(const Definition *definition, const char *name) {
    return option_place(definition, name) != SIZE_MAX ||
           first_defining(definition, true, name, false) ||
           first_defining(definition, true, name, true);
}

bool definition_uses(const Definition *definition, const char *name) {
    return !is_own_name(definition, name) && (formulas_mention(&definition->step, name) ||
                                              formulas_mention(&definition->start, name));
}

/* Of the primed names but Y', in the order of the step's formulas; 0 for any other name. */
static size_t carried_place(const Definition *definition, const char *name, size_t *count) {
    size_t place = 0;
    *count = 0;
    for (const Formula *f = definition->step.list;
         f < definition->step.list + definition->step.count; f++) {
        if (!f->name || !strchr(f->name, '\'') || defines(f, "Y", true))
            continue;
        const Formula *earlier = definition->step.list;
        while (!earlier->name || strcmp(earlier->name, f->name) != 0)
            earlier++;
        *count += earlier == f;
        place = earlier == f && defines(f, name, true) ? *count : place;
    }
    return place;
}

static mss_status locate(Writer *w, const Formula *formula, mss_status status) {
    if (status != MSS_OK && !w->located && w->definition->file)
        error_prefix(w->error, "%s:%zu", w->definition->file, formula->line);
    w->located |= status != MSS_OK;
    return status;
}

/* A new name on the left takes the index's value. Anything else there must equal it. */
static mss_status match(Writer *w, const Formula *formula, const Reference *r, Binding *bindings,
                        bool *matches) {
    *matches = formula->index_count == r->index_count ||
               (formula->index_count == 0 && formula->body[0] == '[');
    for (size_t k = 0; *matches && k < formula->index_count; k++) {
        const char *pattern = formula->indices[k];
        bool is_new =
            is_name(pattern) && !is_own_name(w->definition, pattern) && strcmp(pattern, "m") != 0;
        for (size_t earlier = 0; earlier < k; earlier++)
            is_new &= strcmp(pattern, formula->indices[earlier]) != 0;
        long value = r->indices[k];
        bindings[k] = (Binding){.name = pattern, .value = value, .outer = w->bindings};
        if (is_new)
            w->bindings = &bindings[k];
        else
            TRY(writer_index(w, pattern, &value));
        *matches = value == r->indices[k];
    }
    return *matches && formula->condition ? writer_condition(w, formula->condition, matches)
                                          : MSS_OK;
}

/* Lists count from 1, and a row that is too short ends in zeros. */
static mss_status evaluate_body(Writer *w, const Formula *formula, const Reference *r, Node *node) {
    const char *text = formula->body;
    for (size_t k = formula->index_count; k < r->index_count || *text == '['; k++) {
        Items items = {0};
        if (*text != '[' || k == r->index_count || *past_brackets(text))
            return BAD_INPUT(w->error, "the list %s takes one index for each level of its brackets",
                             r->name);
        TRY(bracketed_items(w->scratch, text, &items, w->error));
        if (r->indices[k] < 1 || (k == 0 && (size_t)r->indices[k] > items.count))
            return BAD_INPUT(w->error, "%s has no item %ld; lists count from 1", r->name,
                             r->indices[k]);
        text = (size_t)r->indices[k] <= items.count ? items.list[r->indices[k] - 1] : "0";
    }
    return writer_evaluate(w, text, node);
}

/* A state gets a stage, so that it is computed once. Other vectors are written out where they are
 * used, which spares a Lawson form the way back from their time. */
static mss_status keep_value(Writer *w, Known *known) {
    const Form form = form_of(w->step->graph, known->node);
    if (known->stage > 0 && (form == NUMBER || form == MATRIX))
        return BAD_INPUT(w->error, "this is defined by itself, as only a vector can be");
    if (known->stage > 0)
        TRY(vector_into_stage(&w->vectors, known->node, known->stage));
    else if (form == STATE && vector_stage(w->step, known->node) == SIZE_MAX)
        TRY(writer_stage(w, known->node, &known->stage));
    if (known->stage > 0)
        known->node = vector_leaf(w->step, VALUE_LEAF, known->stage, 0);
    return MSS_OK;
}

static mss_status apply_formula(Writer *w, const Formula *formula, const Reference *r, Known *known,
                                bool *matches) {
    Binding bindings[MOST_INDICES];
    const Binding *outer = w->bindings;
    w->bindings = NULL;
    mss_status status = match(w, formula, r, bindings, matches);
    if (status == MSS_OK && *matches)
        status = evaluate_body(w, formula, r, &known->node);
    w->bindings = outer;
    return locate(w, formula, status == MSS_OK && *matches ? keep_value(w, known) : status);
}

/* A name that is met again on the way to its own value is an implicit stage. */
static mss_status evaluate_own(Writer *w, const Formula *first, const Reference *r, Node *node) {
    Known *known = NULL;
    long key[MOST_INDICES];
    for (size_t k = 0; k < MOST_INDICES; k++)
        key[k] = k < r->index_count ? r->indices[k] : -MAX_SCHEME_PARTS - 1;
    TRY(writer_recall(w, first, key, &known));
    if (known->progress == BEGUN) {
        known->stage = known->stage > 0 ? known->stage : step_add_stage(w->step);
        *node = vector_leaf(w->step, VALUE_LEAF, known->stage, 0);
        return MSS_OK;
    }
    bool matches = known->progress == DONE;
    known->progress = BEGUN;
    const Formula *formula = NULL;
    for (size_t k = 0; !matches && (formula = formula_at(w->definition, w->inputs->first, k)); k++)
        if (defines(formula, r->name, r->primed))
            TRY(apply_formula(w, formula, r, known, &matches));
    known->progress = DONE;
    *node = known->node;
    if (matches)
        return MSS_OK;
    return r->index_count == 0
               ? BAD_INPUT(w->error, "no formula gives %s without an index", r->name)
               : BAD_INPUT(w->error, "no formula gives %s with %zu %s, of which the first is %ld",
                           r->name, r->index_count, r->index_count > 1 ? "indices" : "index",
                           r->indices[0]);
}

static mss_status evaluate_reference(Writer *w, const Reference *r, bool *found, Node *node) {
    const bool plain = !r->primed && r->index_count == 0;
    const Formula *own = first_defining(w->definition, w->inputs->first, r->name, r->primed);
    const size_t option = option_place(w->definition, r->name),
                 carried = plain ? carried_place(w->definition, r->name, &(size_t){0}) : 0;
    const Binding *index = w->bindings;
    while (index && strcmp(index->name, r->name) != 0)
        index = index->outer;
    *found = true;
    if (r->call)
        return evaluate_builtin(w, r, found, node);
    if (plain && (index || option != SIZE_MAX))
        *node = index ? graph_constant(w->step->graph, (double)index->value)
                      : w->inputs->options[option];
    else if (carried > 0)
        *node = w->inputs->first ? ZERO_MATRIX : vector_leaf(w->step, VALUE_LEAF, carried, 0);
    else
        return own ? evaluate_own(w, own, r, node) : evaluate_builtin(w, r, found, node);
    return MSS_OK;
}

static mss_status read_indices(Writer *w, const char *bracket, Reference *r) {
    Items items;
    TRY(bracketed_items(w->scratch, bracket, &items, w->error));
    if (items.count == 0 || items.count > MOST_INDICES)
        return BAD_INPUT(w->error, "%s takes from 1 to %d indices", r->name, MOST_INDICES);
    for (; r->index_count < items.count; r->index_count++)
        TRY(writer_index(w, items.list[r->index_count], &r->indices[r->index_count]));
    return MSS_OK;
}

static mss_status offer_names(void *context, const char *name, bool *found, Node *node,
                              Suggestion *similar, mss_error *error) {
    (void)name, (void)error;
    const Writer *w = context;
    *found = false;
    *node = ZERO;
    for (size_t k = 0; formula_at(w->definition, w->inputs->first, k); k++)
        if (formula_at(w->definition, w->inputs->first, k)->name)
            suggestion_offer(similar, formula_at(w->definition, w->inputs->first, k)->name);
    for (size_t k = 0; k < option_count(w->definition); k++)
        suggestion_offer(similar, w->definition->options[k].name);
    offer_builtins(similar);
    return MSS_OK;
}

static mss_status refuse_reference(Writer *w, const Reference *r, const char *text, size_t length) {
    Suggestion similar = {.word = r->name};
    offer_names(w, r->name, &(bool){0}, &(Node){0}, &similar, NULL);
    if (r->call && is_own_name(w->definition, r->name))
        return BAD_INPUT(w->error, "%s is no function; write an index in [ ], and a product with *",
                         r->name);
    return BAD_INPUT(w->error, "no formula gives '%.*s'%s", (int)smaller(length, 60), text,
                     similar.hint[0] ? similar.hint : "; define it");
}

/* Spellings from papers and other programs. */
static mss_status refuse_habit(const Writer *w, const Reference *r) {
    static const char *const habits[][2] = {{"dt", "write the step as h"},
                                            {"g_", "write the noise's index as in g[k]"},
                                            {"dW_", "write the noise's index as in dW[k]"},
                                            {"I_", "write the indices as in I[j,k]"},
                                            {"theta", "declare it, as in  options: {theta: 1/2}"}};
    for (size_t k = 0; k < COUNT(habits) && !is_own_name(w->definition, r->name); k++)
        if (starts_with(r->name, habits[k][0]))
            return BAD_INPUT(w->error, "no formula gives '%s'; %s", r->name, habits[k][1]);
    return MSS_OK;
}

/* What is left to the parser of expressions is a function of numbers, a constant, or unknown. */
static mss_status read_operand(void *context, const char *text, size_t *length, Node *node) {
    Writer *w = context;
    const char *at = text + name_length(text);
    Reference r = {.name = at > text ? arena_substring(w->scratch, text, name_length(text)) : ""};
    bool found = false;
    if (!r.name || at == text)
        return r.name ? MSS_OK : NO_MEMORY(w->error);
    r.primed = *at == '\'';
    at += r.primed;
    if (*at == '[') {
        TRY(read_indices(w, at, &r));
        at = past_brackets(at);
    }
    if (!r.primed && *at == '\'') {
        r.primed = true;
        at++;
    }
    r.call = *at == '(' ? at : NULL;
    if (r.call && !(at = past_brackets(at)))
        return BAD_INPUT(w->error, "the bracket at '%.40s' is not closed by its like", r.call);
    TRY(evaluate_reference(w, &r, &found, node));
    *length = found ? (size_t)(at - text) : 0;
    if (!found)
        TRY(refuse_habit(w, &r));
    return found || (!r.primed && r.index_count == 0 && !is_own_name(w->definition, r.name))
               ? MSS_OK
               : refuse_reference(w, &r, text, (size_t)(at - text));
}

static mss_status check_required(Writer *w) {
    const Formula *formula = NULL;
    for (size_t k = 0; (formula = formula_at(w->definition, w->inputs->first, k)); k++) {
        bool holds = true;
        if (!formula->name)
            TRY(locate(w, formula, writer_condition(w, formula->condition, &holds)));
        if (!holds)
            return locate(
                w, formula,
                BAD_INPUT(w->error, "%s needs %s", w->definition->name, formula->condition));
    }
    return MSS_OK;
}

static mss_status write_result(Writer *w, const Formula *formula, size_t *results) {
    const char *name = arena_substring(w->scratch, formula->name, strlen(formula->name) - 1);
    Node node = ZERO;
    if (!name)
        return NO_MEMORY(w->error);
    const size_t place = carried_place(w->definition, name, &(size_t){0});
    if (place > 0 && (option_place(w->definition, name) != SIZE_MAX ||
                      first_defining(w->definition, true, name, false)))
        return BAD_INPUT(w->error,
                         "%s is carried from the step before, and cannot be defined again", name);
    TRY(writer_evaluate(w, formula->name, &node));
    return writer_stage(w, node, &results[place]);
}

static mss_status write_all(Writer *w) {
    const Formulas *formulas = &w->definition->step;
    carried_place(w->definition, "", &w->step->width);
    size_t *results = NEW(w->scratch, size_t, ++w->step->width);
    if (!results)
        return NO_MEMORY(w->error);
    for (size_t k = 0; k < w->step->width; k++)
        step_add_stage(w->step);
    w->requiring = true;
    TRY(check_required(w));
    w->requiring = false;
    const Formula *result = first_defining(w->definition, false, "Y", true);
    if (!result)
        return locate(w, formulas->list,
                      BAD_INPUT(w->error, "no formula gives Y', the state after the step"));
    if (w->step->width > MAX_CARRIED + 1)
        return locate(
            w, result,
            BAD_INPUT(w->error, "the scheme is past the limit of %d carried values", MAX_CARRIED));
    if ((w->step->width > 1) != (w->definition->start.count > 0))
        return locate(w, result,
                      BAD_INPUT(w->error, w->step->width > 1
                                              ? "the scheme carries values from the step before, "
                                                "so it needs a 'start' with the first step's Y'"
                                              : "'start' is for a scheme that carries values, as "
                                                "U' = ... does, and this one has none"));
    for (const Formula *f = formulas->list; f < formulas->list + formulas->count; f++)
        if (f->name && strchr(f->name, '\''))
            TRY(locate(w, f, write_result(w, f, results)));
    return locate(w, result, step_finish(w->step, results, w->error));
}

mss_status formulas_write_out(const Definition *definition, const StepInputs *inputs, Step *step,
                              mss_error *error) {
    Arena scratch = {0};
    Writer w = {
        .definition = definition,
        .inputs = inputs,
        .step = step,
        .vectors = {.step = step, .linear = inputs->linear, .error = error},
        .scratch = &scratch,
        .scope = {.find = offer_names, .operand = read_operand, .context = &w, .has_vectors = true},
        .split = splits_drift(definition),
        .error = error};
    const mss_status status = write_all(&w);
    arena_free(&scratch);
    return status;
}
