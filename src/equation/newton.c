#include "equation/newton.h"

#include <math.h>
#include <string.h>

/* A sum that cancels to this fraction of its terms is zero, and so is a state that falls to this
 * fraction of its size on the way. */
static const double CANCELLED = 1e-13;

/* The same for a combination of rows that was found at another state. */
static const double STILL_CONSERVED = 1e-11;

/* A step is trusted if the next one differs from what a linear drift gives by less than this part
 * of it. That keeps to the path that leads to the nearest zero. */
static const double MOST_BEND = 0.5;

/* The end of a step this short need only be not much worse, as it may lie across a kink. */
static const double SHORT_PART = 0x1p-12, SHORTEST_PART = 0x1p-200;

/* Of the states: a step that is mostly rounding, and so needs no test. */
static const double TINY_STEP = 1e-9;

/* The flow's time steps, in the study's. Far beyond, a state that drifts off for ever would be so
 * large that its drift passes for rounding. */
static const double FIRST_TIME_STEP = 0x1p-10, LAST_TIME_STEP = 0x1p20;

/* A triple zero takes 75 steps. */
enum { MOST_CORRECTIONS = 8, MOST_DAMPED_STEPS = 150, MOST_TIME_STEPS = 150 };

mss_status newton_create(Arena *arena, const DriftField *field, Newton *s, mss_error *error) {
    const size_t n = field->order;
    double *room = NEW(arena, double, (6 * n + 6) * n);
    *s = (Newton){.n = n, .pivot_rows = NEW(arena, size_t, n), .used = NEW(arena, bool, n)};
    if (!room || !s->pivot_rows || !s->used)
        return NO_MEMORY(error);
    double **vectors[] = {&s->drift, &s->step, &s->trial, &s->next, &s->largest, &s->scales};
    for (size_t k = 0; k < COUNT(vectors); k++)
        *vectors[k] = room + k * n;
    s->table = room + COUNT(vectors) * n;
    s->terms = s->table + 2 * n * n;
    s->jacobian = s->terms + 2 * n * n;
    s->conserved = s->jacobian + n * n;
    return field_values_create(arena, field, &s->values, error);
}

double scaled_distance(size_t n, const double *scales, const double *a, double factor,
                       const double *b) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        const double part = scales[i] > 0 ? (a[i] - factor * b[i]) / scales[i] : 0;
        sum += part * part;
    }
    return sqrt(sum);
}

static void clear_entry(const Newton *s, size_t row, size_t column) {
    const size_t width = 2 * s->n, pivot_row = s->pivot_rows[column];
    const double *source = s->table + pivot_row * width;
    double *target = s->table + row * width, *terms = s->terms + row * width;
    if (target[column] == 0)
        return;
    const double factor = target[column] / source[column];
    for (size_t j = 0; j < width; j++) {
        const double taken = factor * source[j], left = target[j] - taken;
        terms[j] += fabs(taken);
        target[j] = fabs(left) > CANCELLED * terms[j] ? left : 0;
    }
    target[column] = 0;
}

/* What is left of an entry is c' J v, where the weights c stand to its right and v is in the
 * pivots' rows. This puts the terms of J v into `next`. */
static void weigh_column(const Newton *s, size_t column) {
    const size_t n = s->n;
    memset(s->next, 0, n * sizeof *s->next);
    for (size_t j = 0; j < n; j++) {
        const double *row = s->table + 2 * n * s->pivot_rows[j],
                     v = s->pivot_rows[j] < n ? row[column] / row[j] : j == column;
        for (size_t k = 0; v != 0 && k < n; k++)
            s->next[k] += fabs(v * s->jacobian[j * n + k]);
    }
}

static bool has_cancelled(const Newton *s, size_t row, size_t column) {
    const double *entries = s->table + 2 * s->n * row;
    double size = 0;
    for (size_t k = 0; k < s->n; k++)
        size += fabs(entries[s->n + k]) * s->next[k];
    return fabs(entries[column]) <= CANCELLED * size;
}

