#include "operator/factors.h"

#include "base/wide.h"
#include "linalg/factor.h"
#include "linalg/sylvester.h"
#include "operator/simplify.h"

#include <float.h>
#include <string.h>

static const FactorList *list_of(const Operator *op) {
    return (const FactorList *)op;
}

static Rounding rounding(const Operator *op) {
    const FactorList *list = list_of(op);
    const size_t total = list->count * op->n * op->n;
    const double largest = list->errors ? vector_largest(total, list->errors) : 0,
                 measured = largest > 0 ? largest / vector_largest(total, list->factors) : 0;
    return (Rounding){.measured = measured,
                      .total = list->relative_error + list->norm_error + measured};
}

static bool has_noise(const Operator *op) {
    return list_of(op)->count > 1 || list_of(op)->cross_count > 0;
}

static void apply(const Operator *op, Parts parts, const double *x, double *out, double *work) {
    const FactorList *list = list_of(op);
    const size_t n = op->n;
    const bool linear_mean = is_generator(list);
    memset(out, 0, n * n * sizeof *out);
    for (size_t j = parts == BOTH_PARTS && !linear_mean ? 0 : 1; j < list->count; j++)
        matrix_sandwich(n, list_factor(list, j), x, 1, out, work);
    if (parts == BOTH_PARTS && linear_mean) {
        matrix_product(n, n, n, 1, view(list->factors, n), view(x, n), 1, out, n);
        matrix_product(n, n, n, 1, view(x, n), transposed(list->factors, n), 1, out, n);
    }
    for (size_t k = 0; k < 2 * list->cross_count; k++) {
        matrix_multiply(n, list->cross + k * n * n, x, work);
        matrix_product(n, n, n, 1, view(work, n), transposed(list->cross + (k ^ 1) * n * n, n), 1,
                       out, n);
    }
}

mss_status factors_transform(Arena *arena, FactorList *list, const double *basis, size_t order,
                             mss_error *error) {
    const size_t n = list->op.n;
    const ArenaBlock *mark = arena->used;
    double *work = NEW(arena, double, n *order);
    if (!work)
        return NO_MEMORY(error);
    for (size_t j = 0; j < list->count + 2 * list->cross_count; j++) {
        const bool cross = j >= list->count;
        double *first = cross ? list->cross : list->factors;
        const size_t k = cross ? j - list->count : j;
        matrix_product(n, n, order, 1, view(first + k * n * n, n), view(basis, order), 0, work,
                       order);
        matrix_product(order, n, order, 1, transposed(basis, order), view(work, order), 0,
                       first + k * order * order, order);
    }
    list->op.n = order;
    arena_release(arena, mark);
    return MSS_OK;
}

static double largest_modulus(size_t n, Eigenvalues spectrum) {
    double largest = 0;
    for (size_t i = 0; i < n; i++)
        largest = fmax(largest, hypot(spectrum.real[i], spectrum.imaginary[i]));
    return largest;
}

/* Any factor of a step can serve as its mean part, and the one that crowds the spectrum should. In
 * an implicit scheme at a large step, that is often a noise's, which leaves all stiff modes alike.
 */
static mss_status lead_with_strongest(Arena *arena, FactorList *list, Schur *form,
                                      mss_error *error) {
    const size_t n = list->op.n, size = n * n;
    size_t heaviest = 0;
    double most = 0;
    for (size_t j = 0; j < list->count; j++) {
        const double weight = vector_dot(size, list_factor(list, j), list_factor(list, j));
        heaviest = weight > most ? j : heaviest;
        most = fmax(most, weight);
    }
    double *factor = list_factor(list, heaviest);
    const double first = largest_modulus(n, form->spectrum);
    if (heaviest == 0 || matrix_norm(n, factor) <= first)
        return MSS_OK;
    Schur other;
    TRY(schur(arena, n, factor, &other, error));
    if (largest_modulus(n, other.spectrum) <= first)
        return MSS_OK;
    *form = other;
    for (size_t k = 0; k < size; k++) {
        const double entry = factor[k];
        factor[k] = list->factors[k];
        list->factors[k] = entry;
    }
    return MSS_OK;
}

static mss_status triangularise(Arena *arena, Operator *op, bool keep_errors, MeanPart *mean,
                                mss_error *error) {
    static const double one = 1;
    FactorList *list = (FactorList *)op;
    const size_t n = op->n;
    if (keep_errors) {
        FactorList *before = arena_copy(arena, list, 1, sizeof *list);
        if (!before || !(before->factors =
                             arena_copy(arena, list->factors, list->count * n * n, sizeof(double))))
            return NO_MEMORY(error);
        list->before = before;
    }
    Schur form = {.triangle = list->factors,
                  .spectrum = {.real = list->factors, .imaginary = &(double){0}}};
    if (n > 1)
        TRY(schur(arena, n, list->factors, &form, error));
    if (n > 1 && !keep_errors && !is_generator(list))
        TRY(lead_with_strongest(arena, list, &form, error));
    const double norm = matrix_norm(n, list->factors);
    *mean = (MeanPart){.dominant = -INFINITY, .norm = is_generator(list) ? 2 * norm : norm * norm};
    for (size_t i = 0; i < n; i++) {
        const double real = form.spectrum.real[i], imaginary = form.spectrum.imaginary[i];
        mean->dominant = fmax(mean->dominant,
                              is_generator(list) ? 2 * real : real * real + imaginary * imaginary);
    }
    list->norm_error += 2 * DBL_EPSILON + rounding(op).measured;
    list->errors = NULL;
    list->triangle = form.triangle;
    list->basis = n > 1 ? form.basis : &one;
    TRY(factors_transform(arena, list, list->basis, n, error));
    mean->noise =
        vector_dot((list->count - 1) * n * n, list_factor(list, 1), list_factor(list, 1)) /
        (double)n;
    return MSS_OK;
}

