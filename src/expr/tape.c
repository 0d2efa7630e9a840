#include "expr/tape.h"

#include "expr/chain.h"
#include "expr/scalar.h"

#include <math.h>

struct Instruction {
    Op op; /* OP_ADD stands for a chain, and OP_VARIABLE for a call */
    double *out;
    const double *in[3];
    double constant;
    Chain chain;
    void (*function)(void *context);
    void *context;
};

static void record(Tape *tape, Instruction instruction) {
    tape->failed = tape->failed || !GROW(tape->arena, Instruction, tape->instructions, tape->count);
    if (!tape->failed)
        tape->instructions[tape->count++] = instruction;
}

/* Narrow variants pass over a chain several times, so its rows should stay in the cache. */
enum { LONG_CHAIN = 128 };

static bool ends_in_open_chain(const Tape *tape) {
    const Instruction *last = tape->count > 0 ? &tape->instructions[tape->count - 1] : NULL;
    return last && last->op == OP_ADD && last->chain.count < LONG_CHAIN && !last->chain.arranged;
}

void tape_combine(Tape *tape, double *out, double constant, const Product *terms, size_t count) {
    if (count == 0) {
        record(tape, (Instruction){.op = OP_CONSTANT, .out = out, .constant = constant});
        return;
    }
    if (!ends_in_open_chain(tape))
        record(tape, (Instruction){.op = OP_ADD});
    tape->failed =
        tape->failed || !chain_add(tape->arena, &tape->instructions[tape->count - 1].chain, out,
                                   constant, terms, count);
}

void tape_call(Tape *tape, void (*function)(void *context), const void *context, size_t size) {
    void *copy = arena_copy(tape->arena, context, 1, size);
    tape->failed |= !copy;
    record(tape, (Instruction){.op = OP_VARIABLE, .function = function, .context = copy});
}

static void run_by_lane(const Instruction *step) {
    for (size_t i = 0; i < LANES; i++)
        step->out[i] = step->op == OP_POWER ? pow(step->in[0][i], step->in[1][i])
                                            : scalar_function(step->op)->real(step->in[0][i]);
}

void tape_run(const Tape *tape) {
    const Kernels *k = kernels();
    for (size_t i = 0; i < tape->count; i++) {
        Instruction *step = &tape->instructions[i];
        switch (step->op) {
        case OP_ADD: chain_run(&step->chain, k); break;
        case OP_CONSTANT: k->combine(step->out, step->constant, NULL, 0); break;
        case OP_VARIABLE: step->function(step->context); break;
        case OP_DIVIDE: k->divide(step->out, step->in[0], step->in[1]); break;
        case OP_SELECT: k->select(step->out, step->in[0], step->in[1], step->in[2]); break;
        case OP_SQRT: k->sqrt(step->out, step->in[0]); break;
        case OP_ABS: k->abs(step->out, step->in[0]); break;
        case OP_EXP: k->exp(step->out, step->in[0]); break;
        case OP_LOG: k->log(step->out, step->in[0]); break;
        case OP_SIN: k->sin(step->out, step->in[0]); break;
        case OP_COS: k->cos(step->out, step->in[0]); break;
        default: run_by_lane(step);
        }
    }
}

/* Compilation. One combination does a whole sum of scaled products, so a node that is used once is
 * absorbed into its user where it fits that pattern. Sums keep their order, and so their rounding.
 */

typedef enum Shape { OTHER, SCALING, PRODUCT, SUM } Shape;

typedef struct Slot {
    const double *row;
    double *home; /* the output row that it belongs in */
    size_t uses;
    Shape room; /* the widest shape that it may take in place; OTHER if it has a row of its own */
    bool borrowed;
} Slot;

typedef struct Compiler {
    Tape *tape;
    const Graph *graph;
    Slot *slots;
    Product *terms;
    Node *read; /* by the instruction in the making */
    size_t term_count, read_count;
    double constant;
} Compiler;

