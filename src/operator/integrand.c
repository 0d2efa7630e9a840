#include "operator/integrand.h"

mss_status integrand_create(Integrand *f, Arena *arena, const Analysis *analysis,
                            Evaluator *evaluator, mss_error *error) {
    const size_t noises = analysis->equation.term_count - 1;
    *f = (Integrand){.analysis = analysis,
                     .evaluator = evaluator,
                     .noises = noises,
                     .variables =
                         noises * increments_needed(analysis->equation.graph, analysis->factors[0]),
                     .normals = NEW(arena, double, INCREMENTS *noises),
                     .increments = NEW(arena, double, INCREMENTS *noises)};
    if (!f->normals || !f->increments)
        return NO_MEMORY(error);
    for (Increment which = 0; which < INCREMENTS; which++)
        evaluator->variables[increment_kind(which)] = f->increments + which * noises;
    return MSS_OK;
}

static void set_increments(const Integrand *f, double h) {
    for (size_t m = 0; m < f->noises; m++) {
        double normals[INCREMENTS];
        for (size_t k = 0; k < INCREMENTS; k++)
            normals[k] = f->normals[k * f->noises + m];
        for (Increment which = 0; which < INCREMENTS; which++)
            f->increments[which * f->noises + m] = increment_value(which, h, normals);
    }
}

void integrand_set(Integrand *f, double h, double normal) {
    for (size_t v = 0; v < f->variables; v++)
        f->normals[v] = normal;
    set_increments(f, h);
}

mss_status integrand_evaluate(Integrand *f, double h, mss_error *error) {
    set_increments(f, h);
    return evaluator_rerun(f->evaluator, error);
}
