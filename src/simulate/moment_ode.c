#include "simulate/moment_ode.h"

#include "linalg/exponential.h"
#include "linalg/packed.h"

/* Of the ODE's norm: rates that agree to this have settled. */
static const double ROUNDING = 1e-13;

/* The ODE's matrix, column by column: its right side at each symmetric unit matrix. */
static mss_status fill_matrix(Arena *arena, const Equation *equation, double *const *terms,
                              MomentOde *ode, mss_error *error) {
    const size_t n = ode->order, count = equation->term_count;
    double *const *cross = terms + count;
    double *unit = NEW(arena, double, ode->size), *p = NEW(arena, double, 3 * n * n);
    ode->matrix = NEW(arena, double, ode->size * ode->size);
    if (!unit || !p || !ode->matrix)
        return NO_MEMORY(error);
    double *slope = p + n * n, *work = slope + n * n;
    for (size_t k = 0; k < ode->size; k++) {
        unit[k] = 1;
        matrix_unpack(n, unit, p);
        unit[k] = 0;
        vector_scale(n * n, 0, slope);
        if (terms[0]) {
            matrix_product(n, n, n, 1, view(terms[0], n), view(p, n), 1, slope, n);
            matrix_product(n, n, n, 1, view(p, n), transposed(terms[0], n), 1, slope, n);
        }
        for (size_t m = 1; m < count; m++)
            if (terms[m])
                matrix_sandwich(n, terms[m], p, 1, slope, work);
        for (size_t m = 0; m < 2 * equation->cross_count; m++) {
            if (!cross[m] || !cross[m ^ 1])
                continue;
            matrix_multiply(n, cross[m], p, work);
            matrix_product(n, n, n, 1, view(work, n), transposed(cross[m ^ 1], n), 1, slope, n);
        }
        matrix_pack(n, slope, ode->matrix + k * ode->size);
    }
    matrix_transpose(ode->size, ode->matrix);
    return MSS_OK;
}

mss_status moment_ode_create(Arena *arena, const Equation *equation, bool force_complex,
                             MomentOde *ode, mss_error *error) {
    *ode = (MomentOde){.order = equation->dimension * (force_complex ? 2 : 1),
                       .h = creal(node_value(equation->graph, equation->step))};
    if (ode->order <= LARGEST_ODE_ORDER)
        TRY(equation_ito_matrices(arena, equation, &ode->order, &ode->terms, error));
    ode->size = packed_size(ode->order);
    return ode->order <= LARGEST_ODE_ORDER ? fill_matrix(arena, equation, ode->terms, ode, error)
                                           : MSS_OK;
}

static mss_status flow(Arena *arena, const MomentOde *ode, double time, ScaledMatrix *map,
                       mss_error *error) {
    map->entries = NEW(arena, double, ode->size * ode->size);
    return map->entries ? matrix_exponential(arena, ode->size, ode->matrix, time, map, error)
                        : NO_MEMORY(error);
}

mss_status moment_ode_solve(Arena *arena, const MomentOde *ode, const double *initial,
                            uint64_t every, size_t times, Wide *diagonals, mss_error *error) {
    const size_t n = ode->order;
    double *p = NEW(arena, double, ode->size), *next = NEW(arena, double, ode->size),
           *x = arena_copy(arena, initial, n, sizeof *initial);
    if (!p || !next || !x)
        return NO_MEMORY(error);
    ScaledMatrix map;
    TRY(flow(arena, ode, ode->h * (double)every, &map, error));
    double exponent = 2 * vector_normalise(n, x);
    for (size_t i = 0, k = 0; i < n; i++)
        for (size_t j = i; j < n; j++)
            p[k++] = x[i] * x[j];
    for (size_t time = 0; time < times; time++) {
        for (size_t i = 0, k = 0; i < n; k += n - i++)
            diagonals[time * n + i] = (Wide){.mantissa = fmax(0, p[k]), .exponent = exponent};
        for (size_t k = 0; k < ode->size; k++)
            next[k] = vector_dot(ode->size, map.entries + k * ode->size, p);
        vector_copy(ode->size, next, p);
        exponent += map.exponent + vector_normalise(ode->size, p);
    }
    return MSS_OK;
}

/* [L N; 0 D], where the ODE's matrix L is D from the drift plus N from the noises. */
static mss_status fill_joint_matrix(Arena *arena, const Equation *equation, const MomentOde *ode,
                                    MomentOde *joint, mss_error *error) {
    const size_t size = ode->size, count = equation_all_terms(equation);
    double **drift_alone = NEW(arena, double *, count),
           **noises_alone = arena_copy(arena, ode->terms, count, sizeof *ode->terms);
    *joint = (MomentOde){.size = 2 * size, .matrix = NEW(arena, double, 4 * size * size)};
    if (!drift_alone || !noises_alone || !joint->matrix)
        return NO_MEMORY(error);
    drift_alone[0] = ode->terms[0];
    noises_alone[0] = NULL;
    MomentOde drift = *ode, noises = *ode;
    TRY(fill_matrix(arena, equation, drift_alone, &drift, error));
    TRY(fill_matrix(arena, equation, noises_alone, &noises, error));
    for (size_t k = 0; k < size; k++) {
        vector_copy(size, ode->matrix + k * size, joint->matrix + 2 * k * size);
        vector_copy(size, noises.matrix + k * size, joint->matrix + (2 * k + 1) * size);
        vector_copy(size, drift.matrix + k * size, joint->matrix + (2 * (size + k) + 1) * size);
    }
    return MSS_OK;
}

