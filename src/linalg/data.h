/* Complex numbers, and complex matrices as users give them. */
#ifndef MSS_LINALG_DATA_H
#define MSS_LINALG_DATA_H

#include "linalg/matrix.h"

#include <complex.h>

typedef double _Complex Complex;

static inline Complex complex_from(double real, double imaginary) {
    return (union {
               double parts[2];
               Complex value;
           }){.parts = {real, imaginary}}
        .value;
}

static inline Complex data_entry(const DataMatrix *matrix, size_t cell) {
    return complex_from(matrix->real[cell], matrix->imaginary ? matrix->imaginary[cell] : 0);
}

#endif