/* Rows count by their own terms, which makes the choice the same in any units. */
static size_t choose_pivot(const Newton *s, size_t column) {
    size_t best = s->n;
    double largest = 0;
    weigh_column(s, column);
    for (size_t i = 0; i < s->n; i++) {
        const double entry = s->used[i] ? 0 : fabs(s->table[2 * s->n * i + column]),
                     size = entry > 0 ? entry / field_size(&s->values, i) : 0;
        if (size > largest && !has_cancelled(s, i, column)) {
            best = i;
            largest = size;
        }
    }
    return best;
}

/* Gauss-Jordan elimination of the columns that have no pivot yet. */
static void sweep(const Newton *s) {
    for (size_t column = 0; column < s->n; column++) {
        if (s->pivot_rows[column] < s->n)
            continue;
        const size_t row = s->pivot_rows[column] = choose_pivot(s, column);
        for (size_t i = 0; row < s->n && i < s->n; i++) {
            if (i == row)
                s->used[i] = true;
            else
                clear_entry(s, i, column);
        }
    }
}

/* Near a multiple zero, c has few digits. So one from an earlier step is kept while it fits. */
static bool is_still_conserved(const Newton *s, size_t row) {
    const size_t n = s->n;
    double *c = s->conserved + row * n;
    for (size_t j = 0; c[row] != 0 && j < n; j++) {
        double size = 0;
        for (size_t k = 0; k < n; k++)
            size += fabs(c[k] * s->jacobian[j * n + k]);
        if (fabs(vector_dot(n, c, s->jacobian + j * n)) > STILL_CONSERVED * size)
            c[row] = 0;
    }
    return c[row] != 0;
}

/* Inverts the Jacobian less shift I, where the drift was last taken. A row that cancels shows a
 * conserved quantity c, and gives its place to c' step = 0. */
static bool invert(const Newton *s, double shift) {
    const size_t n = s->n;
    memset(s->table, 0, 4 * n * n * sizeof *s->table);
    for (size_t i = 0; i < n; i++) {
        s->table[2 * n * i + i] = -shift;
        s->table[2 * n * i + n + i] = 1;
        s->pivot_rows[i] = n;
    }
    if (!field_jacobian(&s->values, s->table, 2 * n))
        return false;
    for (size_t i = 0; i < n; i++)
        vector_copy(n, s->table + 2 * n * i, s->jacobian + n * i);
    matrix_transpose(n, s->jacobian);
    for (size_t i = 0; i < n; i++)
        s->used[i] = is_still_conserved(s, i);
    sweep(s);
    for (size_t i = 0; i < n; i++) {
        double *row = s->table + 2 * n * i, *c = s->conserved + i * n;
        if (!s->used[i])
            vector_copy(n, row + n, c);
        if (c[i] == 0)
            continue;
        s->used[i] = false;
        vector_copy(n, c, row);
        memset(row + n, 0, n * sizeof *row);
        memset(s->terms + 2 * n * i, 0, 2 * n * sizeof *row);
        for (size_t column = 0; column < n; column++)
            if (s->pivot_rows[column] < n)
                clear_entry(s, i, column);
    }
    sweep(s);
    return true;
}

/* The step that would cancel the drift. A state that nothing determines stays. */
static void solve(const Newton *s, const double *drift, double *step) {
    const size_t n = s->n;
    for (size_t i = 0; i < n; i++) {
        const double *row = s->table + 2 * n * s->pivot_rows[i];
        double sum = 0, size = 0;
        for (size_t j = 0; s->pivot_rows[i] < n && j < n; j++) {
            sum -= row[n + j] * drift[j];
            size += fabs(row[n + j] * drift[j]);
        }
        step[i] = fabs(sum) > CANCELLED * size ? sum / row[i] : 0;
    }
}

static bool is_at_rest(const Newton *s) {
    return vector_largest(s->n, s->drift) == 0;
}

static bool start(const Newton *s, const double *state) {
    for (size_t i = 0; i < s->n; i++) {
        s->largest[i] = fabs(state[i]);
        s->conserved[i * s->n + i] = 0;
    }
    return field_drift(&s->values, state, s->drift);
}

