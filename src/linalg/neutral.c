#include "linalg/neutral.h"

#include "linalg/data.h"
#include "linalg/factor.h"

#include <float.h>
#include <math.h>

/* A matrix that takes a vector to this fraction of its rows' sizes takes it to zero. */
static const double CANCELLED = 8 * DBL_EPSILON;

/* A matrix whose inverse magnifies less than this is regular by a wide margin. */
static const double SUSPICIOUS_GROWTH = 1e9;

typedef struct NeutralElimination {
    Arena *arena;
    DataMatrix *matrices;
    size_t terms, count, n;
    size_t parts;   /* 2 if any matrix is complex */
    double **sizes; /* by term, once states are eliminated: of all that went into each entry */
} NeutralElimination;

/* Entry (i, j) of a matrix or, on the left, of its transpose. */
static size_t cell_of(size_t n, bool left, size_t i, size_t j) {
    return left ? j * n + i : i * n + j;
}

static double size_at(const NeutralElimination *e, size_t term, size_t cell) {
    const DataMatrix *a = &e->matrices[term];
    return e->sizes ? e->sizes[term][cell]
                    : fabs(a->real[cell]) + (a->imaginary ? fabs(a->imaginary[cell]) : 0);
}

/* Adds row i in real form, times the factor, to the rows at `out`. */
static void add_row(const NeutralElimination *e, const DataMatrix *a, bool left, size_t i,
                    double factor, double *out) {
    const size_t width = e->parts * e->n;
    for (size_t j = 0; a->real && j < e->n; j++) {
        const Complex entry = factor * data_entry(a, cell_of(e->n, left, i, j));
        out[e->parts * j] += creal(entry);
        if (e->parts == 1)
            continue;
        out[2 * j + 1] -= cimag(entry);
        out[width + 2 * j] += cimag(entry);
        out[width + 2 * j + 1] += creal(entry);
    }
}

/* One factorisation rules out most equations: a neutral mode makes any sum of the terms singular.
 */
static mss_status may_have_mode(const NeutralElimination *e, bool *may, mss_error *error) {
    const size_t n = e->n, width = e->parts * n;
    double *sum = NEW(e->arena, double, width *width), *x = NEW(e->arena, double, width);
    if (!sum || !x)
        return NO_MEMORY(error);
    for (size_t term = 0; term < e->terms; term++) {
        double largest = 0;
        for (size_t cell = 0; e->matrices[term].real && cell < n * n; cell++)
            largest = size_at(e, term, cell) > largest ? size_at(e, term, cell) : largest;
        for (size_t i = 0; largest > 0 && i < n; i++)
            add_row(e, &e->matrices[term], false, i, (2 + sin((double)term + 1)) / largest,
                    sum + e->parts * i * width);
    }
    Lu lu;
    TRY(lu_factor(e->arena, width, sum, &lu, error));
    for (size_t i = 0; i < width; i++)
        x[i] = 2 + sin((double)(i * i + 1));
    if (!lu.singular)
        lu_solve(&lu, 1, x);
    *may = lu.singular || !(vector_largest(width, x) < SUSPICIOUS_GROWTH);
    return MSS_OK;
}

/* Each row counts by its own size, so that a slow reaction beside fast ones is not taken for none.
 */
static mss_status find_mode(const NeutralElimination *e, bool left, double *mode, bool *found,
                            mss_error *error) {
    const size_t n = e->n, width = e->parts * n;
    size_t present = 1, rows = 0;
    for (size_t term = 0; term < e->terms; term++)
        present += e->matrices[term].real != NULL;
    double *stack = NEW(e->arena, double, present *width *width);
    if (!stack)
        return NO_MEMORY(error);
    for (size_t k = 0; k < e->terms * n; k++) {
        double largest = 0;
        for (size_t j = 0; e->matrices[k / n].real && j < n; j++)
            largest = fmax(largest, size_at(e, k / n, cell_of(n, left, k % n, j)));
        if (!isnormal(largest))
            continue;
        add_row(e, &e->matrices[k / n], left, k % n, 1 / largest, stack + rows * width);
        rows += e->parts;
    }
    return null_vector(e->arena, larger(rows, width), width, stack,
                       CANCELLED * sqrt((double)present), mode, found, error);
}

