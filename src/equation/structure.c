#include "equation/structure.h"

#include "base/limits.h"
#include "equation/linearise.h"
#include "equation/sparse.h"
#include "equation/timing.h"
#include "equation/units.h"
#include "expr/evaluate.h"

#include <math.h>

/* Of the terms in a commutator: matrices that are typed to ten digits still commute. */
static const double CANCELLED = 1e-9;

/* States are sampled at these multiples of their natural sizes, and times of the step. */
static const double SAMPLES[] = {0.3, 0.011, 7, -0.6};

typedef struct Slope {
    size_t row, column;
    Complex value;
} Slope;

/* One noise at one state. */
typedef struct LocalNoise {
    Complex *value;
    Slope *slopes;
    size_t count;
} LocalNoise;

typedef struct Survey {
    Arena *arena;
    Equation equation;
    Derivatives derivatives;
    DataMatrix *matrices;
    double *units, *state;
    size_t *driven; /* by noise: one more than the state that it has to do with */
    NoiseStructure *found;
} Survey;

static mss_status add_slope(Arena *arena, LocalNoise *noise, Slope slope, mss_error *error) {
    if (slope.value == 0)
        return MSS_OK;
    if (!GROW(arena, Slope, noise->slopes, noise->count))
        return NO_MEMORY(error);
    noise->slopes[noise->count++] = slope;
    return MSS_OK;
}

static mss_status noise_at(const Survey *s, size_t m, const Node *there, LocalNoise *noise,
                           mss_error *error) {
    const Graph *graph = s->equation.graph;
    const size_t d = s->equation.dimension;
    const Node *function = s->equation.terms[m].function;
    if (!(noise->value = NEW(s->arena, Complex, d)))
        return NO_MEMORY(error);
    for (size_t cell = 0; s->matrices[m].real && cell < d * d; cell++) {
        const Complex entry = data_entry(&s->matrices[m], cell);
        noise->value[cell / d] += entry * s->state[cell % d];
        TRY(add_slope(s->arena, noise, (Slope){cell / d, cell % d, entry}, error));
    }
    for (size_t i = 0; function && i < d; i++)
        noise->value[i] += node_value(graph, there[function[i]]);
    for (size_t k = 0; k < s->derivatives.jacobians[m].count; k++) {
        const Partial *p = &s->derivatives.jacobians[m].partials[k];
        TRY(add_slope(s->arena, noise,
                      (Slope){p->row, p->column, node_value(graph, there[p->node])}, error));
    }
    return MSS_OK;
}

static void note_state(const Survey *s, size_t m, size_t state) {
    s->found->diagonal &= s->driven[m] == 0 || s->driven[m] == state + 1;
    s->driven[m] = state + 1;
}

static void note_shape(const Survey *s, size_t m, const LocalNoise *noise) {
    for (size_t i = 0; i < s->equation.dimension; i++)
        if (noise->value[i] != 0)
            note_state(s, m, i);
    for (size_t k = 0; k < noise->count; k++) {
        note_state(s, m, noise->slopes[k].row);
        note_state(s, m, noise->slopes[k].column);
    }
    s->found->additive &= noise->count == 0;
    s->found->vanishes &= s->driven[m] == 0;
}

/* `sums` and `sizes` are zeros before and after. */
static void note_commutator(const Survey *s, const LocalNoise *const pair[2], Complex *sums,
                            double *sizes) {
    for (size_t side = 0; side < 2; side++) {
        for (const Slope *p = pair[side]->slopes; p && p < pair[side]->slopes + pair[side]->count;
             p++) {
            const Complex term = p->value * pair[1 - side]->value[p->column];
            sums[p->row] += side ? -term : term;
            sizes[p->row] += cabs(term);
        }
    }
    for (size_t side = 0; side < 2; side++) {
        for (const Slope *p = pair[side]->slopes; p && p < pair[side]->slopes + pair[side]->count;
             p++) {
            if (cabs(sums[p->row]) > CANCELLED * sizes[p->row])
                s->found->commutator =
                    fmax(s->found->commutator, cabs(sums[p->row]) / fabs(s->state[p->row]));
            sums[p->row] = sizes[p->row] = 0;
        }
    }
}

static mss_status survey_at(const Survey *s, double multiple, mss_error *error) {
    Graph *graph = s->equation.graph;
    const size_t d = s->equation.dimension, count = s->equation.term_count;
    Node *point = NEW(s->arena, Node, d);
    LocalNoise *noises = NEW(s->arena, LocalNoise, count);
    Complex *sums = NEW(s->arena, Complex, d);
    double *sizes = NEW(s->arena, double, d);
    if (!point || !noises || !sums || !sizes)
        return NO_MEMORY(error);
    for (size_t i = 0; i < d; i++) {
        s->state[i] =
            multiple * (1 + sin((double)i + 1) / 2) * exp2(fmax(-300, fmin(300, s->units[i])));
        point[i] = graph_constant(graph, s->state[i]);
    }
    const Node *there = NULL;
    TRY(equation_substitute_at(&s->equation,
                               fabs(multiple) * creal(node_value(graph, s->equation.step)), point,
                               &there, error));
    for (size_t m = 1; m < count; m++) {
        TRY(noise_at(s, m, there, &noises[m], error));
        note_shape(s, m, &noises[m]);
        for (size_t l = 1; l < m; l++)
            note_commutator(s, (const LocalNoise *const[]){&noises[l], &noises[m]}, sums, sizes);
    }
    return MSS_OK;
}

