#ifndef MSS_LINALG_ARNOLDI_H
#define MSS_LINALG_ARNOLDI_H

#include "linalg/matrix.h"

typedef struct Arnoldi {
    size_t size; /* at least 3 */
    void (*apply)(void *context, const double *in, double *out);
    void *context;
    size_t first_basis_size, basis_size, most_products; /* the last two are ARPACK's */
    double tolerance;
} Arnoldi;

/* The rightmost eigenvalue; it must be real, and not tiny. `vector` holds the start and receives
 * the eigenvector. Only a problem that needs restarts goes to ARPACK, where threads take turns. */
mss_status arnoldi_rightmost(Arena *arena, const Arnoldi *problem, double *vector, double *value,
                             mss_error *error);

#endif
