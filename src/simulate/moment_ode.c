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

/* The exponential of a matrix whose entries lie very far apart loses the small ones. */
static mss_status balance_terms(Arena *arena, const Equation *equation, MomentOde *ode,
                                mss_error *error) {
    TRY(state_sizes(arena, equation, ode->order, NULL, &ode->sizes, error));
    if (!(ode->units = NEW(arena, double, ode->order)))
        return NO_MEMORY(error);
    for (size_t i = 0; i < ode->order; i++)
        ode->units[i] = binary_exponent(M_SQRT2 * ode->sizes.size[i]);
    for (size_t m = 0; m < equation_all_terms(equation); m++)
        if (ode->terms[m])
            balance_matrix(&ode->sizes, 1, ode->terms[m]);
    return MSS_OK;
}

mss_status moment_ode_create(Arena *arena, const Equation *equation, bool force_complex,
                             MomentOde *ode, mss_error *error) {
    *ode = (MomentOde){.order = equation->dimension * (force_complex ? 2 : 1),
                       .h = creal(node_value(equation->graph, equation->step))};
    if (ode->order <= LARGEST_ODE_ORDER)
        TRY(equation_ito_matrices(arena, equation, &ode->order, &ode->terms, error));
    ode->size = packed_size(ode->order);
    if (ode->order > LARGEST_ODE_ORDER)
        return MSS_OK;
    TRY(balance_terms(arena, equation, ode, error));
    return fill_matrix(arena, equation, ode->terms, ode, error);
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
    for (size_t i = 0; i < n; i++)
        x[i] = times_power_of_two(x[i], -ode->units[i]);
    double exponent = 2 * vector_normalise(n, x);
    for (size_t i = 0, k = 0; i < n; i++)
        for (size_t j = i; j < n; j++)
            p[k++] = x[i] * x[j];
    for (size_t time = 0; time < times; time++) {
        for (size_t i = 0, k = 0; i < n; k += n - i++)
            diagonals[time * n + i] =
                (Wide){.mantissa = fmax(0, p[k]), .exponent = exponent + 2 * ode->units[i]};
        for (size_t k = 0; k < ode->size; k++)
            next[k] = vector_dot(ode->size, map.entries + k * ode->size, p);
        vector_copy(ode->size, next, p);
        exponent += map.exponent + vector_normalise(ode->size, p);
    }
    return MSS_OK;
}

/* [D + N, N; 0, D], where the ODE's matrix is D from the drift plus N from the noises. */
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
        double *upper = joint->matrix + 2 * k * size, *lower = upper + 2 * size * size;
        vector_copy(size, ode->matrix + k * size, upper);
        vector_copy(size, noises.matrix + k * size, upper + size);
        vector_copy(size, drift.matrix + k * size, lower + size);
    }
    return MSS_OK;
}

mss_status covariance_flow_create(Arena *arena, const Equation *equation, const MomentOde *ode,
                                  uint64_t steps, CovarianceFlow *created, mss_error *error) {
    const size_t n = ode->order;
    const double time = ode->h * (double)steps;
    MomentOde joint,
        first = {.size = n, .matrix = ode->terms[0] ? ode->terms[0] : NEW(arena, double, n *n)};
    *created = (CovarianceFlow){
        .order = n, .units = ode->units, .work = NEW(arena, double, 3 * ode->size)};
    if (!first.matrix || !created->work)
        return NO_MEMORY(error);
    TRY(fill_joint_matrix(arena, equation, ode, &joint, error));
    TRY(flow(arena, &first, time, &created->of_mean, error));
    return flow(arena, &joint, time, &created->of_both, error);
}

void covariance_flow_apply(const CovarianceFlow *flow, double *mean, double *covariance) {
    const size_t n = flow->order, size = packed_size(n);
    const double *units = flow->units;
    double *both = flow->work, *x = both + 2 * size;
    for (size_t i = 0; i < n; i++)
        x[i] = times_power_of_two(mean[i], -units[i]);
    for (size_t i = 0, k = 0; i < n; i++) {
        for (size_t j = i; j < n; j++, k++) {
            both[k] = times_power_of_two(covariance[i * n + j], -units[i] - units[j]);
            both[size + k] = x[i] * x[j];
        }
    }
    for (size_t i = 0, k = 0; i < n; i++) {
        mean[i] = times_power_of_two(vector_dot(n, flow->of_mean.entries + i * n, x),
                                     flow->of_mean.exponent + units[i]);
        for (size_t j = i; j < n; j++, k++)
            covariance[i * n + j] = covariance[j * n + i] =
                times_power_of_two(vector_dot(2 * size, flow->of_both.entries + 2 * k * size, both),
                                   flow->of_both.exponent + units[i] + units[j]);
    }
}

/* The logarithm of E|X|^2 after the flow, from P = I. */
static double log_mean_square(const MomentOde *ode, ScaledMatrix map) {
    double sum = 0;
    for (size_t i = 0, row = 0; i < ode->order; row += ode->order - i++)
        for (size_t j = 0, column = 0; j < ode->order; column += ode->order - j++)
            sum += map.entries[row * ode->size + column];
    return wide_log((Wide){.mantissa = sum, .exponent = map.exponent});
}

/* From the nearest powers of two. */
static mss_status take_natural_units(Arena *arena, const MomentOde *ode, mss_error *error) {
    double *products = NEW(arena, double, ode->size);
    if (!products)
        return NO_MEMORY(error);
    for (size_t i = 0, k = 0; i < ode->order; i++)
        for (size_t j = i; j < ode->order; j++)
            products[k++] = times_power_of_two(ode->sizes.size[i] * ode->sizes.size[j],
                                               -ode->units[i] - ode->units[j]);
    for (size_t k = 0; k < ode->size * ode->size; k++)
        if (ode->matrix[k] != 0)
            ode->matrix[k] *= products[k % ode->size] / products[k / ode->size];
    return MSS_OK;
}

/* Doubles the time by squaring, until the growth over the last half agrees with that over the
 * quarter before. Going on for longer would let rounding split a defective eigenvalue. */
mss_status moment_ode_growth(Arena *arena, MomentOde *ode, GrowthEstimate *estimate,
                             mss_error *error) {
    enum { LEAST_DOUBLINGS = 10, MOST_DOUBLINGS = 24 };
    TRY(take_natural_units(arena, ode, error));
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
