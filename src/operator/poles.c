#include "operator/poles.h"

#include "base/golden_section.h"
#include "linalg/factor.h"

#include <string.h>

/* Directions in each half plane, and golden sections that narrow one of them to 1e-10. */
enum { ANGLES = 16, SECTIONS = 45 };

/* A pole this near the real increments is on them: a double one is found to half the digits. */
static const double TOUCHING = 1e-7;

/* Of the stage's matrix. A slope below it is none, and a bend above it is not linear. */
static const double ROUNDING = 1e-13;

typedef struct PoleSearch {
    Integrand *q;
    Arena *scratch;
    const RandomSystem *system;
    double h, clip;
    double *direction; /* its largest entry is 1 in size */
    bool *found;
} PoleSearch;

static mss_status system_matrix(const PoleSearch *s, double along, double *out, double *work,
                                mss_error *error) {
    const size_t n = s->q->evaluator->order, size = s->system->size;
    for (size_t v = 0; v < s->q->variables; v++)
        s->q->point[v] = along * s->direction[v];
    TRY(integrand_evaluate(s->q, s->h, error));
    for (size_t k = 0; k < size * size; k++) {
        TRY(evaluator_copy(s->q->evaluator, s->system->blocks[k], work, error));
        for (size_t i = 0; i < n; i++)
            vector_copy(n, work + i * n, out + ((k / size * n + i) * size + k % size) * n);
    }
    return MSS_OK;
}

/* If M(t) = M(0) + t D along the direction, its poles are at -1/(the eigenvalues of M(0)^-1 D).
 * `*gap` is how far they stay from the real increments, relative to their size. */
static mss_status measure_gap(const PoleSearch *s, double *gap, mss_error *error) {
    const size_t n = s->system->size * s->q->evaluator->order, size = n * n;
    double *centre = NEW(s->scratch, double, 4 * size);
    if (!centre)
        return NO_MEMORY(error);
    double *slope = centre + size, *back = slope + size, *inverse = back + size;
    TRY(system_matrix(s, 0, centre, inverse, error));
    TRY(system_matrix(s, 1, slope, inverse, error));
    TRY(system_matrix(s, -1, back, inverse, error));
    vector_add(size, -1, centre, slope);
    vector_add(size, 1, slope, back);
    *gap = INFINITY;
    if (vector_distance(size, back, centre) >
        10 * ROUNDING * (vector_largest(size, centre) + vector_largest(size, slope)))
        return MSS_OK; /* not of that form: a pole will keep the rules from agreeing */
    bool singular = false;
    TRY(matrix_invert(s->scratch, n, centre, inverse, &singular, error));
    matrix_multiply(n, inverse, slope, back);
    const double negligible = fmax(TOUCHING * matrix_norm(n, back), ROUNDING),
                 clipped = vector_largest(s->q->wieners, s->direction),
                 reach = clipped > 0 ? s->clip / clipped : INFINITY;
    Eigenvalues spectrum;
    TRY(eigenvalues(s->scratch, n, back, &spectrum, error));
    for (size_t i = 0; i < n; i++) {
        const double size_of = hypot(spectrum.real[i], spectrum.imaginary[i]);
        if (size_of > negligible)
            *gap = fmin(*gap, fabs(spectrum.imaginary[i]) / size_of + fmax(0, 1 - size_of * reach));
    }
    *s->found |= singular || *gap <= TOUCHING;
    return MSS_OK;
}

static mss_status gap_at(const PoleSearch *s, size_t i, size_t j, double angle, double *gap,
                         mss_error *error) {
    const double larger_part = fmax(fabs(cos(angle)), fabs(sin(angle)));
    const ArenaBlock *mark = s->scratch->used;
    memset(s->direction, 0, s->q->variables * sizeof *s->direction);
    s->direction[i] = cos(angle) / larger_part;
    s->direction[j] = sin(angle) / larger_part;
    const mss_status status = measure_gap(s, gap, error);
    arena_release(s->scratch, mark);
    return status;
}