/* The length of the step, from where the drift was last taken; 0 if there is none. */
static double aim(const Newton *s, const double *state, double shift) {
    if (!invert(s, shift))
        return 0;
    solve(s, s->drift, s->step);
    for (size_t i = 0; i < s->n; i++)
        s->scales[i] = fmax(s->largest[i], fabs(state[i] + s->step[i]));
    const double length = scaled_distance(s->n, s->scales, s->step, 0, s->step);
    return isfinite(length) ? length : 0;
}

/* Takes the drift after a part of the step. */
static bool try_step(const Newton *s, const double *state, double part) {
    for (size_t i = 0; i < s->n; i++) {
        const double value = state[i] + part * s->step[i];
        s->trial[i] = fabs(value) > CANCELLED * s->largest[i] ? value : 0;
    }
    if (field_drift(&s->values, s->trial, s->drift))
        return true;
    vector_copy(s->n, state, s->trial); /* 0 may lie outside the drift's domain */
    vector_add(s->n, part, s->step, s->trial);
    return field_drift(&s->values, s->trial, s->drift);
}

static void accept(const Newton *s, double *state) {
    for (size_t i = 0; i < s->n; i++) {
        state[i] = s->trial[i];
        s->largest[i] = state[i] == 0 ? 0 : fmax(s->largest[i], fabs(state[i]));
    }
}

static bool is_trusted(const Newton *s, const double *state, double part, double length) {
    if (!try_step(s, state, part))
        return false;
    solve(s, s->drift, s->next);
    return length < TINY_STEP || scaled_distance(s->n, s->scales, s->next, 1 - part, s->step) <=
                                     (part > SHORT_PART ? MOST_BEND * part : MOST_BEND) * length;
}

static bool iterate(const Newton *s, size_t most, double least_part, double *state) {
    double part = 1;
    if (!start(s, state))
        return false;
    for (size_t k = 0; k < most && !is_at_rest(s); k++) {
        const double length = aim(s, state, 0);
        part = fmin(1, 4 * part);
        while (length > 0 && part >= least_part && !is_trusted(s, state, part, length))
            part /= 2;
        if (length == 0 || part < least_part)
            return false;
        accept(s, state);
    }
    return is_at_rest(s);
}

/* Implicit Euler steps, each of one Newton step. */
static void follow_flow(const Newton *s, double h, double *state) {
    double dt = FIRST_TIME_STEP * h;
    for (size_t k = 0; k < MOST_TIME_STEPS && dt < LAST_TIME_STEP * h && start(s, state); k++) {
        const double length = aim(s, state, 1 / dt);
        bool trusted = length > 0 && try_step(s, state, 1);
        if (trusted) {
            vector_add(s->n, -1 / dt, s->step, s->drift);
            solve(s, s->drift, s->next);
            trusted = scaled_distance(s->n, s->scales, s->next, 0, s->next) <= MOST_BEND * length;
        }
        if (trusted)
            accept(s, state);
        dt *= trusted ? 2 : 0.25;
    }
}

bool newton_correct(const Newton *s, double *state) {
    return iterate(s, MOST_CORRECTIONS, 1, state);
}

/* On the way to a multiple zero at 0, the Jacobian can turn singular before the drift is rounding.
 */
static bool search_from(const Newton *s, double *state) {
    if (iterate(s, MOST_DAMPED_STEPS, SHORTEST_PART, state))
        return true;
    for (size_t i = 0; i < s->n; i++)
        state[i] = fabs(state[i]) < TINY_STEP * s->largest[i] ? 0 : state[i];
    return newton_correct(s, state);
}

bool newton_search(const Newton *s, double h, double *state) {
    if (field_guess(&s->values, state) && search_from(s, state))
        return true;
    if (!field_guess(&s->values, state))
        return false;
    follow_flow(s, h, state);
    return search_from(s, state);
}

bool newton_step(const Newton *s, const double *state) {
    memset(s->step, 0, s->n * sizeof *s->step);
    return start(s, state) && (is_at_rest(s) || aim(s, state, 0) > 0);
}
