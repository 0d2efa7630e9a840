#include "expr/scalar.h"

#include <math.h>

static double itself(double x) {
    return x;
}

static double nothing(double x) {
    return 0 * x;
}

static Complex modulus(Complex z) {
    return cabs(z);
}

static Complex real_part(Complex z) {
    return creal(z);
}

static Complex imaginary_part(Complex z) {
    return cimag(z);
}

static const Function FUNCTIONS[] = {
    [OP_SQRT] = {"sqrt", sqrt, csqrt},       [OP_EXP] = {"exp", exp, cexp},
    [OP_LOG] = {"log", log, clog},           [OP_SIN] = {"sin", sin, csin},
    [OP_COS] = {"cos", cos, ccos},           [OP_TAN] = {"tan", tan, ctan},
    [OP_SINH] = {"sinh", sinh, csinh},       [OP_COSH] = {"cosh", cosh, ccosh},
    [OP_TANH] = {"tanh", tanh, ctanh},       [OP_ASIN] = {"asin", asin, casin},
    [OP_ACOS] = {"acos", acos, cacos},       [OP_ATAN] = {"atan", atan, catan},
    [OP_ABS] = {"abs", fabs, modulus},       [OP_FLOOR] = {"floor", floor, NULL},
    [OP_REAL] = {"real", itself, real_part}, [OP_IMAGINARY] = {"imag", nothing, imaginary_part},
};

const Function *scalar_function(Op op) {
    return &FUNCTIONS[op];
}

bool is_finite(Complex value) {
    return isfinite(creal(value)) && isfinite(cimag(value));
}

static double apply_real(Op op, double a, double b) {
    switch (op) {
    case OP_ADD: return a + b;
    case OP_SUBTRACT: return a - b;
    case OP_MULTIPLY: return a * b;
    case OP_DIVIDE: return a / b;
    case OP_POWER: return pow(a, b);
    case OP_NEGATE: return -a;
    default: return FUNCTIONS[op].real(a);
    }
}

/* Whole powers by multiplication: i^2 must be -1 and real. */
static Complex complex_power(Complex base, Complex exponent) {
    const double whole = fabs(creal(exponent));
    if (cimag(exponent) != 0 || whole != floor(whole) || whole > 1024)
        return exponent == 0.5 ? csqrt(base) : cpow(base, exponent);
    Complex product = 1;
    for (int k = 0; k < (int)whole; k++)
        product *= base;
    return creal(exponent) < 0 ? 1 / product : product;
}

Complex scalar_apply(Op op, Complex a, Complex b, Complex c) {
    if (op == OP_SELECT)
        return cimag(a) != 0 || isnan(creal(a)) ? NAN : creal(a) > 0 ? b : c;
    if (cimag(a) == 0 && cimag(b) == 0) {
        const double value = apply_real(op, creal(a), creal(b));
        if (!isnan(value) || !is_finite(a) || !is_finite(b) || op == OP_DIVIDE)
            return value;
        a = creal(a); /* the upper side of a branch cut, whatever the sign of the zero */
    }
    switch (op) {
    case OP_ADD: return a + b;
    case OP_SUBTRACT: return a - b;
    case OP_MULTIPLY: return a * b;
    case OP_DIVIDE: return a / b;
    case OP_POWER: return complex_power(a, b);
    case OP_NEGATE: return -a;
    default: return FUNCTIONS[op].general ? FUNCTIONS[op].general(a) : NAN;
    }
}
