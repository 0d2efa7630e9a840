#include "spectrum/programs.h"

#include "expr/evaluate.h"
#include "expr/flatten.h"
#include "linalg/couplings.h"
#include "spectrum/chooser.h"

typedef struct Planner {
    const Analysis *analysis;
    Graph *graph;
    Arena *scratch;
    Programs *programs;
    Flat *parts;    /* by scalar node that a matrix is made with */
    size_t *row_of; /* by real scalar node; 0 until it has one, as ONE has */
    bool possible;
} Planner;

/* The states of one block, in a graph whose matrices have `whole` states. */
typedef struct Window {
    const Graph *graph;
    size_t count, whole;
    const size_t *states; /* NULL for all */
} Window;

static size_t block_count(const Analysis *analysis) {
    return analysis->factor_count * analysis->width * analysis->width;
}

static RowMultiple multiple_of(Planner *p, Node node, double factor) {
    if (is_constant(p->graph, node))
        return (RowMultiple){factor * creal(node_value(p->graph, node)), PROGRAM_ONE};
    if (p->row_of[node] == 0) {
        p->row_of[node] = p->programs->row_count++;
        p->programs->rows[p->row_of[node]] = node;
    }
    return (RowMultiple){factor, p->row_of[node]};
}

static void scalar_parts(Planner *p, Node node, RowMultiple parts[2]) {
    for (size_t k = 0; k < 2; k++)
        parts[k] = multiple_of(p, p->parts[node].part[k], 1);
}

static void entry_parts(Planner *p, const Window *w, const Cell *cell, size_t i, size_t j,
                        RowMultiple parts[2]) {
    const size_t k = w->states ? w->states[i] * w->whole + w->states[j] : i * w->whole + j;
    if (cell->op == OP_ENTRIES) {
        scalar_parts(p, cell->entries[k], parts);
        return;
    }
    const Complex value =
        cell->op == OP_DATA ? data_entry(cell->data, k) : cell->op == OP_IDENTITY && i == j;
    parts[0] = (RowMultiple){creal(value), PROGRAM_ONE};
    parts[1] = (RowMultiple){cimag(value), PROGRAM_ONE};
}

static bool is_leaf(const Cell *cell) {
    return cell->op >= OP_ZERO_MATRIX && cell->op <= OP_ENTRIES;
}

static bool is_complex(Planner *p, const Window *w, const Cell *cell) {
    bool found = cell->op == OP_SCALE && p->parts[cell->operand[1]].part[1] != ZERO;
    for (size_t k = 0; is_leaf(cell) && k < w->count * w->count; k++) {
        RowMultiple parts[2];
        entry_parts(p, w, cell, k / w->count, k % w->count, parts);
        found |= parts[1].factor != 0;
    }
    return found;
}

static void load(Planner *p, const Window *w, const Cell *cell, size_t n, RowMultiple *out) {
    for (size_t i = 0; i < w->count; i++) {
        for (size_t j = 0; j < w->count; j++) {
            RowMultiple parts[2];
            entry_parts(p, w, cell, i, j, parts);
            RowMultiple *to = out + (i * n + j) * (n / w->count);
            to[0] = parts[0];
            if (n == w->count)
                continue;
            to[n + 1] = parts[0];
            to[n] = to[1] = parts[1];
            to[1].factor *= -1;
        }
    }
}

