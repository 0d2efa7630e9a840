/* Which schemes a job takes, and whether they suit its equation. */
#include "equation/timing.h"
#include "study/reader.h"
#include "study/scheme_review.h"

/* Of a window: a point that is nothing special. */
static const Point ORDINARY_POINT = {0.37, 0.61};

static mss_status add_scheme(Reader *r, const Value *name, SchemeList *list) {
    if (list->count == MAX_SCHEMES)
        return BAD_VALUE(r->error, name, "there are more schemes than the limit of %d",
                         MAX_SCHEMES);
    if (!GROW(r->arena, Scheme, list->schemes, list->count))
        return NO_MEMORY(r->error);
    return read_scheme(r, name, &list->schemes[list->count++]);
}

mss_status read_scheme_list(Reader *r, const Value *names, SchemeList *list) {
    if (item_count(names) == 0)
        return BAD_VALUE(r->error, names, "'schemes' is empty; name some, or leave the key out");
    for (size_t k = 0; k < item_count(names); k++)
        TRY(add_scheme(r, item_at(names, k), list));
    return MSS_OK;
}

/* With m noises the Platen schemes take m^2 iterated integrals, so they wait to be asked for. They
 * take no jumps. */
static mss_status read_default_schemes(Reader *r) {
    static const char *const defaults[] = {"exact", "em-dsl", "platen-dsl", "implicit-platen"};
    Problem *problem = r->problem;
    const bool several = wiener_count(&problem->equation) > 1,
               jumps = problem->equation.jump_count > 0;
    if (equation_is_delayed(&problem->equation)) {
        const bool is_short = creal(node_value(r->graph, problem->equation.delay)) <
                              creal(node_value(r->graph, problem->equation.step));
        for (const char *const *name =
                 KEYS("exact", "em-dsl", is_short ? "imex-euler" : "theta-maruyama");
             *name; name++)
            TRY(add_scheme(r, &(Value){.text = *name, .file = problem->file}, &problem->schemes));
        return MSS_OK;
    }
    for (size_t k = 0; k < (several || jumps ? 2 : COUNT(defaults)); k++)
        TRY(add_scheme(r, &(Value){.text = defaults[k], .file = problem->file}, &problem->schemes));
    return several && !jumps
               ? add_warning(r, "with several noises, platen-dsl and implicit-platen are left "
                                "out unless named; theta-maruyama is a cheap implicit scheme")
               : MSS_OK;
}

bool has_chosen_schemes(const Reader *r) {
    return r->options->schemes && r->options->schemes[0];
}

mss_status read_schemes(Reader *r) {
    const Value *listed = value_get(r->study->root, "schemes");
    if (!has_chosen_schemes(r))
        return listed ? read_scheme_list(r, listed, &r->problem->schemes) : read_default_schemes(r);
    for (const char *const *name = r->options->schemes; *name; name++)
        TRY(add_scheme(r, &(Value){.text = *name, .file = r->problem->file}, &r->problem->schemes));
    return MSS_OK;
}

/* The noise may be of another kind at the study's own point than elsewhere in its region. */
static mss_status review_at(Reader *r, const Scheme *scheme, const Place *place,
                            const char **warning) {
    const Definition *definition = scheme->definition;
    Equation copy;
    double options[MAX_SCHEME_OPTIONS];
    TRY(equation_at(r->arena, &r->problem->equation, place, &copy, r->error));
    TRY_AT(scheme_check_equation(scheme, &copy, r->error), r->error, "%s", r->problem->file);
    scheme_option_values(scheme, r->graph, options);
    return definition->file && !*warning
               ? scheme_warning(r->arena, definition, options, &copy, warning, r->error)
               : MSS_OK;
}

static mss_status review_scheme(Reader *r, const Scheme *scheme) {
    const Definition *definition = scheme->definition;
    const Region *region = &r->problem->region;
    const char *warning = NULL;
    if (!definition || (!definition->file &&
                        (definition->noises == ANY_NOISES || definition->noises == ONE_NOISE)))
        return MSS_OK;
    TRY(review_at(r, scheme, &(Place){0}, &warning));
    for (size_t panel = 0; region->given && panel < region->panel_count; panel++) {
        Setting settings[3];
        const Place place = point_place(region, panel, ORDINARY_POINT, settings);
        TRY(review_at(r, scheme, &place, &warning));
    }
    return warning ? add_warning(r, warning) : MSS_OK;
}

/* A study may keep files that it does not use; one that an option names is meant for use. */
mss_status review_schemes(Reader *r) {
    Problem *problem = r->problem;
    const SchemeList lists[] = {problem->schemes,
                                problem->strong.schemes,
                                problem->weak.schemes,
                                {&problem->strong.reference, 1},
                                {&problem->weak.reference, 1}};
    bool used[MAX_SCHEMES] = {false};
    for (size_t k = 0; k < COUNT(lists); k++) {
        for (size_t i = 0; i < lists[k].count && (k == 0 || lists[k].schemes != lists[0].schemes);
             i++) {
            const Scheme *scheme = &lists[k].schemes[i];
            TRY(review_scheme(r, scheme));
            if (scheme->definition && scheme->definition->file)
                used[scheme->definition - r->user_schemes.definitions] = true;
        }
    }
    /* The files that options name come first. */
    for (size_t k = 0;
         k < r->user_schemes.count - r->study->schemes.count && !has_chosen_schemes(r); k++) {
        const char *name = r->user_schemes.definitions[k].name;
        if (!used[k])
            TRY(add_warning(r, arena_format(r->arena,
                                            "the scheme %s is loaded but not used; add --scheme %s",
                                            name, name)));
    }
    return MSS_OK;
}
