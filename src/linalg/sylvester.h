#ifndef MSS_LINALG_SYLVESTER_H
#define MSS_LINALG_SYLVESTER_H

#include "linalg/matrix.h"

/* Replaces a symmetric C by the X with  shift X - T X T' = C  (Stein's equation) or, if
 * `continuous`, with  shift X - T X - X T' = C  (Lyapunov's). T is a real Schur form, and `work`
 * has its size. */
void solve_triangular_moments(size_t n, const double *t, bool continuous, double shift, double *c,
                              double *work);

#endif