static mss_status add_step(Planner *p, const Window *w, const Evaluator *schedule, Node node,
                           MatrixProgram *program, mss_error *error) {
    const Cell *cell = &w->graph->cells[node];
    const size_t n = program->order;
    RowMultiple *numbers = NEW(p->graph->arena, RowMultiple, is_leaf(cell) ? n * n : 2);
    if (!numbers)
        return NO_MEMORY(error);
    MatrixStep *step = &program->steps[program->step_count++];
    *step = (MatrixStep){.op = MATRIX_LOAD,
                         .out = schedule->slot_of[node],
                         .a = schedule->slot_of[cell->operand[0]],
                         .b = schedule->slot_of[cell->operand[1]],
                         .numbers = numbers};
    switch (cell->op) {
    case OP_SUM: step->op = MATRIX_SUM; break;
    case OP_PRODUCT: step->op = MATRIX_PRODUCT; break;
    case OP_INVERSE: step->op = MATRIX_INVERSE; break;
    case OP_SCALE:
        step->op = MATRIX_SCALE;
        scalar_parts(p, cell->operand[1], numbers);
        break;
    case OP_PHI:
    case OP_EXPONENTIAL:
        step->op = MATRIX_PHI;
        step->phi = (size_t)creal(node_value(w->graph, cell->operand[2]));
        program->highest_phi = larger(program->highest_phi, step->phi);
        scalar_parts(p, cell->operand[1], numbers);
        p->possible &= numbers[1].factor == 0;
        break;
    default: load(p, w, cell, n, numbers);
    }
    return MSS_OK;
}

/* The evaluator of single points says in which order, and in which slots, the matrices go. */
static mss_status add_program(Planner *p, const Window *w, mss_error *error) {
    const Analysis *analysis = p->analysis;
    Programs *programs = p->programs;
    Arena unused = {0};
    Evaluator schedule;
    const mss_status status = evaluator_create(&schedule, p->scratch, &unused, w->graph, w->count,
                                               analysis->factors, block_count(analysis), error);
    arena_free(&unused);
    TRY(status);
    bool complex_found = false;
    for (size_t k = 0; k < schedule.matrix_count; k++)
        complex_found |= is_complex(p, w, &w->graph->cells[schedule.matrix_nodes[k]]);
    MatrixProgram *program = &programs->list[programs->count++];
    *program = (MatrixProgram){.order = w->count * (complex_found ? 2 : 1),
                               .slot_count = schedule.slot_count,
                               .steps = NEW(p->graph->arena, MatrixStep, schedule.matrix_count),
                               .width = analysis->width,
                               .factor_count = analysis->factor_count,
                               .factors = NEW(p->graph->arena, size_t, block_count(analysis)),
                               .generator = analysis->kind == BY_GENERATOR};
    if (!program->steps || !program->factors)
        return NO_MEMORY(error);
    programs->largest = larger(programs->largest, program->width * program->order);
    p->possible &= programs->largest <= LARGEST_LANE_ORDER;
    for (size_t k = 0; p->possible && k < schedule.matrix_count; k++)
        TRY(add_step(p, w, &schedule, schedule.matrix_nodes[k], program, error));
    for (size_t k = 0; k < block_count(analysis); k++)
        program->factors[k] = schedule.slot_of[analysis->factors[k]];
    programs->room = larger(programs->room, program_room(program));
    return MSS_OK;
}

static mss_status add_fixed_blocks(Planner *p, const Blocks *blocks, mss_error *error) {
    const Summands *summands = &p->analysis->summands;
    for (size_t k = 0; p->possible && k < blocks->count; k++) {
        const Block *block = &blocks->list[k];
        const ArenaBlock *mark = p->scratch->used;
        const Window window = {.graph = graph_with_data(p->scratch, p->graph,
                                                        summands->nodes + summands->first,
                                                        summands->count, block->summands),
                               .count = block->dimension,
                               .whole = block->dimension};
        if (!window.graph)
            return NO_MEMORY(error);
        TRY(add_program(p, &window, error));
        arena_release(p->scratch, mark);
    }
    return MSS_OK;
}

