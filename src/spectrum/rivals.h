/* A small residual shows an eigenvalue, but not that it is the dominant one. A moment X that lies
 * outside a basis has an eigenvalue of trace(G X)/trace(X), with the G of sparse_operator_growth.
 * So it has none above the largest of G there, which Lanczos's method bounds from a random start.
 */
#ifndef MSS_SPECTRUM_RIVALS_H
#define MSS_SPECTRUM_RIVALS_H

#include "linalg/basis.h"
#include "operator/sparse_operator.h"

typedef enum Rivalry { NO_RIVAL, RIVAL_FOUND, RIVAL_UNKNOWN } Rivalry;

/* Whether some direction outside the basis grows by more than `level`; `rival` is then one. */
mss_status seek_rival(const SparseOperator *op, const Basis *explored, double level,
                      Rivalry *outcome, double *rival, mss_error *error);

/* A bound on G, and so on the dominant eigenvalue. */
mss_status bound_growth(const SparseOperator *op, double *bound, mss_error *error);

#endif
