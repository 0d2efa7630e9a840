/* Families of schemes whose (Z, z) tables follow from fewer coefficients. */
#ifndef MSS_SCHEME_FAMILIES_H
#define MSS_SCHEME_FAMILIES_H

#include "scheme/tableau.h"

/* Rößler's four-stage SRI schemes: A(0), A(1), B(0) and B(1) below the diagonal, row after row. */
typedef struct Sri {
    const char *a[2][6], *b[2][6], *alpha[4], *beta[4][4];
} Sri;

/* `data` is an Sri. */
mss_status sri_expand(Arena *arena, const void *data, Tableau *tableau, mss_error *error);

/* The options are the number of stages and the damping. */
mss_status sk_rock_build(const TableauInputs *inputs, size_t which, Table *table, mss_error *error);

#endif
