#include "operator/power_series.h"

#include "base/limits.h"
#include "base/wide.h"
#include "operator/moment.h"

#include <float.h>
#include <string.h>

bool power_series_fits(const Analysis *analysis) {
    const size_t q = analysis->tensor_power, basics = basic_count(&analysis->method.step.variables);
    for (const Monomial *t = analysis->terms; t < analysis->terms + analysis->factor_count; t++)
        for (size_t k = 0; k < MONOMIAL_FACTORS && t->factor[k]; k++)
            if (smaller(q * (k + 1), basics) > MONOMIAL_FACTORS ||
                q * (t->factor[k] % MONOMIAL_DEGREES) >= MONOMIAL_DEGREES)
                return false;
    return true;
}

/* Matrices times products of orthonormal polynomials. */
typedef struct Terms {
    size_t count;
    Monomial *monomials;
    double **matrices;
} Terms;

typedef struct Multiplication {
    Arena *arena;
    const RandomVariables *variables;
    size_t size;     /* of a matrix */
    double *product; /* of the two in hand */
    Terms sum;
} Multiplication;

/* The coefficients of p_a p_b, by the recurrence of p_b in the operator "times x". */
static void linearise(Distribution distribution, size_t a, size_t b, double *now) {
    double before[MONOMIAL_DEGREES + 1] = {0}, root[MONOMIAL_DEGREES + 1] = {0};
    for (size_t k = 0; k <= a + b + 1; k++) {
        root[k] = k > 0 ? sqrt(distribution_beta_value(distribution, k)) : 0;
        now[k] = k == a;
    }
    for (size_t degree = 0; degree < b; degree++) {
        double below = 0;
        for (size_t k = 0; k <= a + b; k++) {
            const double next =
                (root[k] * below + root[k + 1] * now[k + 1] - root[degree] * before[k]) /
                root[degree + 1];
            below = before[k] = now[k];
            now[k] = next;
        }
    }
}

static mss_status add_term(Multiplication *m, const Monomial *monomial, double weight,
                           mss_error *error) {
    Terms *sum = &m->sum;
    size_t k = 0;
    while (k < sum->count &&
           memcmp(sum->monomials[k].factor, monomial->factor, sizeof monomial->factor) != 0)
        k++;
    if (k == sum->count) {
        if (k == MAX_POWER_TERMS || (k + 1) * m->size > MAX_POWER_ENTRIES)
            return BAD_INPUT(error,
                             "with so many noises this moment passes the limit of %d terms, or %d "
                             "entries in all" TO_VERIFY,
                             MAX_POWER_TERMS, MAX_POWER_ENTRIES);
        if (!GROW(m->arena, Monomial, sum->monomials, k) ||
            !GROW(m->arena, double *, sum->matrices, k) ||
            !(sum->matrices[k] = NEW(m->arena, double, m->size)))
            return NO_MEMORY(error);
        sum->monomials[sum->count++] = *monomial;
    }
    vector_add(m->size, weight, m->product, sum->matrices[k]);
    return MSS_OK;
}

/* Multiplies out the factors `a` and `b`, variable by variable, after the `length` of `done`. */
static mss_status add_products(Multiplication *m, const uint32_t *a, const uint32_t *b,
                               Monomial done, size_t length, double weight, mss_error *error) {
    if (!*a && !*b)
        return add_term(m, &done, weight, error);
    const size_t variable = (!*b || (*a && *a < *b) ? *a : *b) / MONOMIAL_DEGREES,
                 of_a = *a / MONOMIAL_DEGREES == variable ? *a % MONOMIAL_DEGREES : 0,
                 of_b = *b / MONOMIAL_DEGREES == variable ? *b % MONOMIAL_DEGREES : 0,
                 high = larger(of_a, of_b), low = smaller(of_a, of_b);
    double parts[MONOMIAL_DEGREES + 1] = {0};
    linearise(basic_distribution(m->variables, variable), high, low, parts);
    for (size_t degree = high - low; degree <= high + low; degree += 2) {
        done.factor[length] = degree > 0 ? (uint32_t)(variable * MONOMIAL_DEGREES + degree) : 0;
        if (parts[degree] != 0)
            TRY(add_products(m, a + (of_a > 0), b + (of_b > 0), done, length + (degree > 0),
                             weight * parts[degree], error));
    }
    return MSS_OK;
}

/* Leaves out those that are rounding, as areas are that cancel. */
static mss_status take_terms(Arena *arena, const Analysis *analysis, FactorList *list, Terms *step,
                             mss_error *error) {
    const size_t size = list->op.n * list->op.n;
    *step = (Terms){0, NEW(arena, Monomial, list->count), NEW(arena, double *, list->count)};
    if (!step->monomials || !step->matrices)
        return NO_MEMORY(error);
    const double shift = binary_exponent(vector_largest(list->count * size, list->factors));
    vector_shift(list->count * size, -shift, list->factors);
    list->exponent += shift;
    for (size_t j = 0; j < list->count; j++) {
        const double largest = vector_largest(size, list_factor(list, j));
        for (const uint32_t *factor = analysis->terms[j].factor; *factor; factor++)
            if (basic_is_stand_in(&analysis->method.step.variables, *factor / MONOMIAL_DEGREES) &&
                largest > NO_AREAS)
                return BAD_INPUT(error, AREAS_REFUSED);
        if (j > 0 && largest < DBL_EPSILON)
            continue;
        step->monomials[step->count] = analysis->terms[j];
        step->matrices[step->count++] = list_factor(list, j);
    }
    return MSS_OK;
}

mss_status power_series_expand(Arena *arena, const Analysis *analysis, const TensorPower *power,
                               FactorList *list, mss_error *error) {
    list->norm_error =
        (double)power->q * (list->norm_error + STEP_MAP.rounding(&list->op).measured);
    list->relative_error *= (double)power->q;
    list->errors = NULL;
    Terms step;
    TRY(take_terms(arena, analysis, list, &step, error));
    Terms now = step;
    for (size_t degree = 1; degree < power->q; degree++) {
        const size_t order = power->degrees[degree + 1].count;
        Multiplication m = {
            arena, &analysis->method.step.variables, order * order, power->work, {0}};
        for (size_t k = 0; k < now.count * step.count; k++) {
            const size_t i = k / step.count, j = k % step.count;
            tensor_power_raise(power, degree, now.matrices[i], step.matrices[j], m.product);
            TRY(add_products(&m, now.monomials[i].factor, step.monomials[j].factor, (Monomial){0},
                             0, 1, error));
        }
        now = m.sum;
    }
    const size_t size = power->order * power->order;
    list->op.n = list->dimension = power->order;
    list->count = now.count;
    if (!(list->factors = NEW(arena, double, now.count *size)))
        return NO_MEMORY(error);
    for (size_t j = 0; j < now.count; j++)
        vector_copy(size, now.matrices[j], list_factor(list, j));
    list->exponent =
        list->exponent * (double)power->q + vector_normalise(now.count * size, list->factors);
    return MSS_OK;
}
