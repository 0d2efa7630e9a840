#include "linalg/univariate.h"

#include <float.h>
#include <math.h>

/* Of the terms of one sum, and of those of a division, whose input has been through many. */
static const double CANCELLED = 16 * DBL_EPSILON, NO_REMAINDER = 1e-13;

/* Laguerre's method converges from anywhere in a few steps, but for rare cycles. */
enum { MOST_ITERATIONS = 80, CYCLE_BREAK = 10 };

static void trim(Univariate *p) {
    while (p->count > 0 && p->c[p->count - 1] == 0)
        p->count--;
}

void univariate_set(Univariate *p, Complex constant, Complex slope) {
    p->count = 2;
    p->c[0] = constant;
    p->c[1] = slope;
    trim(p);
}

void univariate_add(Univariate *sum, Complex factor, const Univariate *p) {
    for (size_t k = 0; k < p->count; k++) {
        const Complex term = factor * p->c[k], total = univariate_coefficient(sum, k) + term;
        sum->c[k] = k > 0 && rough_abs(total) < CANCELLED * rough_abs(term) ? 0 : total;
    }
    sum->count = larger(sum->count, p->count);
    trim(sum);
}

bool univariate_multiply(Univariate *p, const Univariate *q) {
    const size_t count = p->count > 0 && q->count > 0 ? p->count + q->count - 1 : 0;
    if (count > MOST_COEFFICIENTS)
        return false;
    for (size_t k = count; k-- > 0;) {
        Complex sum = 0;
        for (size_t i = k < q->count ? 0 : k + 1 - q->count; i <= k && i < p->count; i++)
            sum += p->c[i] * q->c[k - i];
        p->c[k] = sum;
    }
    p->count = count;
    trim(p);
    return true;
}

/* From the end at which the divisor is larger, as errors then shrink. */
bool univariate_divide(Univariate *p, const Univariate *q) {
    if (p->count < q->count)
        return false;
    const bool rising = rough_abs(q->c[0]) >= rough_abs(q->c[q->count - 1]);
    const size_t pivot = rising ? 0 : q->count - 1;
    Univariate rest = *p, quotient = {.count = p->count - q->count + 1};
    double sizes[MOST_COEFFICIENTS] = {0};
    for (size_t done = 0; done < quotient.count; done++) {
        const size_t k = rising ? done : quotient.count - 1 - done;
        quotient.c[k] = rest.c[k + pivot] / q->c[pivot];
        for (size_t j = 0; j < q->count; j++) {
            rest.c[k + j] -= quotient.c[k] * q->c[j];
            sizes[k + j] += rough_abs(quotient.c[k] * q->c[j]);
        }
    }
    for (size_t k = 0; k < p->count; k++)
        if (!(rough_abs(rest.c[k]) <= NO_REMAINDER * sizes[k]))
            return false;
    *p = quotient;
    return true;
}

Complex univariate_at(const Univariate *p, Complex t, double *size) {
    Complex value = 0;
    *size = 0;
    for (size_t k = p->count; k-- > 0;) {
        value = value * t + p->c[k];
        *size = *size * rough_abs(t) + rough_abs(p->c[k]);
    }
    return value;
}

/* By Laguerre's method. From 0 it finds a small one, which is safe to divide out. */
static Complex small_root(const Univariate *p) {
    const double n = (double)(p->count - 1);
    Complex t = 0;
    for (int iteration = 1; iteration <= MOST_ITERATIONS; iteration++) {
        Complex value = 0, slope = 0, bend = 0;
        double size = 0;
        for (size_t k = p->count; k-- > 0;) {
            bend = bend * t + 2 * slope;
            slope = slope * t + value;
            value = value * t + p->c[k];
            size = size * rough_abs(t) + rough_abs(p->c[k]);
        }
        if (rough_abs(value) <= DBL_EPSILON * size)
            break;
        const Complex g = slope / value,
                      root = csqrt((n - 1) * ((n - 1) * g * g - n * bend / value)),
                      bottom = creal(g * conj(root)) > 0 ? g + root : g - root;
        const Complex step =
            bottom != 0 ? n / bottom : (1 + cabs(t)) * cexp(complex_from(0, iteration));
        t -= iteration % CYCLE_BREAK ? step : step / (1 + iteration / (double)CYCLE_BREAK);
        if (p->count == 3 && bottom != 0) /* it is exact for a quadratic */
            break;
    }
    return t;
}

void univariate_roots(const Univariate *p, Complex *roots) {
    Univariate rest = *p;
    for (; rest.count > 2; rest.count--) {
        const Complex root = *roots++ = small_root(&rest);
        for (size_t k = rest.count - 1; k-- > 1;)
            rest.c[k] += root * rest.c[k + 1];
        for (size_t k = 1; k < rest.count; k++)
            rest.c[k - 1] = rest.c[k];
    }
    if (rest.count == 2)
        *roots = -rest.c[0] / rest.c[1];
}
