/* A list of operations on rows, put together once and then run for block after block. It holds
 * the addresses of its rows, so each thread records its own. Two rows coincide or lie apart. */
#ifndef MSS_EXPR_TAPE_H
#define MSS_EXPR_TAPE_H

#include "expr/graph.h"
#include "kernels/kernels.h"

typedef struct Instruction Instruction;

/* Starts with only `arena` set. Running out of memory sets `failed`; such a tape must not run. */
typedef struct Tape {
    Arena *arena;
    Instruction *instructions;
    double **spare_rows;
    size_t count, spare_count;
    bool failed;
} Tape;

/* For each kind of variable, its rows one after the other. */
typedef struct TapeInputs {
    const double *rows[VARIABLE_KINDS];
} TapeInputs;

/* Records Kernels.combine; the terms are copied. */
void tape_combine(Tape *tape, double *out, double constant, const Product *terms, size_t count);

/* Records a call; `size` bytes of context are copied. */
void tape_call(Tape *tape, void (*function)(void *context), const void *context, size_t size);

/* Records the evaluation of real scalar nodes into consecutive rows, which must not be inputs. */
void tape_compile(Tape *tape, const Graph *graph, const TapeInputs *inputs, const Node *nodes,
                  size_t count, double *out);

/* What a real scalar node is a constant multiple of; `factor` is multiplied by that constant. */
Node without_factor(const Graph *graph, Node node, double *factor);

void tape_run(const Tape *tape);

#endif
