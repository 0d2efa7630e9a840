#include "linalg/monodromy.h"

#include "base/wide.h"
#include "linalg/factor.h"

#include <float.h>
#include <string.h>

/* Radau IIA of order 9. */
enum { STAGES = 5, ORDER = 2 * STAGES - 1 };
static const double NODES[STAGES] = {0.057104196114517682193, 0.27684301363812382768,
                                     0.58359043236891682006, 0.86024013565621944785, 1};

/* Two half steps are so much better than a whole one, even where stiffness lowers the order. */
static const double GAIN_BY_HALVING = 1 << STAGES;

/* A logarithm past this is a growth worth following, and no swing of an oscillation. */
static const double STEADY_GROWTH = 10;

/* Of the whole time: what tells one side of a break from the other. */
static const double INSTANT = 16 * DBL_EPSILON;

/* Multiplications in the factorisations, with a share for the rest, that take about a minute. */
static const double MOST_WORK = 1e12, WORK_OF_A_STEP = 1e6;

typedef struct Integrator {
    Arena *arena;
    const LinearOde *ode;
    double weights[STAGES][STAGES];
    double *g, *system, *stages;
    double *m, *whole, *halves; /* transposed, so that each solution is a row */
    double logarithm;           /* of the factor that has been taken out of m */
    double shift;               /* the growth that is expected, and taken out of G */
    double norm, step, work, likely_error;
} Integrator;

/* The integrals of Lagrange's polynomials up to each node. */
static void find_weights(double weights[STAGES][STAGES]) {
    for (size_t j = 0; j < STAGES; j++) {
        /* In powers of x - 1/2, which cancel less. */
        double c[STAGES + 1] = {1};
        for (size_t k = 0; k < STAGES; k++)
            for (size_t power = STAGES; k != j && power-- > 0;)
                c[power] = ((power > 0 ? c[power - 1] : 0) - (NODES[k] - 0.5) * c[power]) /
                           (NODES[j] - NODES[k]);
        for (size_t i = 0; i < STAGES; i++) {
            double upper = 0, lower = 0;
            for (size_t power = STAGES; power-- > 0;) {
                upper = (upper + c[power] / (double)(power + 1)) * (NODES[i] - 0.5);
                lower = (lower + c[power] / (double)(power + 1)) * -0.5;
            }
            weights[i][j] = upper - lower;
        }
    }
}

/* `out` may be `in`, and becomes NaN if the stages are singular. No time is past `last`. */
static mss_status take_step(Integrator *s, double time, double h, double last, const double *in,
                            double *out, mss_error *error) {
    const size_t n = s->ode->n, size = STAGES * n;
    for (size_t j = 0; j < STAGES; j++) {
        memset(s->g, 0, n * n * sizeof *s->g);
        TRY(s->ode->matrix(s->ode->context, fmin(time + NODES[j] * h, last), s->g, error));
        s->norm = fmax(s->norm, matrix_norm(n, s->g));
        for (size_t a = 0; a < n; a++)
            s->g[a * n + a] -= s->shift;
        for (size_t i = 0; i < STAGES; i++)
            for (size_t a = 0; a < n; a++)
                for (size_t b = 0; b < n; b++)
                    s->system[(i * n + a) * size + j * n + b] =
                        (i == j && a == b) - h * s->weights[i][j] * s->g[a * n + b];
        for (size_t k = 0; k < n; k++)
            vector_copy(n, in + k * n, s->stages + k * size + j * n);
    }
    const ArenaBlock *mark = s->arena->used;
    Lu lu;
    TRY(lu_factor(s->arena, size, s->system, &lu, error));
    if (!lu.singular)
        lu_solve(&lu, n, s->stages);
    for (size_t k = 0; k < n; k++)
        vector_copy(n, s->stages + (k + 1) * size - n, out + k * n);
    out[0] = lu.singular ? NAN : out[0];
    arena_release(s->arena, mark);
    s->work += WORK_OF_A_STEP + (double)(size * size * size);
    return MSS_OK;
}

static void accept(Integrator *s, double h, double size) {
    const size_t cells = s->ode->n * s->ode->n;
    vector_copy(cells, s->halves, s->m);
    vector_scale(cells, 1 / size, s->m);
    s->logarithm += s->shift * h + log(size);
    s->shift += fabs(s->logarithm) > STEADY_GROWTH || s->shift != 0 ? log(size) / h : 0;
}

static mss_status cross_piece(Integrator *s, double time, double end, mss_error *error) {
    const size_t cells = s->ode->n * s->ode->n;
    const double instant = INSTANT * s->ode->end, last = end - instant;
    while (time < last - instant) {
        if (s->work > MOST_WORK)
            return FAIL(error, MSS_NO_CONVERGENCE,
                        "the moment equation takes too many steps over one period; its "
                        "coefficients or its modes oscillate too fast");
        const double h = (end - time) / ceil((end - time) / fmin(s->step, s->ode->longest_step));
        s->norm = 0;
        TRY(take_step(s, time, h, last, s->m, s->whole, error));
        TRY(take_step(s, time, h / 2, last, s->m, s->halves, error));
        TRY(take_step(s, time + h / 2, h / 2, last, s->halves, s->halves, error));
        const double size = vector_largest(cells, s->halves),
                     gap = vector_distance(cells, s->whole, s->halves) / size,
                     rounding = DBL_EPSILON * (4 + h * s->norm),
                     allowed = s->ode->tolerance + 4 * rounding;
        s->step =
            h *
            (isfinite(gap) ? fmax(0.1, fmin(4, 0.9 * pow(allowed / gap, 1.0 / (ORDER + 1)))) : 0.1);
        s->step = fmax(s->step, instant);
        if (!(gap <= allowed) && (h > 2 * instant || !isfinite(gap)))
            continue;
        accept(s, h, size);
        s->likely_error += gap / GAIN_BY_HALVING + rounding;
        time += h;
    }
    return MSS_OK;
}

mss_status monodromy(Arena *arena, const LinearOde *ode, ScaledMatrix *out, double *likely_error,
                     mss_error *error) {
    const size_t n = ode->n, size = STAGES * n;
    Integrator s = {.arena = arena,
                    .ode = ode,
                    .g = NEW(arena, double, n *n),
                    .system = NEW(arena, double, size *size),
                    .stages = NEW(arena, double, size *n),
                    .m = out->entries,
                    .whole = NEW(arena, double, n *n),
                    .halves = NEW(arena, double, n *n),
                    .step = ode->longest_step};
    if (!s.g || !s.system || !s.stages || !s.whole || !s.halves)
        return NO_MEMORY(error);
    find_weights(s.weights);
    matrix_identity(n, s.m);
    for (size_t k = 0; k <= ode->break_count; k++)
        TRY(cross_piece(&s, k > 0 ? ode->breaks[k - 1] : 0,
                        k < ode->break_count ? ode->breaks[k] : ode->end, error));
    const Wide factor = wide_exp(s.logarithm);
    matrix_transpose(n, s.m);
    vector_scale(n * n, factor.mantissa, s.m);
    out->exponent = factor.exponent + vector_normalise(n * n, s.m);
    *likely_error = s.likely_error;
    return MSS_OK;
}
