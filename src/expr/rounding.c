#include "expr/rounding.h"

#include "base/text.h"

#include <float.h>
#include <math.h>
#include <string.h>

static bool is_short(double x) {
    const double whole = x * 0x1p8;
    return whole == floor(whole) && fabs(x) < 0x1p32;
}

bool has_few_bits(Complex value) {
    return is_short(creal(value)) && is_short(cimag(value));
}

/* Near underflow, the error of a product may itself be rounded to zero. */
static bool is_product(double a, double b, double product) {
    return fabs(product) > 0x1p-900 && fma(a, b, -product) == 0;
}

bool is_unrounded(Op op, Complex a, Complex b, Complex value) {
    const double x = creal(a), y = op == OP_SUBTRACT ? -creal(b) : creal(b), z = creal(value);
    if (op == OP_NEGATE || op == OP_REAL || op == OP_IMAGINARY)
        return true;
    if (cimag(a) != 0 || cimag(b) != 0 || cimag(value) != 0)
        return false;
    switch (op) {
    case OP_ADD:
    case OP_SUBTRACT: return z - x == y && z - y == x;
    case OP_MULTIPLY: return is_product(x, y, z);
    case OP_DIVIDE: return is_product(z, y, x);
    case OP_SQRT: return x == 0 || is_product(z, z, x);
    case OP_EXP:
    case OP_SIN:
    case OP_COS: return x == 0;
    default: return op == OP_ABS || op == OP_FLOOR;
    }
}

/* In groups of digits that are exact as doubles. */
Node graph_literal(Graph *graph, const char *digits, size_t whole_length) {
    const double full_group = 1e14;
    const size_t length = smaller(whole_length, strspn(digits, "0123456789."));
    double exponent = 0;
    if (length < whole_length) {
        const char *sign = digits + length + 1;
        for (const char *at = sign; at < digits + whole_length; at++)
            exponent = is_digit(*at) ? 10 * exponent + (*at - '0') : 0;
        exponent = minus_length(sign) ? -exponent : exponent;
    }
    const char *point = memchr(digits, '.', length);
    double group = 0, place = exponent + (double)(point ? (size_t)(point - digits) : length);
    Node sum = ZERO;
    for (size_t k = 0; k < length; k++) {
        if (digits[k] != '.') {
            group = 10 * group + (digits[k] - '0');
            place--;
        }
        if (group < full_group && k + 1 < length)
            continue;
        const Node whole = graph_double(graph, group, IS_EXACT), ten = graph_constant(graph, 10);
        const bool divides = place < 0 && place > DBL_MIN_10_EXP;
        const Node power = graph_apply(
            graph, OP_POWER, ten, graph_double(graph, divides ? -place : place, IS_EXACT), ZERO);
        sum = graph_add(graph, sum,
                        graph_apply(graph, divides ? OP_DIVIDE : OP_MULTIPLY, whole, power, ZERO));
        group = 0;
    }
    return sum;
}
