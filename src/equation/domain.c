#include "equation/domain.h"

#include "expr/evaluate.h"

#include <math.h>

/* A sum that cancels to this fraction of its terms is zero. */
static const double CANCELLED = 1e-12;

/* The bounds that the conditions set on the states, and the bordered matrices of the Ito terms. */
typedef struct Box {
    const Equation *equation;
    size_t n; /* the states, and the last one that stays 1 */
    double *low, *high, *point;
    double **matrices;
} Box;

static double coefficient(const Graph *graph, const Quadratic *q, size_t i, size_t j) {
    return creal(node_value(graph, q->matrix[i * q->size + j]));
}

static bool holds_at(const Graph *graph, const Quadratic *q, const double *state) {
    double sum = 0, size = 0;
    for (size_t cell = 0; q->size > 0 && cell < q->size * q->size; cell++) {
        const size_t i = cell / q->size, j = cell % q->size;
        const double term = coefficient(graph, q, i, j) *
                            (i + 1 < q->size ? state[q->states[i]] : 1) *
                            (j + 1 < q->size ? state[q->states[j]] : 1);
        sum += term;
        size += fabs(term);
    }
    return sum >= -CANCELLED * size;
}

/* False unless the condition a x^2 + 2 b x + c >= 0 is an interval of one state. */
static bool narrow(const Box *box, const Quadratic *q) {
    const Graph *graph = box->equation->graph;
    if (q->size != 2 || coefficient(graph, q, 0, 0) > 0)
        return false;
    const double a = coefficient(graph, q, 0, 0), b = coefficient(graph, q, 0, 1),
                 c = coefficient(graph, q, 1, 1), t = -(b + copysign(sqrt(b * b - a * c), b));
    const double near = c / t, far = a == 0 ? copysign(INFINITY, b) : t / a;
    box->low[q->states[0]] = fmax(box->low[q->states[0]], fmin(near, far));
    box->high[q->states[0]] = fmin(box->high[q->states[0]], fmax(near, far));
    return true;
}

static double row_at_point(const Box *box, size_t term, size_t state, double *size) {
    double sum = 0;
    *size = 0;
    for (size_t j = 0; box->matrices[term] && j < box->n; j++) {
        sum += box->matrices[term][state * box->n + j] * box->point[j];
        *size += fabs(box->matrices[term][state * box->n + j] * box->point[j]);
    }
    return sum;
}

/* The state's variance is a polynomial, so one point of the face that is nothing special tells. */
static bool is_quiet(const Box *box, size_t state, double face) {
    for (size_t j = 0; j + 1 < box->n; j++)
        box->point[j] = j == state ? face : (2 + sin((double)j + 1)) * (face == 0 ? 1 : face);
    box->point[box->n - 1] = 1;
    double variance = 0, size = 0;
    for (size_t m = 1, first = box->equation->term_count; m < equation_all_terms(box->equation);
         m++) {
        double own = 0, other = 0;
        variance += row_at_point(box, m, state, &own) *
                    row_at_point(box, m < first ? m : first + ((m - first) ^ 1), state, &other);
        size += own * other;
    }
    return fabs(variance) <= CANCELLED * size;
}

/* The least value on a face of the state's drift times `sign`, with its rounding added. */
static double least_drift(const Box *box, size_t state, double face, double sign) {
    double least = 0, size = 0;
    for (size_t j = 0; box->matrices[0] && j < box->n; j++) {
        const double slope = sign * box->matrices[0][state * box->n + j], at = j == state ? face
                                                                               : slope > 0
                                                                                   ? box->low[j]
                                                                                   : box->high[j];
        least += slope == 0 ? 0 : slope * at;
        size += slope == 0 || isinf(at) ? 0 : fabs(slope * at);
    }
    return least + CANCELLED * size;
}

/* A jump can cross a face from anywhere. */
static bool may_jump(const Box *box, size_t state) {
    bool moves = false;
    for (size_t m = 1 + wiener_count(box->equation); m < box->equation->term_count; m++)
        moves |= box->matrices[m] && vector_largest(box->n, box->matrices[m] + state * box->n) > 0;
    return moves;
}

static Confinement judge_face(const Box *box, size_t state, double face, double inwards) {
    if (isinf(face))
        return CONFINED;
    if (least_drift(box, state, face, inwards) >= 0)
        return is_quiet(box, state, face) && !may_jump(box, state) ? CONFINED : MAY_LEAVE;
    return least_drift(box, state, face, -inwards) > 0 ? LEAVES : MAY_LEAVE;
}

static Confinement worse(Confinement a, Confinement b) {
    return a > b ? a : b;
}

mss_status check_confinement(Arena *arena, const Equation *equation, const Closure *closure,
                             const double *initial, Confinement *confinement, mss_error *error) {
    const size_t n = equation->dimension;
    double *room = NEW(arena, double, 3 * n);
    if (!room)
        return NO_MEMORY(error);
    Box box = {.equation = equation, .n = n, .low = room, .high = room + n, .point = room + 2 * n};
    size_t order = n;
    TRY(equation_ito_matrices(arena, equation, &order, &box.matrices, error));
    for (size_t i = 0; i < n; i++) {
        box.low[i] = i + 1 < n ? -INFINITY : 1;
        box.high[i] = i + 1 < n ? INFINITY : 1;
    }
    *confinement = CONFINED;
    for (size_t k = 0; k < closure->condition_count; k++) {
        const Quadratic *q = &closure->conditions[k];
        *confinement = worse(*confinement, !holds_at(equation->graph, q, initial) ? LEAVES
                                           : narrow(&box, q)                      ? CONFINED
                                                                                  : MAY_LEAVE);
    }
    for (size_t i = 0; i + 1 < n; i++)
        *confinement = worse(*confinement, worse(judge_face(&box, i, box.low[i], 1),
                                                 judge_face(&box, i, box.high[i], -1)));
    return MSS_OK;
}