static void solve_mean(const Operator *op, double shift, double *x, double *work) {
    solve_triangular_moments(op->n, list_of(op)->triangle, is_generator(list_of(op)), shift, x,
                             work);
}

static mss_status packed(Arena *arena, const Operator *op, double *sum, mss_error *error) {
    const FactorList *list = list_of(op);
    const size_t n = op->n, size = n * n;
    if (is_generator(list)) {
        double *identity = NEW(arena, double, size);
        if (!identity)
            return NO_MEMORY(error);
        matrix_identity(n, identity);
        add_packed_pair(n, 1, list->factors, identity, sum);
    }
    for (size_t j = is_generator(list); j < list->count; j++)
        add_packed_pair(n, 0.5, list_factor(list, j), list_factor(list, j), sum);
    for (size_t k = 0; k < list->cross_count; k++)
        add_packed_pair(n, 1, list->cross + 2 * k * size, list->cross + (2 * k + 1) * size, sum);
    return MSS_OK;
}

/* Bounds on the errors of basis' K basis, as a list. */
static mss_status transformed_errors(Arena *arena, const FactorList *list, const double *basis,
                                     FactorList *errors, mss_error *error) {
    const size_t n = list->op.n, total = list->count * n * n;
    const double relative = list->relative_error + (double)(n - 1) * DBL_EPSILON,
                 absolute = list->norm_error * vector_largest(total, list->factors);
    double *magnitudes = NEW(arena, double, n *n);
    *errors =
        (FactorList){.op = list->op, .count = list->count, .factors = NEW(arena, double, total)};
    if (!magnitudes || !errors->factors)
        return NO_MEMORY(error);
    for (size_t k = 0; k < n * n; k++)
        magnitudes[k] = fabs(basis[k]);
    for (size_t k = 0; k < total; k++)
        errors->factors[k] =
            (list->errors ? list->errors[k] : 0) + relative * fabs(list->factors[k]) + absolute;
    return factors_transform(arena, errors, magnitudes, n, error);
}

static mss_status packed_errors(Arena *arena, const Operator *op, double *sum, mss_error *error) {
    const FactorList *list = list_of(op);
    const size_t n = op->n;
    FactorList errors;
    TRY(transformed_errors(arena, list->before, list->basis, &errors, error));
    double *partner = NEW(arena, double, n *n);
    if (!partner)
        return NO_MEMORY(error);
    for (size_t j = 0; j < list->count; j++) {
        const double *bound = list_factor(&errors, j);
        for (size_t k = 0; k < n * n; k++)
            partner[k] = fabs(list_factor(list, j)[k]) + bound[k] / 2;
        if (j == 0 && is_generator(list))
            matrix_identity(n, partner);
        add_packed_pair(n, 1, bound, partner, sum);
    }
    return MSS_OK;
}

static double zero(const Operator *op) {
    (void)op;
    return 0;
}

static double radius_one(const Operator *op) {
    return times_power_of_two(1, -2 * list_of(op)->exponent);
}

static Stability stability_of_step(const Operator *op, const Eigenvalue *dominant) {
    const Wide radius = {.mantissa = fmax(0, dominant->value),
                         .exponent = 2 * list_of(op)->exponent};
    return (Stability){
        .radius = wide_value(radius),
        .log_radius = wide_log(radius),
        .rate = wide_log(radius) / op->step,
        .uncertainty = dominant->value > 0 ? log1p(dominant->uncertainty / dominant->value) : 0};
}

static double one_per_step(const Operator *op) {
    return 1 / op->step;
}

static Stability stability_of_flow(const Operator *op, const Eigenvalue *dominant) {
    return (Stability){.radius = exp(dominant->value * op->step),
                       .log_radius = dominant->value * op->step,
                       .rate = dominant->value,
                       .uncertainty = dominant->uncertainty * op->step};
}

#define ON_FACTORS                                                                                 \
    .simplify = factors_simplify, .rounding = rounding, .has_noise = has_noise, .apply = apply,    \
    .triangularise = triangularise, .solve_mean = solve_mean, .packed = packed,                    \
    .packed_errors = packed_errors

#define OF_A_FLOW                                                                                  \
    .lowest = -INFINITY, .threshold = zero, .least_scale = one_per_step,                           \
    .stability = stability_of_flow

const OperatorKind STEP_MAP = {.positive = true,
                               .plain_arnoldi = true,
                               .threshold = radius_one,
                               .least_scale = zero,
                               .stability = stability_of_step,
                               ON_FACTORS};
const OperatorKind GENERATOR = {.positive = true, OF_A_FLOW, ON_FACTORS};
const OperatorKind INDEFINITE_GENERATOR = {OF_A_FLOW, ON_FACTORS};
