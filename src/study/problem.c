#include "base/sources.h"
#include "study/markup.h"
#include "study/reader.h"
#include "study/rows.h"

#include <string.h>

static mss_status read_observables(Reader *r, const Value *value, Simulation *simulation) {
    if (value->kind != MAPPING || value->count == 0)
        return BAD_VALUE(r->error, value,
                         "'observe' must map names to expressions, as in {energy: x1^2/2}");
    simulation->observable_count = value->count / 2;
    if (!(simulation->observables = NEW(r->arena, Observable, value->count / 2)))
        return NO_MEMORY(r->error);
    for (size_t k = 0; k < simulation->observable_count; k++) {
        const Value *name = value->items[2 * k], *expression = value->items[2 * k + 1];
        Observable *observable = &simulation->observables[k];
        if (!*name->text)
            return BAD_VALUE(r->error, name, "what is observed needs a name");
        if (expression->kind == SCALAR && !*expression->text)
            return BAD_VALUE(r->error, name,
                             "'%.80s' has no expression; give one, as in {energy: x1^2/2}",
                             name->text);
        if (!(observable->names[MEAN] = arena_format(r->arena, "%s", name->text)))
            return NO_MEMORY(r->error);
        TRY(read_expression(r, expression, WITH_STATES, &observable->node));
    }
    return MSS_OK;
}

static mss_status read_simulation(Reader *r, const Value *value) {
    Simulation *simulation = &r->problem->simulation;
    const Value *estimators = value_get(value, "estimator");
    *simulation = (Simulation){.given = value != NULL, .seed = 1};
    if (value)
        TRY(check_keys(value, "'simulation'",
                       KEYS("initial", "time", "paths", "seed", "every", "estimator", "observe"),
                       r->error));
    if (value_get(value, "observe"))
        TRY(read_observables(r, value_get(value, "observe"), simulation));
    TRY(read_state(r, value_get(value, "initial"), "initial", ONE, &simulation->initial));
    TRY(read_positive(r, value_get(value, "time"), "the time", &simulation->time));
    TRY(read_whole(r, value_get(value, "paths"), "'paths'", 1, MAX_PATHS, &simulation->paths));
    TRY(read_whole(r, value_get(value, "seed"), "'seed'", 0, 0x1p64, &simulation->seed));
    TRY(read_whole(r, value_get(value, "every"), "'every'", 1, MAX_STEPS, &simulation->every));
    if (item_count(estimators) > COUNT(simulation->estimators))
        return BAD_VALUE(r->error, estimators, "there are only two estimators");
    for (size_t k = 0; k < item_count(estimators); k++) {
        size_t choice = 0;
        TRY(read_choice(item_at(estimators, k), "estimator", KEYS("resampled", "plain"), &choice,
                        r->error));
        simulation->estimators[k] = choice == 0 ? MSS_RESAMPLED : MSS_PLAIN;
    }
    return MSS_OK;
}

static mss_status read_step_range(Reader *r, const Value *value) {
    StepRange *steps = &r->problem->steps;
    const Value *range = value_get(value, "range");
    TRY(check_keys(value, "'steps'", KEYS("range", "rate-error"), r->error));
    steps->given = true;
    if (range)
        TRY(read_range(r, range, &steps->from, &steps->to));
    if (range && steps->from < 0)
        return BAD_VALUE(r->error, range,
                         "the step cannot be negative; start its range at 0 or above");
    return read_positive(r, value_get(value, "rate-error"), "'rate-error'", &steps->rate_error);
}

static mss_status read_reference(Reader *r, const Value *reference, ConvergenceSpec *trial) {
    const Value *name = reference, *step = NULL;
    if (reference->kind != SCALAR) {
        TRY(check_keys(reference, "'reference'", KEYS("scheme", "step"), r->error));
        TRY(require_key(reference, "'reference'", "scheme", &name, r->error));
    }
    TRY(read_scheme(r, name, &trial->reference));
    trial->has_reference = trial->reference.definition != NULL;
    if (trial->has_reference)
        TRY(require_key(reference, "'reference'", "step", &step, r->error));
    return read_positive(r, step, "the reference step", &trial->reference_step);
}

