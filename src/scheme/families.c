#include "scheme/families.h"

#include <math.h>
#include <string.h>

/* Adds coefficient * unit to an expression, which may be NULL for 0. False if memory ran out. */
static bool add_term(Arena *arena, const char **sum, const char *coefficient, const char *unit) {
    if (strcmp(coefficient, "0") == 0)
        return true;
    const bool negative = coefficient[0] == '-';
    const char *sign = *sum ? (negative ? " - " : " + ") : (negative ? "-" : "");
    const char *size = strcmp(coefficient + negative, "1") == 0 ? "" : coefficient + negative;
    *sum = arena_format(arena, "%s%s%s%s%s", *sum ? *sum : "", sign, size, *size ? "*" : "", unit);
    return *sum != NULL;
}

/* Stage 2i is Rößler's H(0)_i, where the drift is taken, and stage 2i + 1 his H(1)_i, for the
 * noise. */
mss_status sri_expand(Arena *arena, const void *data, Tableau *tableau, mss_error *error) {
    static const char *const stage_units[] = {"dZ/h", "sqrt(h)"};
    static const char *const weight_units[] = {"dW", "((dW^2-h)/(2*sqrt(h)))", "(dZ/h)",
                                               "((dW^3-3*h*dW)/(6*h))"};
    const Sri *sri = data;
    const size_t s = 8;
    const char **drift = NEW(arena, const char *, (s + 1) * s),
               **noise = NEW(arena, const char *, (s + 1) * s);
    bool written = drift && noise;
    for (size_t i = 0; written && i < 4; i++) {
        for (size_t j = 0; j < i; j++) {
            for (size_t kind = 0; kind < 2; kind++) {
                const size_t from = i * (i - 1) / 2 + j, to = (2 * i + kind) * s + 2 * j;
                written &= add_term(arena, &drift[to], sri->a[kind][from], "h");
                written &= add_term(arena, &noise[to + 1], sri->b[kind][from], stage_units[kind]);
            }
        }
        written &= add_term(arena, &drift[s * s + 2 * i], sri->alpha[i], "h");
        for (size_t k = 0; k < 4; k++)
            written &= add_term(arena, &noise[s * s + 2 * i + 1], sri->beta[k][i], weight_units[k]);
    }
    tableau->stages = s;
    tableau->entries[DRIFT_TABLE] = drift;
    tableau->entries[NOISE_TABLE] = noise;
    return written ? MSS_OK : NO_MEMORY(error);
}

/* With Chebyshev polynomials T, w0 = 1 + damping/s^2, w1 = T_s(w0)/T_s'(w0), r_i =
 * T_(i-1)(w0)/T_i(w0) and Q the sum of g dW:
 *
 *     K_1 = Y + (w1/w0) (h f(Y + s w1 Q/2) + s Q)
 *     K_i = 2 w1 r_i h f(K_(i-1)) + 2 w0 r_i K_(i-1) + (1 - 2 w0 r_i) K_(i-2),    Y' = K_s
 *
 * Row 0 is Y, row 1 the argument of the first f, and row i + 1 is K_i. */
mss_status sk_rock_build(const TableauInputs *inputs, size_t which, Table *table,
                         mss_error *error) {
    Graph *g = inputs->graph;
    const Complex given = node_value(g, inputs->options[0]);
    const double count = creal(given);
    if (!(count >= 1 && count < MAX_STAGES) || given != floor(count))
        return BAD_INPUT(error,
                         "'stages' must be a whole number from 1 to the limit of %d; it can vary "
                         "by panel, but not along an axis",
                         MAX_STAGES - 1);
    const size_t s = (size_t)count, width = s + 1;
    Node *t = NEW(g->arena, Node, s + 1), *row = NEW(g->arena, Node, (width + 1) * width);
    if (!t || !row)
        return NO_MEMORY(error);
    const Node w0 =
        graph_add(g, ONE, graph_divide(g, inputs->options[1], graph_constant(g, count * count)));
    const Node twice_w0 = graph_times(g, 2, w0);
    Node slope = ONE; /* T_i'/i, which is U_(i-1) */
    t[0] = ONE;
    t[1] = w0;
    for (size_t i = 2; i <= s; i++) {
        t[i] = graph_subtract(g, graph_multiply(g, twice_w0, t[i - 1]), t[i - 2]);
        slope = graph_add(g, graph_multiply(g, w0, slope), t[i - 1]);
    }
    const Node s_w1 = graph_divide(g, t[s], slope), w1 = graph_divide(g, s_w1, inputs->options[0]);
    if (which == DRIFT_TABLE) {
        row[2 * width + 1] = graph_divide(g, w1, w0);
    } else {
        row[width] = graph_times(g, 0.5, s_w1);
        row[2 * width] = graph_divide(g, s_w1, w0);
    }
    for (size_t i = 2; i <= s; i++) {
        const Node ratio = graph_divide(g, t[i - 1], t[i]),
                   pull = graph_multiply(g, twice_w0, ratio);
        const Node *last = row + i * width, *before = row + (i == 2 ? 0 : i - 1) * width;
        for (size_t j = 0; j < i; j++)
            row[(i + 1) * width + j] = graph_add(
                g, before[j], graph_multiply(g, pull, graph_subtract(g, last[j], before[j])));
        if (which == DRIFT_TABLE)
            row[(i + 1) * width + i] = graph_times(g, 2, graph_multiply(g, w1, ratio));
    }
    for (size_t k = 0; k < (width + 1) * width; k++)
        row[k] =
            graph_multiply(g, row[k], which == DRIFT_TABLE ? inputs->h : inputs->increments[DW]);
    *table = (Table){.stages = width, .entries = row};
    return graph_status(g, error);
}
