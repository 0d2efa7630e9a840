#include "simulate/recorder.h"

#include <math.h>

double *record_rows(Recorder *r, size_t count) {
    double *rows = NEW(r->arena, double, count *LANES);
    r->failed |= !rows;
    return rows ? rows : r->stepper->state;
}

double *record_temporary(Recorder *r) {
    if (r->temporaries_used == r->temporary_count) {
        r->failed = r->failed || !GROW(r->arena, double *, r->temporaries, r->temporary_count);
        if (r->failed)
            return r->stepper->state;
        r->temporaries[r->temporary_count++] = record_rows(r, r->plan->order);
    }
    return r->failed ? r->stepper->state : r->temporaries[r->temporaries_used++];
}

Tape *begin_inner_tape(Recorder *r, Tape *inner) {
    Tape *outer = r->tape;
    *inner = (Tape){.arena = r->arena};
    r->tape = inner;
    return outer;
}

void end_inner_tape(Recorder *r, Tape *outer) {
    r->failed |= r->tape->failed;
    r->tape = outer;
}

void sum_add(Recorder *r, Sum *sum, Addend addend) {
    r->failed = r->failed || !GROW(r->arena, Addend, sum->addends, sum->count);
    if (!r->failed)
        sum->addends[sum->count++] = addend;
}

Addend coefficient_times(const Recorder *r, Node coefficient, const double *vector) {
    double scale = 1;
    if (r->plan->varying_place[coefficient] == 0)
        coefficient = without_factor(r->plan->method.graph, coefficient, &scale);
    const size_t place = r->plan->varying_place[coefficient];
    if (place > 0)
        return (Addend){.scale = scale, .vector = vector, .row = r->varying + (place - 1) * LANES};
    return (Addend){.scale = creal(node_value(r->plan->method.graph, coefficient)),
                    .vector = vector};
}

typedef struct DenseProduct {
    size_t n;
    Addend addend;
    double *out;
} DenseProduct;

static void add_dense_product(void *context) {
    const DenseProduct *p = context;
    matrix_product(p->n, p->n, LANES, p->addend.scale, view(p->addend.matrix, p->n),
                   view(p->addend.vector, LANES), 1, p->out, LANES);
}

static void record_component(Recorder *r, const Sum *sum, const bool *dense, size_t i,
                             Product *products, double *out) {
    const size_t n = r->plan->order;
    size_t count = 0;
    for (size_t k = 0; k < sum->count; k++) {
        const Addend *a = &sum->addends[k];
        const size_t place = a->support ? a->support->place[i] : i;
        if (!a->matrix && place != SIZE_MAX)
            products[count++] =
                (Product){.scale = a->scale, .first = a->vector + place * LANES, .second = a->row};
        for (size_t j = 0; a->matrix && !dense[k] && j < n; j++)
            if (a->matrix[i * n + j] != 0)
                products[count++] = (Product){.scale = a->scale * a->matrix[i * n + j],
                                              .first = a->vector + j * LANES,
                                              .second = a->row};
    }
    if (count != 1 || products[0].first != out || products[0].scale != 1 || products[0].second)
        tape_combine(r->tape, out, 0, products, count);
}

void record_some_of_sum(Recorder *r, const Sum *sum, const Support *wanted, double *out) {
    const size_t n = r->plan->order;
    Arena scratch = {0};
    bool *dense = NEW(&scratch, bool, sum->count);
    Product *products = NEW(&scratch, Product, sum->count * n);
    r->failed |= !dense || !products;
    for (size_t k = 0; !r->failed && k < sum->count; k++)
        dense[k] = sum->addends[k].matrix &&
                   !multiplies_by_entries(n, sum->addends[k].matrix, TIMES_PATHS);
    for (size_t i = 0; !r->failed && i < n; i++)
        if (!wanted || wanted->place[i] != SIZE_MAX)
            record_component(r, sum, dense, i, products, out + i * LANES);
    for (size_t k = 0; !r->failed && k < sum->count; k++)
        if (dense[k])
            tape_call(r->tape, add_dense_product,
                      &(DenseProduct){.n = n, .addend = sum->addends[k], .out = out},
                      sizeof(DenseProduct));
    arena_free(&scratch);
}

void record_sum(Recorder *r, const Sum *sum, double *out) {
    record_some_of_sum(r, sum, NULL, out);
}
