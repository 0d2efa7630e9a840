#include "operator/modulus.h"

#include <float.h>
#include <math.h>

/* The weights of Y add up to 1, but for rounding that hundreds of stages can raise to this. */
static const double UNIT_ROUNDING = 1e-10;

/* Further from 1 at the origin, a step loses no digits by holding it. */
static const double NEAR_ONE = 0.25;

/* Relative to its size, a simple pole is found to the first, and a double one to the second. */
static const double SIMPLE_POLE = 8 * DBL_EPSILON, DOUBLE_POLE = 1e-7;

/* A numerator that is this small at a pole may have the same zero. */
static const double MAY_CANCEL = 1e-10;

/* In standard deviations: the panels do not notice a zero or pole further off the axis. */
static const double NEAR_AXIS = 2;

/* At a zero. The weights there are too small for its logarithm to count. */
static const double LEAST_SQUARE = 1e-300;

static void add_poles(const Univariate *divisor, size_t power, Modulus *m) {
    Complex roots[MOST_COEFFICIENTS];
    univariate_roots(divisor, roots);
    for (size_t k = 0; k + 1 < divisor->count; k++) {
        Complex pole = roots[k];
        const double size = rough_abs(pole);
        if (fabs(cimag(pole)) <= (divisor->count > 2 ? DOUBLE_POLE : SIMPLE_POLE) * size)
            pole = creal(pole);
        for (size_t j = 0; j < m->pole_count; j++) {
            if (m->poles[j] == pole || rough_abs(m->poles[j] - pole) > DOUBLE_POLE * size)
                continue;
            const Complex twin = m->poles[j];
            pole = (pole + twin) / 2;
            for (size_t i = j; i < m->pole_count; i++)
                m->poles[i] = m->poles[i] == twin ? pole : m->poles[i];
        }
        for (size_t copy = 0; copy < power; copy++)
            m->poles[m->pole_count++] = pole;
    }
}

mss_status modulus_of(StepLine *line, Node step, Modulus *m, mss_error *error) {
    const Ratio r = line_result(line, step);
    const Univariate bottom = ratio_bottom(line, &r);
    if (line->irrational)
        return MSS_OK;
    m->unit = rough_abs(r.unit - 1) < UNIT_ROUNDING &&
              rough_abs(univariate_coefficient(&r.top, 0)) < NEAR_ONE * rough_abs(bottom.c[0]);
    m->scale = r.scale;
    m->top.count = m->pole_count = 0;
    const Complex per_lead = bottom.count > 0 ? 1 / bottom.c[bottom.count - 1] : INFINITY;
    univariate_add(&m->top, per_lead, &r.top);
    if (m->unit == 0)
        univariate_add(&m->top, per_lead * r.unit, &bottom);
    m->whole = m->top;
    univariate_add(&m->whole, per_lead * m->unit, &bottom);
    if (!isfinite(vector_largest(2 * m->whole.count, (const double *)m->whole.c) + m->scale))
        return FAIL(error, MSS_OVERFLOW,
                    "the step overflows, or is not a number; take a smaller one");
    if (m->unit == 0) {
        m->scale += M_LN2 * vector_normalise(2 * m->top.count, (double *)m->top.c);
        m->whole = m->top;
    }
    m->factored = m->unit == 0 && m->top.count == 3;
    if (m->factored)
        univariate_roots(&m->top, m->zeros);
    for (size_t k = 0; k < line->divisor_count; k++)
        if (r.powers[k] > 0)
            add_poles(&line->divisors[k], r.powers[k], m);
    return MSS_OK;
}

double modulus_level(const Modulus *m) {
    const Complex w = univariate_coefficient(&m->top, 0);
    return m->scale + (m->unit == 1 ? log1p(creal(w) * (2 + creal(w)) + cimag(w) * cimag(w)) / 2
                                    : log(cabs(w)));
}

double modulus_rounding(const Modulus *m) {
    double size = 0;
    (void)univariate_at(&m->top, 1, &size);
    for (size_t k = 0; k < m->pole_count; k++)
        size /= rough_abs(m->poles[k]);
    return 4 * DBL_EPSILON * ((m->unit == 1 ? fmin(1, size) : 1) + fabs(m->scale));
}

