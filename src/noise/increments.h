/* The random variables of a step. Each noise has two, made of two independent standard normals:
 *
 *     dW = sqrt(h) x0,    dZ = the integral of W - W(start) = h^(3/2) (x0/2 + x1/sqrt(12))
 *
 * Only this folder knows that. Tableaux ask it for names, the analysis for weights and values, and
 * the simulator for samples. */
#ifndef MSS_NOISE_INCREMENTS_H
#define MSS_NOISE_INCREMENTS_H

#include "expr/tape.h"

typedef enum Increment { DW, DZ, INCREMENTS } Increment;

const char *increment_name(Increment which);

/* Noises count from 0. */
Node increment_node(Graph *graph, Increment which, size_t noise);
Increment increment_of(const Cell *variable);
VariableKind increment_kind(Increment which);

/* Increment k is made of the normals up to k. So this many of both are enough for the node. */
size_t increments_needed(const Graph *graph, Node node);

/* What the normal is multiplied by in the increment. */
Node increment_weight(Graph *graph, Node step, Increment which, size_t normal);

double increment_value(Increment which, double step, const double normals[INCREMENTS]);

/* Samples for a block of paths: of each increment, a row for each noise. */
typedef struct IncrementRows {
    size_t noises, needed;
    double *rows[INCREMENTS];
} IncrementRows;

mss_status increment_rows_create(Arena *arena, size_t noises, size_t needed, IncrementRows *rows,
                                 mss_error *error);

void increment_rows_bind(const IncrementRows *rows, TapeInputs *inputs);

/* The samples that `name` stands for. An increment's do not depend on how many are needed. */
void increment_rows_draw(const IncrementRows *rows, RandomRow name, double step);

/* Keeps |dW| within `clip` standard deviations. */
void increment_rows_clip(const IncrementRows *rows, double step, double clip);

/* Those that `to` needs. */
void increment_rows_copy(const IncrementRows *from, const IncrementRows *to);

/* Makes `rows` the increments over their own time and the following `step`, that of `later`. */
void increment_rows_extend(const IncrementRows *rows, const IncrementRows *later, double step);

#endif