/* The operand that a scaling applies its factor to. */
static Node scaling_of(const Graph *graph, Node node, double *factor) {
    const Cell *cell = &graph->cells[node];
    const size_t constant = is_constant(graph, cell->operand[1]) ? 1 : 0;
    const double value = creal(node_value(graph, cell->operand[constant]));
    *factor *= cell->op == OP_NEGATE   ? -1
               : cell->op == OP_REAL   ? 1
               : cell->op == OP_DIVIDE ? 1 / value
                                       : value;
    return cell->operand[1 - constant];
}

static Shape shape_of(const Graph *graph, Node node) {
    const Cell *cell = &graph->cells[node];
    const bool by_constant = is_constant(graph, cell->operand[1]);
    switch (cell->op) {
    case OP_ADD:
    case OP_SUBTRACT: return SUM;
    case OP_NEGATE:
    case OP_REAL: return SCALING;
    case OP_DIVIDE: return by_constant ? SCALING : OTHER;
    case OP_MULTIPLY:
        return by_constant || is_constant(graph, cell->operand[0]) ? SCALING : PRODUCT;
    default: return OTHER;
    }
}

Node without_factor(const Graph *graph, Node node, double *factor) {
    while (!is_constant(graph, node) && shape_of(graph, node) == SCALING)
        node = scaling_of(graph, node, factor);
    return node;
}

static void offer_room(Compiler *c, Node operand, Shape room) {
    const Shape shape = shape_of(c->graph, operand);
    Slot *slot = &c->slots[operand];
    if (slot->uses == 1 && !slot->home && shape != OTHER && shape <= room)
        slot->room = room;
}

static void plan_absorption(Compiler *c, const bool *needed) {
    for (Node node = 0; node < c->graph->count; node++)
        for (size_t i = 0; needed[node] && i < 3; i++)
            c->slots[c->graph->cells[node].operand[i]].uses++;
    for (Node node = (Node)c->graph->count; node-- > 0;) {
        const Shape shape = needed[node] ? shape_of(c->graph, node) : OTHER;
        const Node *operand = c->graph->cells[node].operand;
        if (shape == OTHER)
            continue;
        const Shape room = shape == PRODUCT || c->slots[node].room == SCALING ? SCALING : PRODUCT;
        /* A combination adds its constant first, so a sum before a constant stays apart. */
        offer_room(c, operand[0], shape == SUM && !is_constant(c->graph, operand[1]) ? SUM : room);
        offer_room(c, operand[1], room);
    }
}

static double *take_row(Tape *tape) {
    double *row = tape->spare_count > 0 ? tape->spare_rows[--tape->spare_count]
                                        : NEW(tape->arena, double, LANES);
    tape->failed |= !row;
    return row;
}

static const double *read_row(Compiler *c, Node node) {
    Slot *slot = &c->slots[node];
    if (!slot->row && is_constant(c->graph, node)) {
        double *row = NEW(c->tape->arena, double, LANES);
        for (size_t i = 0; row && i < LANES; i++)
            row[i] = creal(node_value(c->graph, node));
        c->tape->failed |= !row;
        slot->row = row;
    }
    c->read[c->read_count++] = node;
    return slot->row;
}

static void release_read_rows(Compiler *c) {
    Tape *tape = c->tape;
    while (c->read_count > 0) {
        Slot *slot = &c->slots[c->read[--c->read_count]];
        if (--slot->uses > 0 || !slot->borrowed)
            continue;
        tape->failed =
            tape->failed || !GROW(tape->arena, double *, tape->spare_rows, tape->spare_count);
        if (!tape->failed)
            tape->spare_rows[tape->spare_count++] = (double *)slot->row;
    }
}

static bool takes_shape(const Compiler *c, Node node, Node root, Shape shape) {
    return (node == root || c->slots[node].room != OTHER) && shape_of(c->graph, node) == shape;
}