void modulus_levels(const Modulus *m, const Nodes *nodes, double *levels) {
    _Alignas(64) double t[LANES], re[LANES], im[LANES], square[LANES];
    const Complex lead = m->top.count > 0 ? m->top.c[m->top.count - 1] : 0;
    const double unit = m->unit, scale = m->scale;
#pragma omp simd
    for (size_t i = 0; i < LANES; i++) {
        t[i] = nodes->anchor[i] + nodes->offset[i];
        re[i] = creal(lead);
        im[i] = cimag(lead);
    }
    for (size_t k = m->factored ? 0 : m->top.count; k > 1; k--) {
        const double a = creal(m->top.c[k - 2]), b = cimag(m->top.c[k - 2]);
#pragma omp simd
        for (size_t i = 0; i < LANES; i++) {
            re[i] = re[i] * t[i] + a;
            im[i] = im[i] * t[i] + b;
        }
    }
    for (size_t k = 0; m->factored && k < COUNT(m->zeros); k++) {
        const double at = creal(m->zeros[k]), b = -cimag(m->zeros[k]);
#pragma omp simd
        for (size_t i = 0; i < LANES; i++) {
            const double a = (nodes->anchor[i] - at) + nodes->offset[i],
                         real = re[i] * a - im[i] * b;
            im[i] = im[i] * a + re[i] * b;
            re[i] = real;
        }
    }
    for (size_t k = 0; k < m->pole_count; k++) {
        const double at = creal(m->poles[k]), b = -cimag(m->poles[k]);
#pragma omp simd
        for (size_t i = 0; i < LANES; i++) {
            const double a = (nodes->anchor[i] - at) + nodes->offset[i], per = 1 / (a * a + b * b),
                         real = (re[i] * a + im[i] * b) * per;
            im[i] = (im[i] * a - re[i] * b) * per;
            re[i] = real;
        }
    }
#pragma omp simd
    for (size_t i = 0; i < LANES; i++)
        square[i] = (unit + re[i]) * (unit + re[i]) + im[i] * im[i] + LEAST_SQUARE;
    kernels()->log(levels, square);
    /* Near 1, the excess has the digits that the square has lost: log1p by one step of Newton's. */
    for (size_t i = 0; unit == 1 && i < LANES; i++) {
        const double excess = re[i] * (2 + re[i]) + im[i] * im[i];
        levels[i] += fabs(excess) < 0.25 ? (excess - (square[i] - 1)) * (1 - excess) : 0;
    }
#pragma omp simd
    for (size_t i = 0; i < LANES; i++)
        levels[i] = levels[i] / 2 + scale;
}

static void add_breakpoint(PowerMean *mean, double side, Complex place, double strength) {
    if (fabs(cimag(place)) < NEAR_AXIS && side * creal(place) >= 0 &&
        mean->breakpoint_count < MOST_BREAKPOINTS)
        mean->breakpoints[mean->breakpoint_count++] = (Breakpoint){creal(place), strength};
}

mss_status modulus_describe(const Modulus *m, double side, PowerMean *mean, double *order,
                            mss_error *error) {
    const Measure *measure = mean->measure;
    const double bound = measure->distribution == UNIFORM ? sqrt(3) : measure->clip;
    mean->degree = fmax(mean->degree, (double)m->whole.count - 1);
    double size = 0;
    (void)univariate_at(&m->whole, fabs(measure->centre) + power_mean_reach(mean) + NEAR_AXIS,
                        &size);
    if (m->whole.count > 1 && !(size < 1.5 * rough_abs(m->whole.c[0]))) {
        Complex zeros[MOST_COEFFICIENTS];
        univariate_roots(&m->whole, zeros);
        for (size_t k = 0; k + 1 < m->whole.count; k++)
            add_breakpoint(mean, side, zeros[k], 0);
    }
    for (const Complex *pole = m->poles; pole < m->poles + m->pole_count; pole++) {
        double times = 0;
        if (cimag(*pole) == 0 && side * creal(*pole) >= 0 && fabs(creal(*pole)) <= bound)
            for (size_t k = 0; k < m->pole_count; k++)
                times += m->poles[k] == *pole;
        if (times * mean->power >= 1 &&
            rough_abs(univariate_at(&m->whole, *pole, &size)) < MAY_CANCEL * size)
            return FAIL(error, MSS_NO_CONVERGENCE,
                        "rounding cannot tell whether the step has a pole, which would make this "
                        "moment infinite; clip the increments, as in ':clip=3'");
        *order = fmax(*order, times);
        add_breakpoint(mean, side, *pole, times * mean->power);
    }
    return MSS_OK;
}
