/* The `period` and the `delay` of a study. */
#include "equation/timing.h"
#include "equation/entries.h"
#include "equation/survey.h"
#include "study/reader.h"

/* Unless the study has the name for something else, the key is a parameter, as the step is. */
static mss_status read_span(Reader *r, const char *key, bool may_vanish, const char *otherwise,
                            Node *node) {
    const Value *value = value_get(r->study->root, key);
    if (!value)
        return MSS_OK;
    TRY(read_expression(r, value, PARAMETERS_ONLY, node));
    for (size_t k = 0; k < r->problem->parameter_count; k++)
        if (r->problem->parameters[k].key == value)
            *node = r->problem->parameters[k].node;
    const Complex span = node_value(r->graph, *node);
    if (cimag(span) != 0 || creal(span) < 0 || (span == 0 && !may_vanish))
        return BAD_VALUE(r->error, value, "%s", otherwise);
    equation_require(&r->problem->equation,
                     may_vanish ? negation(r->graph, graph_times(r->graph, -1, *node)) : *node,
                     otherwise);
    return MSS_OK;
}

mss_status read_timing(Reader *r) {
    Equation *equation = &r->problem->equation;
    TRY(read_span(r, "period", false, "the period must be real and positive", &equation->period));
    TRY(read_span(r, "delay", true, "the delay must be real, and cannot be negative",
                  &equation->delay));
    equation->step = fitted_step(equation, equation->step);
    return MSS_OK;
}

mss_status check_timing(Reader *r, const Value *delayed) {
    const Value *root = r->study->root;
    if (delayed && !value_get(root, "delay"))
        return BAD_VALUE(r->error, delayed,
                         "'delayed' needs the study's key 'delay', as in  delay: 1");
    if (!delayed && value_get(root, "delay") && !r->draft)
        TRY(add_warning(r, "no term has a part 'delayed', so the delay only sets the step; write "
                           "drift: {linear: A, delayed: D}"));
    if (!value_get(root, "period") || r->draft)
        return MSS_OK;
    const ArenaBlock *mark = r->arena->used;
    Equation copy;
    TRY(equation_at(r->arena, &r->problem->equation, &(Place){0}, &copy, r->error));
    TRY_VALUE(check_period(r->arena, &copy, NULL, CLOSE_SURVEY, r->error), r->error,
              value_get(root, "period"));
    arena_release(r->arena, mark);
    return MSS_OK;
}