/* With complex coefficients a pole is a single point of the plane, so golden sections follow each
 * dip of the gap to its bottom. */
static mss_status search_plane(const PoleSearch *s, size_t i, size_t j, mss_error *error) {
    double gaps[ANGLES] = {0};
    for (size_t k = 0; k < ANGLES && !*s->found; k++)
        TRY(gap_at(s, i, j, M_PI * (double)k / ANGLES, &gaps[k], error));
    for (size_t k = 0; k < ANGLES && !*s->found; k++) {
        const double before = gaps[(k + ANGLES - 1) % ANGLES], after = gaps[(k + 1) % ANGLES];
        if (!(gaps[k] <= fmin(before, after) && gaps[k] + TOUCHING < fmax(before, after)))
            continue;
        const double angle = M_PI * (double)k / ANGLES;
        Dip dip = {.left = {.at = angle - M_PI / ANGLES, .value = before},
                   .middle = {.at = angle, .value = gaps[k]},
                   .right = {.at = angle + M_PI / ANGLES, .value = after}};
        for (int section = 0; section < SECTIONS && !*s->found; section++) {
            Sample trial = {.at = dip_trial(&dip)};
            TRY(gap_at(s, i, j, trial.at, &trial.value, error));
            dip_narrow(&dip, trial);
        }
    }
    return MSS_OK;
}

mss_status find_pole(Integrand *q, Arena *scratch, const RandomSystem *system, double h,
                     double clip, bool *found, mss_error *error) {
    const PoleSearch search = {.q = q,
                               .scratch = scratch,
                               .system = system,
                               .h = h,
                               .clip = clip,
                               .direction = NEW(scratch, double, q->variables),
                               .found = found};
    if (!search.direction)
        return NO_MEMORY(error);
    for (size_t v = 0; v < q->variables; v++)
        search.direction[v] = 1;
    TRY(measure_gap(&search, &(double){0}, error));
    for (size_t i = 0; i < q->variables && !*found; i++)
        for (size_t j = i + 1; j < q->variables && !*found; j++)
            TRY(search_plane(&search, i, j, error));
    return MSS_OK;
}

PoleVerdict judge_pole(const double *centre, const double *forth, const double *back, double clip) {
    const double clear = 1e3 * TOUCHING, *c = centre;
    double d[4], bend = 0, size = 0;
    for (size_t k = 0; k < 4; k++) {
        d[k] = forth[k] - c[k];
        bend += fabs(back[k] + d[k] - c[k]);
        size += fabs(c[k]) + fabs(d[k]);
    }
    const double determinant = c[0] * c[3] - c[1] * c[2], scale = 1 / determinant;
    const double n[] = {(c[3] * d[0] - c[1] * d[2]) * scale, (c[3] * d[1] - c[1] * d[3]) * scale,
                        (c[0] * d[2] - c[2] * d[0]) * scale, (c[0] * d[3] - c[2] * d[1]) * scale};
    const double norm = fabs(n[0]) + fabs(n[1]) + fabs(n[2]) + fabs(n[3]);
    if (!(bend <= ROUNDING * size && fabs(determinant) > clear * fabs(c[0] * c[3]) &&
          isfinite(determinant) && isfinite(norm * norm)))
        return POLE_IN_DOUBT;
    /* The eigenvalues of n are mean +- sqrt(square). */
    const double mean = (n[0] + n[3]) / 2, half = (n[0] - n[3]) / 2,
                 square = half * half + n[1] * n[2], root = sqrt(fabs(square));
    const double largest = square < 0 ? sqrt(mean * mean - square) : fabs(mean) + root;
    if (norm == 0 || (largest + clear * norm) * clip < 1 - clear ||
        (-square > clear * half * half && root > 10 * TOUCHING * norm))
        return NO_POLE;
    const bool real = n[1] * n[2] >= 0 || square > clear * half * half;
    return real && largest > clear * fmax(norm, clear) && largest * clip > 1 + clear
               ? POLE
               : POLE_IN_DOUBT;
}
