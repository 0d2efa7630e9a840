#include "spectrum/perron.h"

#include "linalg/arnoldi.h"
#include "linalg/factor.h"

#include <float.h>

/* The fill must stand out from the residual by this factor, to be seen in the eigenvector. */
static const double FILL_OVER_RESIDUAL = 100;

/* ARPACK gives up on an operator of low rank, so it sees this much of the identity added. */
static const double SHIFT = 0x1p-6;

/* Of the eigenvalue: what the check adds to the map, and the most by which that may raise it. */
static const double FILL = 1e-11, LARGEST_RISE = 1e-3;

/* An eigenvector of trace 1 may have this residual, and be this far from semidefinite: its own
 * error is the residual over the gap to the next eigenvalue. */
static const double LARGEST_RESIDUAL = 1e-9, NEARLY_DEFINITE = 1e-5;

/* Positive definite, so that no eigenvector can hide from it, and not the identity, which is often
 * an eigenvector itself. */
static void add_start(const Perron *p, double weight) {
    for (size_t i = 0; i < p->n; i++)
        p->vector[packed_diagonal(p->n, i)] += weight * (1 + 0.5 * sin((double)i));
}

mss_status perron_prepare(Perron *p, mss_error *error) {
    p->vector = NEW(p->arena, double, packed_size(p->n));
    p->x = NEW(p->arena, double, p->n * p->n);
    p->image = NEW(p->arena, double, p->n * p->n);
    p->work = NEW(p->arena, double, p->n * p->n);
    if (!p->vector || !p->x || !p->image || !p->work)
        return NO_MEMORY(error);
    add_start(p, 1);
    return MSS_OK;
}

/* image = M(x) + fill trace(x) I */
static void apply_full(const Perron *p, const double *packed) {
    matrix_unpack(p->n, packed, p->x);
    p->apply(p->context, p->x, p->image, p->work);
    const double filling = p->fill * matrix_trace(p->n, p->x);
    for (size_t i = 0; i < p->n; i++)
        p->image[i * p->n + i] += filling;
}

static void apply_packed(void *context, const double *in, double *out) {
    const Perron *p = context;
    apply_full(p, in);
    matrix_pack(p->n, p->image, out);
    vector_scale(packed_size(p->n), 1 / p->scale, out);
    vector_add(packed_size(p->n), SHIFT, in, out);
}

static void normalise_vector(const Perron *p) {
    double trace = 0;
    for (size_t i = 0; i < p->n; i++)
        trace += p->vector[packed_diagonal(p->n, i)];
    vector_scale(packed_size(p->n), 1 / trace, p->vector);
}

mss_status perron_solve(Perron *p, double tolerance, double *value, mss_error *error) {
    const Arnoldi problem = {
        .size = packed_size(p->n),
        .apply = apply_packed,
        .context = p,
        .tolerance = tolerance,
        .first_basis_size =
            first_basis_size(p->crowded && p->n <= LARGEST_CROWDED_ORDER ? 1 : p->n),
        .basis_size =
            p->crowded && p->n <= LARGEST_CROWDED_ORDER ? CROWDED_BASIS : arnoldi_basis_size(p->n),
        .most_products = p->most_products};
    normalise_vector(p);
    add_start(p, 10 * tolerance / (double)p->n);
    apply_full(p, p->vector);
    p->scale = matrix_trace(p->n, p->image);
    if (!(p->scale > 0) || isinf(p->scale))
        return FAIL(error, MSS_NO_CONVERGENCE,
                    "the moment operator is too ill-conditioned for Arnoldi's process");
    matrix_pack(p->n, p->image, p->vector);
    normalise_vector(p);
    TRY(arnoldi_rightmost(p->arena, &problem, p->vector, value, error));
    *value = (*value - SHIFT) * p->scale;
    normalise_vector(p);
    return MSS_OK;
}

static bool is_definite(const Perron *p, double *matrix, double allowance) {
    for (size_t i = 0; i < p->n; i++)
        matrix[i * p->n + i] += allowance;
    return cholesky(p->n, matrix);
}

static mss_status refuse(const char *reason, mss_error *error) {
    return FAIL(error, MSS_NO_CONVERGENCE,
                "Arnoldi's answer failed its check (%s); the eigenvalue is probably too "
                "ill-conditioned for double precision",
                reason);
}

/* A small residual proves little for a map that is far from normal. So solve again with a little
 * trace(X) I added. That eigenvector is positive definite, which proves an upper bound, and the
 * rise of the eigenvalue measures its condition. */
mss_status perron_check(Perron *p, double value, Eigenvalue *found, mss_error *error) {
    const size_t size = p->n * p->n;
    apply_full(p, p->vector);
    vector_add(size, -value, p->x, p->image);
    const double residual =
        sqrt(vector_dot(size, p->image, p->image) / vector_dot(size, p->x, p->x)) / value;
    if (!(residual >= 0 && residual < LARGEST_RESIDUAL))
        return refuse("its residual is large", error);
    if (!is_definite(p, p->x, NEARLY_DEFINITE))
        return refuse("its eigenvector is not semidefinite", error);

    const double fill = fmax(FILL, FILL_OVER_RESIDUAL * residual);
    double raised = 0;
    p->fill = fill * value;
    const mss_status status = perron_solve(p, PERRON_TOLERANCE, &raised, error);
    p->fill = 0;
    TRY(status);
    apply_full(p, p->vector);
    vector_scale(size, -1, p->image);
    vector_add(size, raised, p->x, p->image);
    if (!is_definite(p, p->image, 0) || !is_definite(p, p->x, 0))
        return refuse("no upper bound could be proved", error);
    const double rise = fmax(raised - value, fill * value);
    if (rise > LARGEST_RISE * value)
        return refuse("its upper bound is far off", error);
    *found =
        (Eigenvalue){.value = value,
                     .low = value - rise,
                     .high = value + rise,
                     .uncertainty = rise * fmax(residual, fmax(p->rounding, DBL_EPSILON)) / fill};
    return MSS_OK;
}