static Node strip_scalings(const Compiler *c, Node node, Node root, double *factor) {
    while (takes_shape(c, node, root, SCALING))
        node = scaling_of(c->graph, node, factor);
    return node;
}

static void gather_term(Compiler *c, Node node, Node root, double sign) {
    Product term = {.scale = sign};
    node = strip_scalings(c, node, root, &term.scale);
    if (is_constant(c->graph, node)) {
        c->constant += term.scale * creal(node_value(c->graph, node));
        return;
    }
    if (takes_shape(c, node, root, PRODUCT)) {
        term.second =
            read_row(c, strip_scalings(c, c->graph->cells[node].operand[1], root, &term.scale));
        node = strip_scalings(c, c->graph->cells[node].operand[0], root, &term.scale);
    }
    term.first = read_row(c, node);
    c->terms[c->graph->count - ++c->term_count] = term;
}

static void compile_node(Compiler *c, Node root) {
    const Cell *cell = &c->graph->cells[root];
    Slot *slot = &c->slots[root];
    double *out = slot->home ? slot->home : take_row(c->tape);
    if (shape_of(c->graph, root) == OTHER) {
        Instruction instruction = {.op = cell->op, .out = out};
        for (size_t i = 0; i < (cell->op == OP_SELECT ? 3U : cell->op <= OP_POWER ? 2U : 1U); i++)
            instruction.in[i] = read_row(c, cell->operand[i]);
        record(c->tape, instruction);
    } else {
        Node node = root;
        c->term_count = 0;
        c->constant = 0;
        for (; takes_shape(c, node, root, SUM); node = c->graph->cells[node].operand[0])
            gather_term(c, c->graph->cells[node].operand[1], root,
                        c->graph->cells[node].op == OP_ADD ? 1 : -1);
        gather_term(c, node, root, 1);
        tape_combine(c->tape, out, c->constant, c->terms + c->graph->count - c->term_count,
                     c->term_count);
    }
    slot->row = out;
    slot->borrowed = !slot->home;
    release_read_rows(c);
}

static void compile_all(Compiler *c, const bool *needed, const TapeInputs *inputs,
                        const Node *nodes, size_t count, double *out) {
    const Graph *graph = c->graph;
    for (size_t i = 0; i < count; i++)
        c->slots[nodes[i]].home = out + i * LANES;
    plan_absorption(c, needed);
    for (Node node = 0; node < graph->count; node++) {
        const Cell *cell = &graph->cells[node];
        if (needed[node] && cell->op == OP_VARIABLE)
            c->slots[node].row = inputs->rows[cell->kind] + cell->index * LANES;
        else if (needed[node] && cell->op != OP_CONSTANT && c->slots[node].room == OTHER)
            compile_node(c, node);
    }
    for (size_t i = 0; i < count; i++) {
        const double *row = c->slots[nodes[i]].row;
        if (is_constant(graph, nodes[i]))
            tape_combine(c->tape, out + i * LANES, creal(node_value(graph, nodes[i])), NULL, 0);
        else if (row != out + i * LANES)
            tape_combine(c->tape, out + i * LANES, 0, &(Product){.scale = 1, .first = row}, 1);
    }
}

void tape_compile(Tape *tape, const Graph *graph, const TapeInputs *inputs, const Node *nodes,
                  size_t count, double *out) {
    Arena scratch = {0};
    const bool *needed = graph_needed(graph, &scratch, nodes, count);
    Compiler compiler = {.tape = tape,
                         .graph = graph,
                         .slots = NEW(&scratch, Slot, graph->count),
                         .terms = NEW(&scratch, Product, graph->count),
                         .read = NEW(&scratch, Node, 2 * graph->count)};
    if (needed && compiler.slots && compiler.terms && compiler.read && !graph->failed)
        compile_all(&compiler, needed, inputs, nodes, count, out);
    else
        tape->failed = true;
    arena_free(&scratch);
}