mss_status covariance_flow_create(Arena *arena, const Equation *equation, const MomentOde *ode,
                                  uint64_t steps, CovarianceFlow *created, mss_error *error) {
    const size_t n = ode->order;
    const double time = ode->h * (double)steps;
    MomentOde joint,
        first = {.size = n, .matrix = ode->terms[0] ? ode->terms[0] : NEW(arena, double, n *n)};
    *created = (CovarianceFlow){.order = n, .work = NEW(arena, double, 3 * ode->size)};
    if (!first.matrix || !created->work)
        return NO_MEMORY(error);
    TRY(fill_joint_matrix(arena, equation, ode, &joint, error));
    TRY(flow(arena, &first, time, &created->of_mean, error));
    return flow(arena, &joint, time, &created->of_both, error);
}

static void map_vector(ScaledMatrix map, size_t rows, size_t columns, const double *in,
                       double *out) {
    for (size_t k = 0; k < rows; k++)
        out[k] =
            times_power_of_two(vector_dot(columns, map.entries + k * columns, in), map.exponent);
}

void covariance_flow_apply(const CovarianceFlow *flow, double *mean, double *covariance) {
    const size_t n = flow->order, size = packed_size(n);
    double *both = flow->work, *next = both + 2 * size;
    matrix_pack(n, covariance, both);
    for (size_t i = 0, k = size; i < n; i++)
        for (size_t j = i; j < n; j++)
            both[k++] = mean[i] * mean[j];
    map_vector(flow->of_both, size, 2 * size, both, next);
    matrix_unpack(n, next, covariance);
    map_vector(flow->of_mean, n, n, mean, next);
    vector_copy(n, next, mean);
}

/* The logarithm of E|X|^2 after the flow, from P = I. */
static double log_mean_square(const MomentOde *ode, ScaledMatrix map) {
    double sum = 0;
    for (size_t i = 0, row = 0; i < ode->order; row += ode->order - i++)
        for (size_t j = 0, column = 0; j < ode->order; column += ode->order - j++)
            sum += map.entries[row * ode->size + column];
    return wide_log((Wide){.mantissa = sum, .exponent = map.exponent});
}

static mss_status take_natural_units(Arena *arena, const Equation *equation, const MomentOde *ode,
                                     mss_error *error) {
    StateSizes sizes;
    double *products = NEW(arena, double, ode->size);
    if (!products)
        return NO_MEMORY(error);
    TRY(state_sizes(arena, equation, ode->order, NULL, &sizes, error));
    for (size_t i = 0, k = 0; i < ode->order; i++)
        for (size_t j = i; j < ode->order; j++)
            products[k++] = sizes.size[i] * sizes.size[j];
    for (size_t k = 0; k < ode->size * ode->size; k++)
        if (ode->matrix[k] != 0)
            ode->matrix[k] *= products[k % ode->size] / products[k / ode->size];
    return MSS_OK;
}

/* Doubles the time by squaring, until the growth over the last half agrees with that over the
 * quarter before. Going on for longer would let rounding split a defective eigenvalue. */
mss_status moment_ode_growth(Arena *arena, const Equation *equation, MomentOde *ode,
                             GrowthEstimate *estimate, mss_error *error) {
    enum { LEAST_DOUBLINGS = 10, MOST_DOUBLINGS = 24 };
    TRY(take_natural_units(arena, equation, ode, error));
    const double norm = matrix_norm(ode->size, ode->matrix);
    const double first_time = norm > 0 ? fmax(ode->h, 1 / norm) : ode->h;
    double best_change = INFINITY, rate = NAN;
    double *work = NEW(arena, double, ode->size * ode->size);
    if (!work)
        return NO_MEMORY(error);
    ScaledMatrix map;
    TRY(flow(arena, ode, first_time, &map, error));
    *estimate = (GrowthEstimate){.value = NAN, .freedom = INFINITY};
    for (int doubling = 0; doubling < MOST_DOUBLINGS && best_change > ROUNDING * norm; doubling++) {
        const double time = ldexp(first_time, doubling);
        const double before = log_mean_square(ode, map), earlier = rate;
        matrix_multiply(ode->size, map.entries, map.entries, work);
        vector_copy(ode->size * ode->size, work, map.entries);
        map.exponent = 2 * map.exponent + vector_normalise(ode->size * ode->size, map.entries);
        rate = (log_mean_square(ode, map) - before) / time;
        const double change = fabs(rate - earlier);
        if (doubling == 1 || (doubling > 1 && doubling <= LEAST_DOUBLINGS && isfinite(change)) ||
            change < best_change) {
            best_change = doubling < LEAST_DOUBLINGS ? INFINITY : change;
            estimate->value = rate * ode->h;
            estimate->transient = (2 * change + ROUNDING * norm) * ode->h;
            estimate->hidden = (1 + log((double)ode->order)) / time * ode->h;
        }
    }
    return isnan(estimate->value) ? FAIL(error, MSS_OVERFLOW, "the moment ODE overflows") : MSS_OK;
}
