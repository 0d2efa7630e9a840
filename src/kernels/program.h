/* The matrix algebra that leads from rows of scalars to an operator's factors, for the kernel that
 * finds the operator's dominant eigenvalue in each lane. */
#ifndef MSS_KERNELS_PROGRAM_H
#define MSS_KERNELS_PROGRAM_H

#include <stdbool.h>
#include <stddef.h>

typedef enum MatrixOp {
    MATRIX_LOAD,
    MATRIX_SCALE,
    MATRIX_SUM,
    MATRIX_PRODUCT,
    MATRIX_PHI, /* phi_0 is the exponential */
    MATRIX_INVERSE
} MatrixOp;

/* A multiple of one of the rows. */
typedef struct RowMultiple {
    double factor;
    size_t row;
} RowMultiple;

typedef struct MatrixStep {
    MatrixOp op;
    size_t out, a, b;           /* slots; `out` is neither of the others */
    const RowMultiple *numbers; /* the entries; or a real and an imaginary part to scale by */
    size_t phi;
} MatrixStep;

/* Complex matrices are held as in expr/evaluate.h. */
typedef struct MatrixProgram {
    size_t order, slot_count, step_count, highest_phi;
    MatrixStep *steps;
    size_t width, factor_count;
    size_t *factors; /* the slots of each one's width x width blocks */
    bool generator;  /* the first factor is a drift */
} MatrixProgram;

/* The LU goes by blocks of 3 x 3 vectors, which with their operands fill sixteen registers. */
enum { LU_BLOCK = 3 };

/* Of the operator on symmetric matrices of order n, filled up to whole blocks. */
static inline size_t padded_size(size_t n) {
    return (n * (n + 1) / 2 + LU_BLOCK - 1) / LU_BLOCK * LU_BLOCK;
}

/* The working memory, in doubles. */
static inline size_t program_room(const MatrixProgram *p) {
    enum { WIDEST_VECTOR = 8, SPARE_MATRICES = 8 };
    const size_t n = p->width * p->order, m = padded_size(n),
                 bordered = (p->highest_phi + 1) * p->order;
    return WIDEST_VECTOR * (p->slot_count * p->order * p->order + 2 * p->factor_count * n * n +
                            2 * m * m + SPARE_MATRICES * (bordered * bordered + n * n + m));
}

#endif