static mss_status take_copies(NeutralElimination *e, mss_error *error) {
    const size_t size = e->n * e->n;
    double **sizes = NEW(e->arena, double *, e->terms);
    if (!sizes)
        return NO_MEMORY(error);
    for (size_t k = 0; k < e->count; k++) {
        DataMatrix *a = &e->matrices[k];
        if (!a->real)
            continue;
        double *room = NEW(e->arena, double, (e->parts + (k < e->terms)) * size);
        if (!room)
            return NO_MEMORY(error);
        vector_copy(size, a->real, room);
        if (a->imaginary)
            vector_copy(size, a->imaginary, room + size);
        a->real = room;
        a->imaginary = e->parts == 2 ? room + size : NULL;
        if (k < e->terms)
            sizes[k] = room + e->parts * size;
        for (size_t cell = 0; k < e->terms && cell < size; cell++)
            sizes[k][cell] = size_at(e, k, cell);
    }
    e->sizes = sizes;
    return MSS_OK;
}

static void drop_state(size_t n, size_t state, double *a) {
    for (size_t cell = 0, kept = 0; a && cell < n * n; cell++)
        if (cell / n != state && cell % n != state)
            a[kept++] = a[cell];
}

static Complex mode_entry(const NeutralElimination *e, const double *mode, size_t i) {
    return complex_from(mode[e->parts * i], e->parts == 2 ? mode[2 * i + 1] : 0);
}

/* M_ij -= (v_i/v_p) M_pj, for the largest v_p; on the left, the same for the transpose. */
static void eliminate(NeutralElimination *e, bool left, const double *mode) {
    const size_t n = e->n;
    size_t p = 0;
    for (size_t i = 1; i < n; i++)
        p = cabs(mode_entry(e, mode, i)) > cabs(mode_entry(e, mode, p)) ? i : p;
    for (size_t k = 0; k < e->count; k++) {
        DataMatrix *a = &e->matrices[k];
        double *size = k < e->terms ? e->sizes[k] : NULL;
        for (size_t i = 0; a->real && i < n; i++) {
            const Complex ratio = mode_entry(e, mode, i) / mode_entry(e, mode, p);
            for (size_t j = 0; i != p && j < n; j++) {
                const size_t cell = cell_of(n, left, i, j), pivot = cell_of(n, left, p, j);
                const Complex change = ratio * data_entry(a, pivot);
                a->real[cell] -= creal(change);
                if (a->imaginary)
                    a->imaginary[cell] -= cimag(change);
                if (size)
                    size[cell] += (fabs(creal(ratio)) + fabs(cimag(ratio))) * size[pivot];
            }
        }
        drop_state(n, p, a->real);
        drop_state(n, p, a->imaginary);
        drop_state(n, p, size);
        a->rows = a->columns = n - 1;
    }
    e->n--;
}

mss_status eliminate_neutral_modes(Arena *arena, DataMatrix *matrices, size_t terms, size_t count,
                                   size_t *n, mss_error *error) {
    NeutralElimination e = {
        .arena = arena, .matrices = matrices, .terms = terms, .count = count, .n = *n, .parts = 1};
    for (size_t k = 0; k < count; k++)
        e.parts = matrices[k].imaginary ? 2 : e.parts;
    double *mode = NEW(arena, double, e.parts *e.n);
    if (!mode)
        return NO_MEMORY(error);
    while (e.n > 0) {
        const ArenaBlock *mark = arena->used;
        bool may = false, left = false, right = false;
        TRY(may_have_mode(&e, &may, error));
        if (may)
            TRY(find_mode(&e, true, mode, &left, error));
        if (may && !left)
            TRY(find_mode(&e, false, mode, &right, error));
        arena_release(arena, mark);
        if (!left && !right)
            break;
        if (!e.sizes)
            TRY(take_copies(&e, error));
        eliminate(&e, left, mode);
    }
    *n = e.n;
    return MSS_OK;
}