static mss_status read_trial(Reader *r, const Value *value, ConvergenceSpec *trial) {
    enum { MOST_STEP_SIZES = 64 };
    if (!value)
        return MSS_OK;
    const Value *steps = NULL, *functional = value_get(value, "functional");
    Cells cells;
    TRY(check_keys(value, "a convergence experiment",
                   KEYS("steps", "reference", "functional", "schemes", "paths"), r->error));
    TRY(require_key(value, "a convergence experiment", "steps", &steps, r->error));
    TRY(read_vector(r->arena, steps, 0, &cells, r->error));
    if (cells.count > MOST_STEP_SIZES)
        return BAD_VALUE(r->error, steps, "there are more steps than the limit of %d",
                         MOST_STEP_SIZES);
    *trial = (ConvergenceSpec){
        .source = value, .steps = NEW(r->arena, double, cells.count), .step_count = cells.count};
    if (!trial->steps)
        return NO_MEMORY(r->error);
    for (size_t k = 0; k < cells.count; k++)
        TRY(read_positive(r, &cells.cells[k], "a step", &trial->steps[k]));
    if (value_get(value, "reference"))
        TRY(read_reference(r, value_get(value, "reference"), trial));
    TRY(read_expression(
        r, functional ? functional : &(Value){.text = "abs(x1)^2", .file = value->file},
        WITH_STATES, &trial->functional));
    TRY(read_whole(r, value_get(value, "paths"), "'paths'", 1, MAX_PATHS, &trial->paths));
    if (value_get(value, "schemes") && !has_chosen_schemes(r))
        return read_scheme_list(r, value_get(value, "schemes"), &trial->schemes);
    trial->schemes = r->problem->schemes;
    return MSS_OK;
}

static mss_status read_sections(Reader *r) {
    const Value *root = r->study->root, *convergence = value_get(root, "convergence");
    if (value_get(root, "region"))
        TRY(read_region(r, value_get(root, "region")));
    if (value_get(root, "steps"))
        TRY(read_step_range(r, value_get(root, "steps")));
    TRY(read_simulation(r, value_get(root, "simulation")));
    if (convergence)
        TRY(check_keys(convergence, "'convergence'", KEYS("strong", "weak"), r->error));
    TRY(read_trial(r, value_get(convergence, "strong"), &r->problem->strong));
    return read_trial(r, value_get(convergence, "weak"), &r->problem->weak);
}

static mss_status start_reading(Reader *r) {
    *r->problem = (Problem){.file = r->study->root->file};
    TRY(read_label(r->arena, value_get(r->study->root, "title"), "'title'", &r->problem->title,
                   r->error));
    TRY(graph_create(r->arena, &r->graph, r->error));
    r->graph->exact = r->exact;
    r->problem->equation.graph = r->graph;
    TRY(read_parameters(r));
    return read_equation(r);
}

mss_status problem_read_equation(Arena *arena, const mss_study *study, Problem *problem,
                                 mss_error *error) {
    return start_reading(&(Reader){.arena = arena,
                                   .study = study,
                                   .options = &MSS_OPTIONS,
                                   .draft = true,
                                   .problem = problem,
                                   .error = error});
}

mss_status load_scheme_files(Arena *arena, const mss_options *options, SchemeFiles *files,
                             mss_error *error) {
    for (const char *const *path = options->scheme_files; path && *path; path++) {
        TRY(scheme_files_add(arena, files, *path, error));
        TRY(sources_add(arena, *path, error));
    }
    return MSS_OK;
}

static mss_status read_whole_study(Arena *arena, const mss_study *study, const mss_options *options,
                                   bool exact, Problem *problem, mss_error *error) {
    SchemeFiles files = study->schemes;
    TRY(sources_inherit(arena, &study->arena, error));
    TRY(load_scheme_files(arena, options, &files, error));
    Reader reader = {.arena = arena,
                     .study = study,
                     .options = options,
                     .exact = exact,
                     .problem = problem,
                     .user_schemes = {.definitions = files.definitions, .count = files.count},
                     .error = error};
    TRY(start_reading(&reader));
    problem->scheme_hash = files.hash;
    TRY(read_schemes(&reader));
    TRY(read_sections(&reader));
    TRY(review_schemes(&reader));
    return graph_status(reader.graph, error);
}

mss_status problem_read(Arena *arena, const mss_study *study, const mss_options *options,
                        Problem *problem, mss_error *error) {
    return read_whole_study(arena, study, options, false, problem, error);
}

mss_status problem_read_exactly(Arena *arena, const mss_study *study, const mss_options *options,
                                Problem *problem, mss_error *error) {
    return read_whole_study(arena, study, options, true, problem, error);
}

mss_status parameter_at(Arena *arena, const Problem *problem, const Place *place, size_t parameter,
                        double *value, mss_error *error) {
    const ArenaBlock *mark = arena->used;
    Equation copy;
    TRY(equation_at(arena, &problem->equation, place, &copy, error));
    *value = creal(node_value(copy.graph, copy.map[problem->parameters[parameter].node]));
    arena_release(arena, mark);
    return MSS_OK;
}

static bool has_style_0(const SchemeList *list, size_t index) {
    return !list->schemes[index].definition &&
           moment_power(list->schemes[index].moment) == moment_power(list->schemes->moment);
}

size_t scheme_style(const SchemeList *list, size_t index) {
    size_t style = 0;
    for (size_t k = 0; !has_style_0(list, index) && k <= index; k++)
        style += !has_style_0(list, k);
    return style;
}