/* Of two noises; 0 for rounding. */
static mss_status sparse_commutator(Arena *arena, const Sparse *a, const Sparse *b, double *size,
                                    mss_error *error) {
    const ArenaBlock *mark = arena->used;
    Sparse forth, back, difference;
    TRY(sparse_product(arena, a, b, &forth, error));
    TRY(sparse_product(arena, b, a, &back, error));
    TRY(sparse_sum(arena, 1, &forth, -1, &back, &difference, error));
    *size =
        sparse_norm(&difference) > CANCELLED * sparse_norm(&forth) ? sparse_norm(&difference) : 0;
    arena_release(arena, mark);
    return MSS_OK;
}

/* Past the dense limit, where an equation is linear. Several noises count as not diagonal. */
static mss_status survey_sparse(Survey *s, mss_error *error) {
    const size_t count = s->equation.term_count;
    Node *nodes = NEW(s->arena, Node, count);
    if (!nodes)
        return NO_MEMORY(error);
    for (size_t m = 0; m < count; m++)
        nodes[m] = term_matrix(s->equation.graph, &s->equation.terms[m]);
    SparseEquation sparse;
    TRY(sparse_equation_create(s->arena, &s->equation, NULL, false, nodes, count, &sparse, error));
    sparse_values_rescale(&sparse.values, sparse.units, NULL);
    *s->found = (NoiseStructure){.vanishes = true, .additive = true, .diagonal = count <= 2};
    for (size_t m = 1; m < count; m++) {
        const Sparse *noise = NULL;
        TRY(sparse_value(&sparse.values, nodes[m], &noise, error));
        s->found->vanishes = s->found->additive &= sparse_norm(noise) == 0;
        for (size_t l = 1; l < m; l++) {
            double size = 0;
            TRY(sparse_commutator(s->arena, noise, &sparse.values.of_node[nodes[l]], &size, error));
            s->found->commutator = fmax(s->found->commutator, size);
        }
    }
    return MSS_OK;
}

static mss_status survey(Survey *s, const Equation *given, mss_error *error) {
    TRY(equation_at(s->arena, given, &(Place){0}, &s->equation, error));
    s->equation.term_count -= given->jump_count;
    s->equation.jump_count = 0;
    const size_t d = given->dimension, count = s->equation.term_count;
    if (d > MAX_DENSE_DIMENSION)
        return survey_sparse(s, error);
    Node *nodes = NEW(s->arena, Node, count);
    s->matrices = NEW(s->arena, DataMatrix, count);
    s->state = NEW(s->arena, double, d);
    s->driven = NEW(s->arena, size_t, count);
    if (!nodes || !s->matrices || !s->state || !s->driven)
        return NO_MEMORY(error);
    bool known = true;
    for (size_t m = 0; m < count; m++) {
        nodes[m] = m == 0 ? ZERO_MATRIX : term_matrix(s->equation.graph, &s->equation.terms[m]);
        nodes[m] = node_at_time(s->equation.graph, nodes[m],
                                graph_times(s->equation.graph, SAMPLES[0], s->equation.period));
        known &= m == 0 || !given->terms[m].callback.function || given->terms[m].callback.jacobian;
    }
    TRY(evaluate_data(s->arena, s->equation.graph, d, NULL, nodes, count, s->matrices, error));
    TRY(equation_units(s->arena, &s->equation, NULL, &s->units, error));
    TRY(equation_differentiate(&s->equation, &s->derivatives, error));
    *s->found = (NoiseStructure){.vanishes = true, .additive = known, .diagonal = known};
    for (size_t k = 0; k < COUNT(SAMPLES); k++)
        TRY(survey_at(s, SAMPLES[k], error));
    for (size_t m = 1; m < count; m++)
        for (size_t l = 1; l < m; l++)
            s->found->diagonal &= s->driven[m] == 0 || s->driven[m] != s->driven[l];
    for (size_t m = 1; m < count; m++)
        if (!is_zero(s->equation.terms[m].delayed))
            *s->found = (NoiseStructure){.commutator = s->found->commutator};
    s->found->diagonal |= count <= 2;
    if (!known && count > 2) /* without a Jacobian, take them to fail by 1 in a step */
        s->found->commutator = 1 / creal(node_value(given->graph, given->step));
    return MSS_OK;
}

mss_status noise_structure(const Equation *equation, NoiseStructure *structure, mss_error *error) {
    Arena arena = {0};
    const mss_status status =
        survey(&(Survey){.arena = &arena, .found = structure}, equation, error);
    arena_free(&arena);
    return status;
}
