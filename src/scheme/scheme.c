#include "scheme/scheme.h"

#include "equation/structure.h"

const char *const NOISE_KINDS[] = {"one", "any", "additive", "diagonal", "commuting", "none", NULL};

void scheme_option_values(const Scheme *scheme, const Graph *graph,
                          double values[MAX_SCHEME_OPTIONS]) {
    for (size_t i = 0; i < MAX_SCHEME_OPTIONS; i++)
        values[i] = creal(node_value(graph, scheme->options[i]));
}

mss_status scheme_check_noises(const Scheme *scheme, size_t noises, mss_error *error) {
    if (!scheme->definition || scheme->definition->noises != ONE_NOISE || noises <= 1)
        return MSS_OK;
    return BAD_INPUT(error,
                     "%s is defined for one noise only, and the equation has %zu; 'msstab schemes' "
                     "shows which schemes take any number",
                     scheme->name, noises);
}

mss_status scheme_check_equation(const Scheme *scheme, const Equation *equation, mss_error *error) {
    if (!scheme->definition || scheme->definition->noises == ANY_NOISES ||
        scheme->definition->noises == ONE_NOISE)
        return scheme_check_noises(scheme, wiener_count(equation), error);
    NoiseStructure found;
    TRY(noise_structure(equation, &found, error));
    const struct {
        bool holds;
        const char *wanted, *fault;
    } kinds[] = {[ADDITIVE_NOISES] = {found.additive, "additive noise", "depends on the state"},
                 [DIAGONAL_NOISES] = {found.diagonal,
                                      "one noise or diagonal noise, where each drives a state of "
                                      "its own and depends on that state alone",
                                      "is not of that form, or is correlated"},
                 [COMMUTING_NOISES] = {found.commutator == 0,
                                       "noises that commute, with g_k' g_j = g_j' g_k", "does not"},
                 [NO_NOISE] = {found.vanishes, "equations without noise", "is not zero"}};
    const NoiseKind kind = scheme->definition->noises;
    return kinds[kind].holds ? MSS_OK
                             : BAD_INPUT(error,
                                         "%s is for %s, and this equation's noise %s; 'msstab "
                                         "schemes' shows which schemes take any noise",
                                         scheme->name, kinds[kind].wanted, kinds[kind].fault);
}
