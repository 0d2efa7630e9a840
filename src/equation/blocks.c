#include "equation/blocks.h"

#include "base/wide.h"
#include "equation/entries.h"
#include "equation/sparse.h"
#include "equation/timing.h"
#include "linalg/neutral.h"
#include "linalg/units.h"

#include <string.h>

/* In bits. Units closer than the first are not worth a copy of the matrices. Moments in units
 * further apart than the second would leave the range of a double. */
static const double LEAST_SPREAD = 4, LARGEST_WHOLE_SPREAD = 400;

mss_status find_summands(const Equation *equation, Summands *summands, mss_error *error) {
    const Graph *graph = equation->graph;
    const size_t first = 2 * equation_all_terms(equation);
    bool *reached = NEW(graph->arena, bool, graph->count);
    Node *nodes = NEW(graph->arena, Node, first + graph->count);
    if (!reached || !nodes)
        return NO_MEMORY(error);
    for (size_t k = 0; k < first; k++) {
        nodes[k] = k % 2 ? equation->terms[k / 2].rest : equation->terms[k / 2].linear;
        reached[nodes[k]] = true;
    }
    *summands = (Summands){.nodes = nodes, .first = first};
    if (equation_spans_steps(equation))
        return MSS_OK;
    for (Node node = (Node)graph->count; node-- > IDENTITY + 1;) {
        const Cell *cell = &graph->cells[node];
        if (!reached[node] || !is_matrix(graph, node))
            continue;
        if (cell->op == OP_SUM || cell->op == OP_SCALE)
            reached[cell->operand[0]] = reached[cell->operand[1]] = true;
        else
            nodes[first + summands->count++] = node;
    }
    return MSS_OK;
}

/* Some of the states, with their units. */
typedef struct Selection {
    size_t n, whole;
    const size_t *states; /* NULL for all */
    double *units;        /* by state of the whole */
    double rate;
} Selection;

static size_t state_of(const Selection *s, size_t i) {
    return s->states ? s->states[i] : i;
}

/* Makes the units whole bits, which change no digit. Returns whether any differ. */
static bool settle_units(const Selection *s, double largest_spread) {
    double lowest = INFINITY, highest = -INFINITY;
    for (size_t i = 0; i < s->n; i++) {
        lowest = fmin(lowest, s->units[state_of(s, i)]);
        highest = fmax(highest, s->units[state_of(s, i)]);
    }
    const bool apart = highest - lowest > LEAST_SPREAD && highest - lowest < largest_spread;
    for (size_t i = 0; i < s->n; i++)
        s->units[state_of(s, i)] =
            apart ? round(s->units[state_of(s, i)] - (lowest + highest) / 2) : 0;
    return apart;
}

static mss_status select_entries(Arena *arena, const Selection *s, double **entries,
                                 mss_error *error) {
    const double *whole = *entries;
    if (!whole)
        return MSS_OK;
    if (!(*entries = NEW(arena, double, s->n * s->n)))
        return NO_MEMORY(error);
    for (size_t i = 0; i < s->n; i++) {
        for (size_t j = 0; j < s->n; j++) {
            const size_t to = state_of(s, i), from = state_of(s, j);
            if (whole[to * s->whole + from] != 0)
                (*entries)[i * s->n + j] =
                    times_power_of_two(whole[to * s->whole + from], s->units[from] - s->units[to]);
        }
    }
    return MSS_OK;
}

