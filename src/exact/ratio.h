/* Rational functions of some generators, over the rationals. A generator is a variable, a root, or
 * a function's value that has no simpler form. Values never change, and last as long as their
 * algebra. Once that has an obstacle, results mean nothing. */
#ifndef MSS_EXACT_RATIO_H
#define MSS_EXACT_RATIO_H

#include "exact/flint.h"
#include "expr/graph.h"

typedef fmpq_mpoly_struct Poly;

/* In lowest terms, if roots count as variables. */
typedef struct Ratio {
    const Poly *top, *bottom;
} Ratio;

/* x and y are real parts. Symbols and constants are added as they are met. */
enum { X, Y, U, X_IMAGINARY, Y_IMAGINARY, INCREMENT, IMAGINARY_UNIT, GENERATORS = 32 };

typedef struct Generator {
    const char *name; /* of a variable or a symbol */
    ulong degree;     /* of a root of `operands[0].top`; else 0 */
    Op op;            /* of anything else */
    Ratio operands[2];
} Generator;

typedef struct Algebra {
    fmpq_mpoly_ctx_t context;
    Generator generators[GENERATORS];
    slong generator_count;
    Ratio zero, one;
    struct Kept *kept;
    size_t words;
    const char *obstacle;
} Algebra;

#define TOO_LARGE "its exact form is too large"

void algebra_init(Algebra *a);
void algebra_clear(Algebra *a);

/* Keeps the first. Returns zero. */
Ratio algebra_give_up(Algebra *a, const char *obstacle);

/* Zeroed memory that lasts with the algebra, and a polynomial to fill. */
void *algebra_keep(Algebra *a, size_t count, size_t size);
Poly *poly_new(Algebra *a);

bool poly_is_zero(const Algebra *a, const Poly *p);
slong poly_degree(const Algebra *a, const Poly *p, slong generator);
const Poly *poly_coefficient(Algebra *a, const Poly *p, slong generator, slong power);

/* With each root below its degree. */
const Poly *poly_reduced(Algebra *a, const Poly *p);

/* Whether it has any of the generators before IMAGINARY_UNIT. */
bool poly_varies(const Algebra *a, const Poly *p);

Ratio ratio_of(Algebra *a, const Poly *p);
Ratio ratio_number(Algebra *a, const fmpq_t value);
Ratio ratio_fraction(Algebra *a, slong top, ulong bottom);
Ratio ratio_generator(Algebra *a, slong generator);

/* An equal one is used again. */
Ratio ratio_adjoin(Algebra *a, Generator generator);

Ratio ratio_add(Algebra *a, Ratio p, Ratio q);
Ratio ratio_multiply(Algebra *a, Ratio p, Ratio q);
Ratio ratio_divide(Algebra *a, Ratio p, Ratio q);
Ratio ratio_times(Algebra *a, slong factor, Ratio p);
Ratio ratio_root(Algebra *a, Ratio p, ulong degree);

bool ratio_is_zero(Algebra *a, Ratio p);
bool ratio_equal(Algebra *a, Ratio p, Ratio q);

/* `value` may be NULL. */
bool ratio_is_number(const Algebra *a, Ratio p, fmpq_t value);

#endif
