#include "operator/integrand.h"

#include <math.h>

/* The terms of the evaluator's scalar k, if that is a random variable. */
static size_t terms_at(const Integrand *f, size_t k, const Cell **cell, BasicTerm *terms) {
    *cell = &f->evaluator->graph->cells[f->evaluator->scalar_nodes[k]];
    if ((*cell)->kind == VAR_AREA && f->analysis->scheme->moment.other) /* see moment.h */
        return 0;
    return (*cell)->op == OP_VARIABLE && ((*cell)->uses & USES_INCREMENTS)
               ? variable_terms(&f->analysis->method.step.variables, *cell, terms)
               : 0;
}

mss_status integrand_create(Integrand *f, Arena *arena, const Analysis *analysis,
                            Evaluator *evaluator, mss_error *error) {
    const RandomVariables *variables = &analysis->method.step.variables;
    const size_t count = basic_count(variables);
    bool *used = NEW(arena, bool, count);
    *f = (Integrand){.analysis = analysis,
                     .evaluator = evaluator,
                     .basic = NEW(arena, size_t, count),
                     .point = NEW(arena, double, count),
                     .all_basic = NEW(arena, double, count)};
    if (!used || !f->basic || !f->point || !f->all_basic)
        return NO_MEMORY(error);
    for (VariableKind kind = VAR_DW; kind <= VAR_OWN; kind++)
        if (!(evaluator->variables[kind] = f->values[kind] =
                  NEW(arena, double, variable_count(variables, kind))))
            return NO_MEMORY(error);
    for (size_t k = 0; k < evaluator->scalar_count; k++) {
        const Cell *cell = NULL;
        BasicTerm terms[MOST_BASIC_TERMS];
        for (size_t t = terms_at(f, k, &cell, terms); t-- > 0;)
            for (size_t i = 0; i < terms[t].degree; i++)
                used[terms[t].basic[i]] = true;
    }
    for (size_t basic = 0; basic < count; basic++) {
        used[basic] |= f->analysis->scalar && basic < variables->noises &&
                       !is_zero(analysis->method.terms[basic + 1].given);
        f->basic[f->variables] = basic;
        f->variables += used[basic];
        f->wieners += used[basic] && basic < variables->noises;
    }
    return MSS_OK;
}

static void set_values(const Integrand *f, double h) {
    const double root = sqrt(h), powers[] = {1, root, h, h * root};
    for (size_t v = 0; v < f->variables; v++)
        f->all_basic[f->basic[v]] = f->point[v];
    for (size_t k = 0; k < f->evaluator->scalar_count; k++) {
        const Cell *cell = NULL;
        BasicTerm terms[MOST_BASIC_TERMS];
        const size_t count = terms_at(f, k, &cell, terms);
        double sum = 0;
        for (const BasicTerm *t = terms; t < terms + count; t++)
            sum += t->weight * powers[t->half_powers] *
                   (t->degree > 0 ? f->all_basic[t->basic[0]] : 1) *
                   (t->degree > 1 ? f->all_basic[t->basic[1]] : 1);
        if (count > 0)
            f->values[cell->kind][cell->index] = sum;
    }
}

void integrand_set(Integrand *f, double h, double value) {
    for (size_t v = 0; v < f->variables; v++)
        f->point[v] = value;
    set_values(f, h);
}

mss_status integrand_evaluate(Integrand *f, double h, mss_error *error) {
    set_values(f, h);
    return evaluator_rerun(f->evaluator, error);
}

ScaledMatrix integrand_step(const Integrand *f, double *room) {
    const size_t n = f->evaluator->order, width = f->analysis->width;
    if (width == 1)
        return evaluator_matrix(f->evaluator, f->analysis->factors[0]);
    double exponent = -INFINITY;
    for (size_t k = 0; k < width * width; k++) {
        const ScaledMatrix block = evaluator_matrix(f->evaluator, f->analysis->factors[k]);
        if (vector_largest(n * n, block.entries) > 0)
            exponent = fmax(exponent, block.exponent);
    }
    exponent = isfinite(exponent) ? exponent : 0;
    for (size_t k = 0; k < width * width * n; k++) {
        const ScaledMatrix block = evaluator_matrix(f->evaluator, f->analysis->factors[k / n]);
        double *row = room + ((k / n / width * n + k % n) * width + k / n % width) * n;
        vector_copy(n, block.entries + k % n * n, row);
        vector_shift(n, block.exponent - exponent, row);
    }
    return (ScaledMatrix){room, exponent};
}
