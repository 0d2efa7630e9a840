/* Short complex polynomials in one variable. */
#ifndef MSS_LINALG_UNIVARIATE_H
#define MSS_LINALG_UNIVARIATE_H

#include "linalg/data.h"

enum { MOST_COEFFICIENTS = 17 };

/* By rising powers. The last is not 0, so zero has none. */
typedef struct Univariate {
    size_t count;
    Complex c[MOST_COEFFICIENTS];
} Univariate;

/* Within a factor sqrt(2) of cabs, and much quicker. */
static inline double rough_abs(Complex z) {
    return __builtin_fabs(creal(z)) + __builtin_fabs(cimag(z));
}

static inline Complex univariate_coefficient(const Univariate *p, size_t k) {
    return k < p->count ? p->c[k] : 0;
}

void univariate_set(Univariate *p, Complex constant, Complex slope);

/* sum += factor p. A power that cancels to rounding is gone. */
void univariate_add(Univariate *sum, Complex factor, const Univariate *p);

/* p *= q, unless that is too long. */
bool univariate_multiply(Univariate *p, const Univariate *q);

/* p /= q, if that leaves nothing but rounding. */
bool univariate_divide(Univariate *p, const Univariate *q);

/* The value, and the sum of its terms' sizes. */
Complex univariate_at(const Univariate *p, Complex t, double *size);

/* All count - 1 of them. */
void univariate_roots(const Univariate *p, Complex *roots);

#endif
