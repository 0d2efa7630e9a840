#include "noise/increments.h"

#include <math.h>

static const struct {
    const char *name;
    VariableKind kind;
} VARIABLES[INCREMENTS] = {[DW] = {"dW", VAR_DW}, [DZ] = {"dZ", VAR_DZ}};

const char *increment_name(Increment which) {
    return VARIABLES[which].name;
}

VariableKind increment_kind(Increment which) {
    return VARIABLES[which].kind;
}

Node increment_node(Graph *graph, Increment which, size_t noise) {
    return graph_variable(graph, increment_kind(which), noise);
}

Increment increment_of(const Cell *variable) {
    return variable->kind == VAR_DZ ? DZ : DW;
}

size_t increments_needed(const Graph *graph, Node node) {
    return node_uses(graph, node, 1U << VAR_DZ) ? 2 : 1;
}

Node increment_weight(Graph *graph, Node step, Increment which, size_t normal) {
    const Node root = graph_function(graph, OP_SQRT, step),
               area = graph_multiply(graph, step, root);
    return which == DW ? root : graph_times(graph, normal == 0 ? 0.5 : 1 / sqrt(12), area);
}

double increment_value(Increment which, double step, const double normals[INCREMENTS]) {
    return which == DW ? sqrt(step) * normals[0]
                       : step * sqrt(step) * (normals[0] / 2 + normals[1] / sqrt(12));
}

mss_status increment_rows_create(Arena *arena, size_t noises, size_t needed, IncrementRows *rows,
                                 mss_error *error) {
    *rows = (IncrementRows){.noises = noises, .needed = needed};
    for (size_t which = 0; which < INCREMENTS; which++)
        if (!(rows->rows[which] = NEW(arena, double, noises *LANES)))
            return NO_MEMORY(error);
    return MSS_OK;
}

void increment_rows_bind(const IncrementRows *rows, TapeInputs *inputs) {
    for (size_t which = 0; which < INCREMENTS; which++)
        inputs->rows[VARIABLES[which].kind] = rows->rows[which];
}

void increment_rows_draw(const IncrementRows *rows, RandomRow name, double step) {
    const Kernels *k = kernels();
    const double root = sqrt(step);
    for (size_t m = 0; m < rows->noises; m++) {
        double *dw = rows->rows[DW] + m * LANES, *dz = rows->rows[DZ] + m * LANES;
        name.variate = 2 * m;
        k->normals(dw, root, &name);
        if (rows->needed <= DZ)
            continue;
        name.variate++;
        k->normals(dz, 1, &name);
        k->combine(dz, 0,
                   (Product[]){{.scale = step / 2, .first = dw},
                               {.scale = step * root / sqrt(12), .first = dz}},
                   2);
    }
}

/* dZ keeps the part that is independent of dW. */
void increment_rows_clip(const IncrementRows *rows, double step, double clip) {
    const double bound = clip * sqrt(step);
    for (size_t k = 0; k < rows->noises * LANES; k++) {
        const double dw = rows->rows[DW][k], clipped = dw > bound    ? bound
                                                       : dw < -bound ? -bound
                                                                     : dw;
        rows->rows[DZ][k] += step / 2 * (clipped - dw);
        rows->rows[DW][k] = clipped;
    }
}

void increment_rows_copy(const IncrementRows *from, const IncrementRows *to) {
    for (size_t which = 0; which < to->needed; which++)
        vector_copy(to->noises * LANES, from->rows[which], to->rows[which]);
}

/* The later part of dZ lacks its length times the dW so far. */
void increment_rows_extend(const IncrementRows *rows, const IncrementRows *later, double step) {
    for (size_t at = 0; at < rows->noises * LANES; at += LANES) {
        double *dw = rows->rows[DW] + at, *dz = rows->rows[DZ] + at;
        const Product area[] = {{.scale = 1, .first = later->rows[DZ] + at},
                                {.scale = step, .first = dw},
                                {.scale = 1, .first = dz}};
        const Product rise[] = {{.scale = 1, .first = later->rows[DW] + at},
                                {.scale = 1, .first = dw}};
        if (rows->needed > DZ)
            kernels()->combine(dz, 0, area, COUNT(area));
        kernels()->combine(dw, 0, rise, COUNT(rise));
    }
}
