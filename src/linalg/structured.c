#include "linalg/structured.h"

#include "linalg/factor.h"

#include <math.h>

/* Rows change places only for a pivot that is so much larger, which keeps more zeros. */
static const double PIVOT_GAIN = 2;

mss_status band_create(Arena *arena, size_t n, size_t reach, Band *zeros, mss_error *error) {
    *zeros = (Band){.n = n, .reach = reach, .entries = NEW(arena, double, n *(3 * reach + 1))};
    return zeros->entries ? MSS_OK : NO_MEMORY(error);
}

static void exchange(double *a, double *b) {
    const double first = *a;
    *a = *b;
    *b = first;
}

/* Gauss's elimination with pivots, which skips zeros. On narrow bands LAPACK's spends four times as
 * long, in calls to BLAS. */
mss_status band_solve(Arena *arena, const Band *band, double *x, mss_error *error) {
    const size_t n = band->n;
    size_t *ends = NEW(arena, size_t, n); /* of the rows' entries */
    if (!ends)
        return NO_MEMORY(error);
    for (size_t i = 0; i < n; i++)
        for (ends[i] = smaller(n, i + band->reach + 1);
             ends[i] > i + 1 && *band_entry(band, i, ends[i] - 1) == 0;)
            ends[i]--;
    for (size_t k = 0; k < n; k++) {
        const size_t below = smaller(n, k + band->reach + 1);
        double *pivot = band_entry(band, k, 0);
        size_t best = k;
        for (size_t i = k + 1; i < below; i++)
            if (fabs(*band_entry(band, i, k)) > PIVOT_GAIN * fabs(*band_entry(band, best, k)))
                best = i;
        if (best != k) {
            ends[k] = ends[best] = larger(ends[k], ends[best]);
            for (size_t j = k; j < ends[k]; j++)
                exchange(pivot + j, band_entry(band, best, j));
            exchange(x + k, x + best);
        }
        pivot[k] = 1 / pivot[k];
        for (size_t i = k + 1; i < below; i++) {
            double *row = band_entry(band, i, 0);
            if (row[k] == 0)
                continue;
            const double ratio = row[k] * pivot[k];
            for (size_t j = k + 1; j < ends[k]; j++)
                row[j] -= ratio * pivot[j];
            x[i] -= ratio * x[k];
            ends[i] = larger(ends[i], ends[k]);
        }
    }
    for (size_t k = n; k-- > 0;) {
        const double *row = band_entry(band, k, 0);
        for (size_t j = ends[k]; --j > k;)
            x[k] -= row[j] * x[j];
        x[k] *= row[k];
    }
    return MSS_OK;
}

/* A hyperbolic rotation that makes v[0] zero, in the form that keeps its digits. */
static bool rotate(size_t count, double *u, double *v) {
    const double ratio = v[0] / u[0], cosine = sqrt((1 - ratio) * (1 + ratio)), secant = 1 / cosine;
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        u[i] = (u[i] - ratio * v[i]) * secant;
        v[i] = cosine * v[i] - ratio * u[i];
    }
    return cosine > 0;
}

/* Takes a row of T's Cholesky factor, from its diagonal on, out of the border and the corner. */
static void eliminate_row(const BorderedToeplitz *m, size_t column, const double *row) {
    const size_t n = m->corner_order;
    double *border = m->border + column;
    for (size_t i = 0; i < n; i++) {
        border[i * m->order] /= row[0];
        vector_add(m->order - column - 1, -border[i * m->order], row + 1,
                   border + i * m->order + 1);
        for (size_t j = 0; j <= i; j++)
            m->corner[j * n + i] = m->corner[i * n + j] -=
                border[i * m->order] * border[j * m->order];
    }
}

/* T less its shift down the diagonal is u'u - v'v, and u is the next block row of its factor. */
mss_status toeplitz_is_definite(Arena *arena, const BorderedToeplitz *m, bool *definite,
                                mss_error *error) {
    const size_t q = m->block_order, order = m->order;
    double *u = m->first_rows, *v = NEW(arena, double, q *order);
    if (!v)
        return NO_MEMORY(error);
    *definite = false;
    for (size_t i = 0; i < q; i++) {
        double *row = u + i * order;
        if (!(row[i] > 0))
            return MSS_OK;
        vector_scale(order, 1 / sqrt(row[i]), row);
        for (size_t j = i + 1; j < q; j++)
            vector_add(order, -row[j], row, u + j * order);
    }
    vector_copy(q * order, u, v);
    for (size_t first = 0; first < order; first += q) {
        for (size_t i = 0; i < q; i++) {
            for (size_t j = 0; first > 0 && j < q; j++)
                if (!rotate(order - first - i, u + i * order + i, v + j * order + first + i))
                    return MSS_OK;
            eliminate_row(m, first + i, u + i * order + i);
        }
    }
    *definite = cholesky(m->corner_order, m->corner);
    return MSS_OK;
}
