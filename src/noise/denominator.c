#include "noise/denominator.h"

#include <float.h>
#include <math.h>

/* Trapezoidal rules in the logarithms of t and of |x|. These spacings reach rounding and add none,
 * and beyond these ends the integrands are below it. */
static const double T_SPACING = 0.1875, X_SPACING = 0.125, LOWEST_LOG = -38, HIGHEST_LOG_T = 5,
                    HIGHEST_LOG_X = 3;

static bool add_parts(Graph *g, Node node, Node factor, Node *parts) {
    const Cell cell = g->cells[node];
    const Node a = cell.operand[0], b = cell.operand[1];
    const bool first_is_random = node_uses(g, a, USES_INCREMENTS);
    if (!(cell.uses & USES_INCREMENTS)) {
        parts[0] = graph_add(g, parts[0], graph_multiply(g, factor, node));
        return true;
    }
    if (cell.op == OP_ABS && g->cells[a].op == OP_VARIABLE && g->cells[a].kind == VAR_DW) {
        parts[1 + g->cells[a].index] = graph_add(g, parts[1 + g->cells[a].index], factor);
        return true;
    }
    if (cell.op == OP_ADD)
        return add_parts(g, a, factor, parts) && add_parts(g, b, factor, parts);
    return cell.op == OP_MULTIPLY && first_is_random != node_uses(g, b, USES_INCREMENTS) &&
           add_parts(g, first_is_random ? a : b, graph_multiply(g, factor, first_is_random ? b : a),
                     parts);
}

Node *denominator_parts(Graph *graph, const RandomVariables *variables, Node node) {
    Node *parts = NEW(graph->arena, Node, variables->noises + 1);
    graph->failed |= !parts;
    return parts && variables->wiener == NORMAL && add_parts(graph, node, ONE, parts) ? parts
                                                                                      : NULL;
}

/* At each t: for each noise, the means of p_i p_j exp(-t c |x|/a) over its orthonormal polynomials,
 * divided by that for i = j = 0; and the product of those divisors. */
typedef struct Transforms {
    size_t noises, degrees, nodes;
    double a, lowest, *means, *product;
} Transforms;

static double *means_at(const Transforms *f, size_t noise, size_t i, size_t j) {
    return f->means + ((noise * f->degrees + larger(i, j)) * f->degrees + smaller(i, j)) * f->nodes;
}

static double t_at(const Transforms *f, size_t node) {
    return exp(f->lowest + T_SPACING * (double)node);
}

static void transform_noise(const Transforms *f, size_t noise, double rate, double *damped) {
    const double lowest = floor(LOWEST_LOG - log1p(rate * exp(HIGHEST_LOG_T)));
    double p[MONOMIAL_DEGREES + 1] = {1};
    for (size_t k = 0; (double)k * X_SPACING < HIGHEST_LOG_X - lowest; k++) {
        const double x = exp(lowest + (double)k * X_SPACING),
                     weight = X_SPACING * M_2_SQRTPI * M_SQRT1_2 * x * exp(-x * x / 2);
        for (size_t i = 1; i < f->degrees; i++)
            p[i] = (x * p[i - 1] - (i > 1 ? sqrt((double)i - 1) * p[i - 2] : 0)) / sqrt((double)i);
        for (size_t node = 0; node < f->nodes; node++)
            damped[node] = weight * exp(-damped[f->nodes + node] * rate * x);
        for (size_t i = 0; i < f->degrees; i++)
            for (size_t j = i % 2; j <= i; j += 2)
                vector_add(f->nodes, p[i] * p[j], damped, means_at(f, noise, i, j));
    }
    double *plain = means_at(f, noise, 0, 0);
    for (size_t node = 0; node < f->nodes; node++) {
        f->product[node] *= plain[node];
        for (size_t k = f->degrees * f->degrees; k-- > 0;)
            plain[k * f->nodes + node] /= plain[node];
    }
}

static double mean_of_product(const Transforms *f, const Monomial *a, const Monomial *b) {
    const double *factors[2 * MONOMIAL_FACTORS], n = a->factor[RECIPROCAL] + b->factor[RECIPROCAL];
    size_t count = 0;
    for (size_t k = 0; k < 2 * (size_t)MONOMIAL_FACTORS; k++) {
        const uint32_t code = (k % 2 ? b : a)->factor[k / 2], variable = code / MONOMIAL_DEGREES;
        const size_t i = code ? monomial_degree(a, variable) : 0,
                     j = code ? monomial_degree(b, variable) : 0;
        if ((i + j) % 2 || (i != j && (variable >= f->noises || n == 0)))
            return 0;
        if (code && variable < f->noises && (k % 2 == 0 || i == 0))
            factors[count++] = means_at(f, variable, i, j);
    }
    double sum = 0;
    for (size_t node = 0; n > 0 && node < f->nodes; node++) {
        const double t = t_at(f, node);
        double term = T_SPACING * pow(t / f->a, n) * exp(-t) * f->product[node];
        for (size_t k = 0; k < count; k++)
            term *= factors[k][node];
        sum += term;
    }
    return n > 0 ? sum / tgamma(n) : 1;
}

/* Cholesky's method. A term that the earlier ones give to rounding adds no column. */
static void factor_means(const Transforms *f, const Monomial *terms, size_t count, double *lower) {
    for (size_t i = 0; i < count; i++) {
        double *row = lower + i * count;
        for (size_t j = 0; j <= i; j++) {
            const double mean = mean_of_product(f, &terms[i], &terms[j]),
                         rest = mean - vector_dot(j, row, lower + j * count),
                         pivot = lower[j * count + j];
            row[j] = j < i                           ? (pivot > 0 ? rest / pivot : 0)
                     : rest > 8 * DBL_EPSILON * mean ? sqrt(rest)
                                                     : 0;
        }
    }
}

mss_status denominator_factor(Arena *arena, size_t noises, const double *parts,
                              const Monomial *terms, size_t count, double **lower,
                              mss_error *error) {
    Transforms f = {.noises = noises, .degrees = 1, .a = parts[0]};
    double total = 0;
    for (size_t k = 0; k < count * MONOMIAL_FACTORS; k++)
        f.degrees =
            larger(f.degrees,
                   terms[k / MONOMIAL_FACTORS].factor[k % MONOMIAL_FACTORS] % MONOMIAL_DEGREES + 1);
    for (size_t k = 0; k < noises; k++)
        total += parts[1 + k] / f.a;
    f.lowest = floor(LOWEST_LOG - log1p(total));
    f.nodes = (size_t)((HIGHEST_LOG_T - f.lowest) / T_SPACING);
    f.means = NEW(arena, double, noises *f.degrees *f.degrees *f.nodes);
    f.product = NEW(arena, double, f.nodes);
    double *work = NEW(arena, double, 2 * f.nodes); /* the second half holds t */
    *lower = NEW(arena, double, count *count);
    if (!f.means || !f.product || !work || !*lower)
        return NO_MEMORY(error);
    for (size_t node = 0; node < f.nodes; node++) {
        f.product[node] = 1;
        work[f.nodes + node] = t_at(&f, node);
    }
    for (size_t k = 0; k < noises; k++)
        transform_noise(&f, k, parts[1 + k] / f.a, work);
    factor_means(&f, terms, count, *lower);
    return MSS_OK;
}