static mss_status add_block(Arena *arena, const Summands *summands, const DataMatrix *whole,
                            const Selection *s, Cut cut, Blocks *blocks, mss_error *error) {
    const size_t count = summands->first + summands->count;
    DataMatrix *matrices = arena_copy(arena, whole, count, sizeof *whole);
    if (!matrices)
        return NO_MEMORY(error);
    const bool rescaled = settle_units(s, cut == WHOLE_EQUATION ? LARGEST_WHOLE_SPREAD : INFINITY);
    for (size_t k = cut == WITHOUT_NEUTRAL_MODES ? 0 : summands->first;
         (rescaled || s->n < s->whole) && k < count; k++) {
        matrices[k].rows = matrices[k].columns = s->n;
        TRY(select_entries(arena, s, &matrices[k].real, error));
        TRY(select_entries(arena, s, &matrices[k].imaginary, error));
    }
    Block block = {.dimension = s->n, .summands = matrices + summands->first, .rate = s->rate};
    if (cut == WITHOUT_NEUTRAL_MODES)
        TRY(eliminate_neutral_modes(arena, matrices, summands->first, count, &block.dimension,
                                    error));
    blocks->neutral_modes += s->n - block.dimension;
    if (block.dimension > 0)
        blocks->list[blocks->count++] = block;
    return MSS_OK;
}

static bool has_cross_terms(const Equation *equation, const DataMatrix *matrices) {
    for (size_t m = equation->term_count + 1; m < equation_all_terms(equation); m += 2) {
        const DataMatrix *rest = &matrices[2 * m + 1];
        if (rest->real && vector_largest(rest->rows * rest->columns, rest->real) > 0)
            return true;
    }
    return false;
}

mss_status blocks_of_survey(Arena *arena, double step, Cut cut, Blocks *blocks, mss_error *error) {
    const size_t d = blocks->survey.magnitudes->rows;
    size_t *all = NEW(arena, size_t, d);
    blocks->list = NEW(arena, Block, d);
    blocks->units = NEW(arena, double, 2 * d);
    if (!all || !blocks->list || !blocks->units)
        return NO_MEMORY(error);
    Couplings c;
    double *rates = blocks->units + d;
    TRY(couplings_find(arena, d, blocks->survey.magnitudes, 2, 1, &c, error));
    TRY(balance_blocks(arena, &c, ROUGH_UNITS, blocks->units, error));
    block_rates(&c, blocks->units, rates);
    TRY(level_blocks(arena, &c, NULL, step, blocks->units, error));
    settle_units(&(Selection){.n = d, .whole = d, .units = blocks->units},
                 2 * LARGEST_WHOLE_SPREAD);
    for (size_t i = 0; i < d; i++)
        all[i] = i;
    blocks->count = cut == WHOLE_EQUATION ? 1 : c.block_count;
    blocks->list[0] =
        (Block){.dimension = d, .states = all, .rate = vector_largest(c.block_count, rates)};
    for (size_t k = 0; cut != WHOLE_EQUATION && k < c.block_count; k++)
        blocks->list[k] = (Block){.dimension = c.block_start[k + 1] - c.block_start[k],
                                  .states = c.states + c.block_start[k],
                                  .rate = rates[k]};
    return MSS_OK;
}

mss_status equation_blocks(Arena *arena, const Equation *equation, const Summands *summands,
                           const double *axes, double step, Cut cut, Blocks *blocks,
                           mss_error *error) {
    if (equation_spans_steps(equation)) {
        *blocks = (Blocks){0};
        TRY(survey_terms(arena, equation, axes, CLOSE_SURVEY, &blocks->survey, error));
        return blocks_of_survey(arena, step, equation->cross_count > 0 ? WHOLE_EQUATION : cut,
                                blocks, error);
    }
    const size_t d = equation->dimension, count = summands->first + summands->count;
    DataMatrix *matrices = NEW(arena, DataMatrix, count);
    *blocks = (Blocks){.list = NEW(arena, Block, d), .units = NEW(arena, double, 2 * d)};
    if (!matrices || !blocks->list || !blocks->units)
        return NO_MEMORY(error);
    TRY(evaluate_data(arena, equation->graph, d, axes, summands->nodes, count, matrices, error));
    Couplings c;
    TRY(couplings_find(arena, d, matrices, summands->first, 2, &c, error));
    TRY(balance_blocks(arena, &c, ROUGH_UNITS, blocks->units, error));
    /* With cross terms, the moments between two blocks can outlast those within each. */
    if (cut == WHOLE_EQUATION || has_cross_terms(equation, matrices)) {
        TRY(level_blocks(arena, &c, NULL, step, blocks->units, error));
        return add_block(arena, summands, matrices,
                         &(Selection){.n = d, .whole = d, .units = blocks->units}, WHOLE_EQUATION,
                         blocks, error);
    }
    double *rates = blocks->units + d;
    block_rates(&c, blocks->units, rates);
    for (size_t k = 0; k < c.block_count; k++)
        TRY(add_block(arena, summands, matrices,
                      &(Selection){.n = c.block_start[k + 1] - c.block_start[k],
                                   .whole = d,
                                   .states = c.states + c.block_start[k],
                                   .units = blocks->units,
                                   .rate = rates[k]},
                      cut, blocks, error));
    return MSS_OK;
}

