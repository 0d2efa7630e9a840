/* Recursive halving puts nearly all the work into matrix products. LAPACK's dtrsyl is unblocked,
 * and has no discrete form. */
#include "linalg/sylvester.h"

#include <math.h>

typedef struct System {
    size_t n;
    const double *t;
    bool continuous;
    double shift;
    double *x, *work;
} System;

typedef struct Span {
    size_t first, count;
} Span;

static size_t corner(const System *s, Span rows, Span columns) {
    return rows.first * s->n + columns.first;
}

/* False for a single diagonal block of T, which cannot be cut. */
static bool halve(const System *s, Span whole, Span *head, Span *tail) {
    size_t cut = whole.first + whole.count / 2;
    if (whole.count > 1 && s->t[cut * s->n + cut - 1] != 0)
        cut++;
    *head = (Span){.first = whole.first, .count = cut - whole.first};
    *tail = (Span){.first = cut, .count = whole.count - head->count};
    return head->count > 0 && tail->count > 0;
}

/* Gaussian elimination on at most four unknowns, with the right side in column `count`. */
static void solve_small(size_t count, double m[4][5]) {
    for (size_t k = 0; k < count; k++) {
        size_t pivot = k;
        for (size_t i = k + 1; i < count; i++)
            if (fabs(m[i][k]) > fabs(m[pivot][k]))
                pivot = i;
        const double inverse = 1 / m[pivot][k];
        for (size_t j = k; j <= count; j++) {
            const double value = m[pivot][j] * inverse;
            m[pivot][j] = m[k][j];
            m[k][j] = value;
        }
        for (size_t i = k + 1; i < count; i++)
            for (size_t j = k + 1; j <= count; j++)
                m[i][j] -= m[i][k] * m[k][j];
    }
    for (size_t k = count; k-- > 0;)
        for (size_t i = 0; i < k; i++)
            m[i][count] -= m[i][k] * m[k][count];
}

static void solve_block(const System *s, Span rows, Span columns) {
    const size_t n = s->n, count = rows.count * columns.count, wide = columns.count - 1;
    const double *a = s->t + corner(s, rows, rows), *b = s->t + corner(s, columns, columns);
    double *x = s->x + corner(s, rows, columns), m[4][5] = {{0}};
    for (size_t p = 0; p < count; p++) {
        const size_t i = p >> wide, j = p & wide;
        for (size_t q = 0; q < count; q++) {
            const size_t k = q >> wide, l = q & wide;
            const double left = a[i * n + k], right = b[j * n + l];
            const double image =
                s->continuous ? (j == l ? left : 0) + (i == k ? right : 0) : left * right;
            m[p][q] = (p == q ? s->shift : 0) - image;
        }
        m[p][count] = x[i * n + j];
    }
    solve_small(count, m);
    for (size_t p = 0; p < count; p++)
        x[(p >> wide) * n + (p & wide)] = m[p][count];
}

/* Adds what the solved rows `tail` contribute to the rows `head`. */
static void pass_up(const System *s, Span head, Span tail, Span columns) {
    const size_t n = s->n;
    MatrixView solved = view(s->x + corner(s, tail, columns), n);
    if (!s->continuous) {
        matrix_product(tail.count, columns.count, columns.count, 1, solved,
                       transposed(s->t + corner(s, columns, columns), n), 0, s->work,
                       columns.count);
        solved = view(s->work, columns.count);
    }
    matrix_product(head.count, tail.count, columns.count, 1, view(s->t + corner(s, head, tail), n),
                   solved, 1, s->x + corner(s, head, columns), n);
}

/* The same for solved columns. */
static void pass_left(const System *s, Span rows, Span head, Span tail) {
    const size_t n = s->n;
    MatrixView solved = view(s->x + corner(s, rows, tail), n);
    if (!s->continuous) {
        matrix_product(rows.count, rows.count, tail.count, 1, view(s->t + corner(s, rows, rows), n),
                       solved, 0, s->work, tail.count);
        solved = view(s->work, tail.count);
    }
    matrix_product(rows.count, tail.count, head.count, 1, solved,
                   transposed(s->t + corner(s, head, tail), n), 1, s->x + corner(s, rows, head), n);
}

static void solve_part(const System *s, Span rows, Span columns) {
    Span top, bottom, left, right;
    const bool by_rows = halve(s, rows, &top, &bottom),
               by_columns = halve(s, columns, &left, &right);
    if (by_rows && (rows.count >= columns.count || !by_columns)) {
        solve_part(s, bottom, columns);
        pass_up(s, top, bottom, columns);
        solve_part(s, top, columns);
    } else if (by_columns) {
        solve_part(s, rows, right);
        pass_left(s, rows, left, right);
        solve_part(s, rows, left);
    } else {
        solve_block(s, rows, columns);
    }
}

/* A part on the diagonal is symmetric: its lower left is copied, not solved for. */
static void solve_symmetric(const System *s, Span whole) {
    Span head, tail;
    if (!halve(s, whole, &head, &tail)) {
        solve_block(s, whole, whole);
        return;
    }
    solve_symmetric(s, tail);
    pass_up(s, head, tail, tail);
    solve_part(s, head, tail);
    for (size_t i = head.first; i < tail.first; i++)
        for (size_t j = tail.first; j < tail.first + tail.count; j++)
            s->x[j * s->n + i] = s->x[i * s->n + j];
    pass_up(s, head, tail, head);
    pass_left(s, head, head, tail);
    if (!s->continuous) {
        const MatrixView coupling = view(s->t + corner(s, head, tail), s->n);
        matrix_product(head.count, tail.count, tail.count, 1, coupling,
                       view(s->x + corner(s, tail, tail), s->n), 0, s->work, tail.count);
        matrix_product(head.count, tail.count, head.count, 1, view(s->work, tail.count),
                       transposed(coupling.entries, s->n), 1, s->x + corner(s, head, head), s->n);
    }
    solve_symmetric(s, head);
}

void solve_triangular_moments(size_t n, const double *t, bool continuous, double shift, double *c,
                              double *work) {
    const System system = {
        .n = n, .t = t, .continuous = continuous, .shift = shift, .x = c, .work = work};
    solve_symmetric(&system, (Span){.count = n});
}