static mss_status add_blocks_by_pattern(Planner *p, const bool *needed, size_t known,
                                        mss_error *error) {
    const size_t d = p->analysis->equation.dimension;
    const Window all = {.graph = p->graph, .count = d, .whole = d};
    const DataMatrix pattern = {.rows = d, .columns = d, .real = NEW(p->scratch, double, d *d)};
    if (!pattern.real)
        return NO_MEMORY(error);
    for (Node node = 0; node < known; node++) {
        const Cell *cell = &p->graph->cells[node];
        for (size_t k = 0; needed[node] && is_leaf(cell) && k < d * d; k++) {
            RowMultiple parts[2];
            entry_parts(p, &all, cell, k / d, k % d, parts);
            pattern.real[k] += parts[0].factor != 0 || parts[1].factor != 0;
        }
    }
    Couplings c;
    TRY(couplings_find(p->scratch, d, &pattern, 1, 1, &c, error));
    for (size_t k = 0; p->possible && k < c.block_count; k++)
        TRY(add_program(p,
                        &(Window){.graph = p->graph,
                                  .count = c.block_start[k + 1] - c.block_start[k],
                                  .whole = d,
                                  .states = c.states + c.block_start[k]},
                        error));
    return MSS_OK;
}

/* Splits the step, and each scalar in a matrix, into real and imaginary part. */
static mss_status flatten_scalars(Planner *p, const bool *needed, size_t known, mss_error *error) {
    Node *nodes = NEW(p->scratch, Node, known);
    bool *wanted = NEW(p->scratch, bool, known);
    Flat *flat = NEW(p->scratch, Flat, known);
    if (!nodes || !wanted || !flat || !(p->parts = NEW(p->scratch, Flat, known)))
        return NO_MEMORY(error);
    wanted[p->analysis->equation.step] = true;
    for (Node node = 0; node < known; node++) {
        const Node *operands = NULL;
        if (needed[node] && is_matrix(p->graph, node))
            for (size_t i = cell_operands(&p->graph->cells[node], &operands); i-- > 0;)
                wanted[operands[i]] = !is_matrix(p->graph, operands[i]);
    }
    size_t count = 0;
    for (Node node = 0; node < known; node++)
        if (wanted[node])
            nodes[count++] = node;
    TRY(flatten(p->graph, p->analysis->equation.dimension, false, nodes, count, flat, &p->possible,
                error));
    for (size_t k = 0; k < count; k++)
        p->parts[nodes[k]] = flat[k];
    return MSS_OK;
}

static mss_status plan(Planner *p, const Blocks *fixed, mss_error *error) {
    const Analysis *analysis = p->analysis;
    Programs *programs = p->programs;
    const size_t known = p->graph->count;
    const bool *needed =
        graph_needed(p->graph, p->scratch, analysis->factors, block_count(analysis));
    if (!needed)
        return NO_MEMORY(error);
    TRY(flatten_scalars(p, needed, known, error));
    p->row_of = NEW(p->scratch, size_t, p->graph->count);
    programs->rows = NEW(p->graph->arena, Node, p->graph->count + 2);
    programs->list = NEW(p->graph->arena, MatrixProgram, analysis->equation.dimension);
    if (!p->row_of || !programs->rows || !programs->list)
        return NO_MEMORY(error);
    const Flat step = p->parts[analysis->equation.step];
    p->possible &= step.part[1] == ZERO;
    programs->rows[programs->row_count++] = ONE;
    programs->rows[programs->row_count++] = step.part[0];
    if (!p->possible)
        return MSS_OK;
    return fixed ? add_fixed_blocks(p, fixed, error)
                 : add_blocks_by_pattern(p, needed, known, error);
}

mss_status programs_plan(const Analysis *analysis, const Blocks *fixed, Programs *programs,
                         mss_error *error) {
    *programs = (Programs){0};
    if (analysis->kind == BY_QUADRATURE || analysis->equation.dimension > MOST_LANE_STATES)
        return MSS_OK;
    Arena scratch = {0};
    Planner planner = {.analysis = analysis,
                       .graph = analysis->equation.graph,
                       .scratch = &scratch,
                       .programs = programs};
    const mss_status status = plan(&planner, fixed, error);
    arena_free(&scratch);
    programs->count = planner.possible ? programs->count : 0;
    return status;
}