mss_status equation_fastest_rate(Arena *arena, const Equation *equation, const Summands *summands,
                                 double *rate, mss_error *error) {
    const size_t d = equation->dimension, count = 2 * equation->term_count;
    const ArenaBlock *mark = arena->used;
    if (equation_spans_steps(equation)) {
        Blocks whole;
        TRY(equation_blocks(arena, equation, summands, NULL, 1, WHOLE_EQUATION, &whole, error));
        *rate = whole.list->rate;
        arena_release(arena, mark);
        return MSS_OK;
    }
    if (equation_is_sparse(equation)) {
        SparseEquation sparse;
        TRY(sparse_equation_create(arena, equation, NULL, false, NULL, 0, &sparse, error));
        *rate = sparse.fastest;
        arena_release(arena, mark);
        return MSS_OK;
    }
    DataMatrix *matrices = NEW(arena, DataMatrix, count);
    double *units = NEW(arena, double, 2 * d), *rates = units + d;
    if (!matrices || !units)
        return NO_MEMORY(error);
    Couplings c;
    TRY(evaluate_data(arena, equation->graph, d, NULL, summands->nodes, count, matrices, error));
    TRY(couplings_find(arena, d, matrices, count, 2, &c, error));
    TRY(balance_blocks(arena, &c, EXACT_UNITS, units, error));
    block_rates(&c, units, rates);
    *rate = vector_largest(c.block_count, rates);
    arena_release(arena, mark);
    return MSS_OK;
}

static mss_status keep_states(Graph *graph, size_t whole, const Block *block, Node *matrix,
                              mss_error *error) {
    const size_t n = block->dimension;
    Entries all, kept;
    if (is_zero(*matrix) || n == whole)
        return MSS_OK;
    TRY(entries_of(graph, *matrix, whole, &all, error));
    TRY(entries_create(graph, n, n, &kept, error));
    for (size_t k = 0; k < n * n; k++)
        kept.at[k] = entries_row(all, block->states[k / n])[block->states[k % n]];
    *matrix = graph_entries(graph, kept.at, n * n);
    return MSS_OK;
}

mss_status equation_of_block(Arena *arena, const Equation *equation, const Summands *summands,
                             const Block *block, Equation *part, mss_error *error) {
    Equation source = *equation;
    source.dimension = block->dimension;
    source.solved = NULL;
    source.graph =
        (Graph *)graph_with_data(arena, equation->graph, summands->nodes + summands->first,
                                 summands->count, block->summands);
    const size_t count = equation->original->graph->count;
    Node *map = NEW(arena, Node, count);
    if (!source.graph || !map)
        return NO_MEMORY(error);
    TRY(equation_at(arena, &source, &(Place){0}, part, error));
    for (size_t node = 0; node < count; node++)
        map[node] = part->map[equation->map[node]];
    part->map = map;
    for (size_t m = 0; block->states && m < equation_all_terms(part); m++) {
        Term *term = &part->terms[m];
        Node *matrices[] = {&term->linear, &term->rest, &term->delayed};
        for (size_t k = 0; k < COUNT(matrices); k++)
            TRY(keep_states(part->graph, equation->dimension, block, matrices[k], error));
    }
    return MSS_OK;
}
