/* Implicit stages: U = base + (what the group takes from itself). */
#include "simulate/implicit.h"

#include "simulate/sparse_maps.h"
#include "simulate/stages.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A stage that cancels to nothing is still held to this fraction of what it was made from. */
static const double OF_BASE = 1e-3;

/* Far out on a cubic drift, Newton's method only gains a third in each iteration. */
enum { MOST_ITERATIONS = 200, MOST_HALVINGS = 12, MOST_POLISHES = 16 };

/* Of the stage's size: a correction below the first ends the iteration, and one below the second
 * does if rounding keeps it from shrinking. */
static const double CONVERGED = 1e-13, STALLED = 1e-9;

/* A row within this factor of natural units is not worth scaling. */
static const double PIVOT_SLACK = 4;

typedef struct ImplicitGroup {
    Stepper *stepper;
    size_t unknowns;
    unsigned fixed_steps;
    double *base, *stages, *correction, *matrix;
    double *last;   /* what was added to the last iterate that lowered the residual */
    Tape linearise; /* the residual into `correction`, and its negative Jacobian into `matrix` */
} ImplicitGroup;

/* One over the natural size of the unknown whose row starts there. */
static double weight_at(const ImplicitGroup *newton, size_t at) {
    const StateSizes *sizes = &newton->stepper->plan->sizes;
    return sizes->reciprocal[at / LANES % sizes->order];
}

static double stage_size(const ImplicitGroup *newton, size_t index) {
    return fabs(newton->stages[index]) + OF_BASE * fabs(newton->base[index]);
}

/* Replaces the residual by the correction. Pivots are chosen among rows in natural units. */
static void solve(const ImplicitGroup *newton) {
    const size_t n = newton->unknowns;
    for (size_t row = 0; row < n; row++) {
        const double weight = weight_at(newton, row * LANES);
        if (weight < PIVOT_SLACK && weight > 1 / PIVOT_SLACK)
            continue;
        vector_scale(n * LANES, weight, newton->matrix + row * n * LANES);
        vector_scale(LANES, weight, newton->correction + row * LANES);
    }
    kernels()->solve(n, newton->matrix, newton->correction);
}

/* Also those states that are too far below their natural size to count in a sum. */
static bool each_state_has_settled(const ImplicitGroup *newton) {
    double unsettled = 0;
    for (size_t at = 0; at < newton->unknowns * LANES; at += LANES) {
#pragma omp simd reduction(+ : unsettled)
        for (size_t i = at; i < at + newton->stepper->active; i++)
            unsettled +=
                fabs(newton->correction[i]) > STALLED * stage_size(newton, i) + DBL_MIN ? 1.0 : 0.0;
    }
    return unsettled == 0;
}

static bool has_converged(const ImplicitGroup *newton, double *previous) {
    double change[LANES] = {0}, size[LANES] = {0};
    for (size_t at = 0; at < newton->unknowns * LANES; at += LANES) {
        const double weight = weight_at(newton, at);
#pragma omp simd
        for (size_t i = 0; i < LANES; i++) {
            change[i] += weight * fabs(newton->correction[at + i]);
            size[i] += weight * stage_size(newton, at + i);
        }
    }
    size_t unsettled = 0;
    for (size_t i = 0; i < newton->stepper->active; i++) {
        /* A lane that is not finite has blown up, and is counted as such later. */
        unsettled +=
            change[i] > (change[i] > previous[i] / 2 ? STALLED : CONVERGED) * size[i] + 1e-300;
        previous[i] = change[i];
    }
    return unsettled == 0;
}

/* Each lane's line search. */
typedef struct Descent {
    double residual[LANES], accepted[LANES], halvings[LANES];
} Descent;

static void measure_residual(const ImplicitGroup *newton, Descent *descent) {
    memset(descent->residual, 0, sizeof descent->residual);
    for (size_t at = 0; at < newton->unknowns * LANES; at += LANES) {
        const double weight = weight_at(newton, at);
#pragma omp simd
        for (size_t i = 0; i < LANES; i++)
            descent->residual[i] += weight * fabs(newton->correction[at + i]);
    }
}

/* A lane whose residual rose goes half way back: full steps can cycle, as on a saturating drift. */
static void move_damped(const ImplicitGroup *newton, Descent *descent) {
#pragma omp simd
    for (size_t i = 0; i < LANES; i++) {
        const double counted = descent->halvings[i] < MOST_HALVINGS ? descent->halvings[i] + 1 : 0;
        descent->halvings[i] = descent->residual[i] > descent->accepted[i] ? counted : 0;
        descent->accepted[i] =
            descent->halvings[i] > 0 ? descent->accepted[i] : descent->residual[i];
    }
    for (size_t at = 0; at < newton->unknowns * LANES; at += LANES) {
#pragma omp simd
        for (size_t i = 0; i < LANES; i++) {
            const double half = newton->last[at + i] / 2, full = newton->correction[at + i];
            newton->stages[at + i] += descent->halvings[i] > 0 ? -half : full;
            newton->last[at + i] = descent->halvings[i] > 0 ? half : full;
        }
    }
}

static void take_full_step(const ImplicitGroup *newton) {
    vector_add(newton->unknowns * LANES, 1, newton->correction, newton->stages);
}

static void iterate_fixed(void *context) {
    const ImplicitGroup *newton = context;
    for (unsigned done = 0; done < newton->fixed_steps; done++) {
        tape_run(&newton->linearise);
        solve(newton);
        take_full_step(newton);
    }
}

static void iterate_to_convergence(void *context) {
    const ImplicitGroup *newton = context;
    double previous[LANES];
    Descent descent = {0};
    for (size_t i = 0; i < LANES; i++)
        previous[i] = descent.accepted[i] = INFINITY;
    for (unsigned done = 0, polishes = 0; done < MOST_ITERATIONS + polishes; done++) {
        tape_run(&newton->linearise);
        measure_residual(newton, &descent);
        solve(newton);
        if (!has_converged(newton, previous)) {
            move_damped(newton, &descent);
            continue;
        }
        take_full_step(newton);
        /* A state that is only the rounding of others never settles. */
        if (each_state_has_settled(newton) || ++polishes == MOST_POLISHES)
            return;
        for (size_t i = 0; i < LANES; i++)
            descent.accepted[i] = INFINITY;
    }
    newton->stepper->failure = "Newton's method did not converge in an implicit stage; take a "
                               "smaller step, or clip the increments if the noise is implicit";
}

/* The Jacobians of one stage's functions, with a cursor through each. */
typedef struct Slopes {
    double *rows[MAX_NOISES + 1];
    size_t next[MAX_NOISES + 1];
} Slopes;

static void record_slopes(Recorder *r, size_t stage, Slopes *slopes) {
    for (size_t m = 0; m < r->plan->method.term_count; m++) {
        const Jacobian *jacobian = &r->plan->terms[m].jacobian;
        Node *nodes = NEW(r->arena, Node, jacobian->count);
        slopes->rows[m] = record_rows(r, jacobian->count);
        r->failed |= !nodes;
        for (size_t k = 0; nodes && k < jacobian->count; k++)
            nodes[k] = jacobian->partials[k].node;
        if (!r->failed && jacobian->count > 0)
            record_nodes(r, stage, nodes, jacobian->count, slopes->rows[m]);
    }
}

/* Entry (p, q) of the identity, if row and stage are one, less the sum of Z g~'. Entries must be
 * asked for column after column. */
static void record_entry(Recorder *r, size_t row, size_t stage, size_t p, size_t q, Slopes *slopes,
                         double *out) {
    const StepPlan *plan = r->plan;
    Product products[2 * (MAX_NOISES + 1)];
    size_t count = 0;
    double constant = row == stage && p == q;
    const Stage *own = &plan->method.step.stages[row];
    for (const Part *part = own->parts; part < own->parts + own->count; part++) {
        if (part->source != stage)
            continue;
        const size_t m = part->term;
        const Addend z = coefficient_times(r, part->coefficient, NULL);
        const PlanTerm *term = &plan->terms[m];
        const double linear = term->remainder ? term->remainder[p * plan->order + q] : 0;
        if (linear != 0 && z.row)
            products[count++] = (Product){.scale = -z.scale * linear, .first = z.row};
        else
            constant -= z.scale * linear;
        const size_t k = slopes->next[m];
        if (k < term->jacobian.count && term->jacobian.partials[k].row == p &&
            term->jacobian.partials[k].column == q)
            products[count++] = (Product){.scale = -z.scale,
                                          .first = slopes->rows[m] + slopes->next[m]++ * LANES,
                                          .second = z.row};
    }
    tape_combine(r->tape, out, constant, products, count);
}

static void record_block(Recorder *r, size_t row, size_t stage, Slopes *slopes, double *block,
                         size_t stride) {
    const size_t n = r->plan->order, mark = r->temporaries_used;
    const Stage *own = &r->plan->method.step.stages[row];
    const Transport *transported = NULL;
    for (size_t k = 0; row != stage && k < own->count; k++)
        if (own->parts[k].source == stage)
            transported = &r->plan->transports[r->plan->transport_of[row][k]];
    memset(slopes->next, 0, sizeof slopes->next);
    for (size_t q = 0; q < n && !r->failed; q++) {
        double *column = record_temporary(r), *moved = record_temporary(r);
        for (size_t p = 0; p < n; p++)
            record_entry(r, row, stage, p, q, slopes,
                         transported ? column + p * LANES : block + (p * stride + q) * LANES);
        if (transported) {
            Sum sum = {0};
            sum_transported(r, transported,
                            &(Sum){.addends = &(Addend){.scale = 1, .vector = column}, .count = 1},
                            &sum);
            record_sum(r, &sum, moved);
            for (size_t p = 0; p < n; p++)
                tape_combine(r->tape, block + (p * stride + q) * LANES, 0,
                             &(Product){.scale = 1, .first = moved + p * LANES}, 1);
        }
        r->temporaries_used = mark;
    }
}

static void record_linearisation(Recorder *r, size_t first, size_t end,
                                 const ImplicitGroup *newton) {
    const size_t n = r->plan->order, terms = r->plan->method.term_count;
    for (size_t row = first; row < end; row++) {
        const size_t at = (row - first) * n * LANES;
        Sum residual = {0};
        sum_add(r, &residual, (Addend){.scale = 1, .vector = newton->base + at});
        sum_add(r, &residual, (Addend){.scale = -1, .vector = newton->stages + at});
        sum_parts(r, row, first, UNKNOWN_PARTS, &residual);
        record_sum(r, &residual, newton->correction + at);
        r->temporaries_used = 0;
    }
    for (size_t stage = first; stage < end; stage++) {
        Slopes slopes = {.rows = {NULL}};
        record_slopes(r, stage, &slopes);
        for (size_t row = first; row < end; row++)
            record_block(r, row, stage, &slopes,
                         newton->matrix +
                             ((row - first) * newton->unknowns + stage - first) * n * LANES,
                         newton->unknowns);
    }
    /* Those terms belong to the iterate before the last. */
    memset(r->evaluated + first * terms, 0, (end - first) * terms * sizeof *r->evaluated);
}

static bool is_linear_group(const StepPlan *plan, size_t first) {
    const Stage *stages = plan->method.step.stages;
    for (const Stage *stage = stages + first;
         !plan->linear && stage < stages + stages[first].group_end; stage++)
        for (size_t k = 0; k < stage->count; k++)
            if (stage->parts[k].source >= first &&
                plan->terms[stage->parts[k].term].jacobian.count > 0)
                return false;
    return true;
}

static void record_sparse_stage(Recorder *r, size_t index) {
    double *stage = record_rows(r, r->plan->order);
    Sum base = {0};
    sum_parts(r, index, index, KNOWN_PARTS, &base);
    record_sum(r, &base, stage);
    if (r->plan->sparse_inverses[index])
        record_map(r, r->plan->sparse_inverses[index], stage, stage);
    r->stages[index] = stage;
}

void record_implicit_group(Recorder *r, size_t first) {
    const StepPlan *plan = r->plan;
    if (plan->sparse_inverses) {
        record_sparse_stage(r, first);
        return;
    }
    const size_t n = plan->order, end = plan->method.step.stages[first].group_end,
                 unknowns = (end - first) * n;
    ImplicitGroup newton = {.stepper = r->stepper,
                            .unknowns = unknowns,
                            .fixed_steps = is_linear_group(plan, first) ? 1 : plan->newton_steps,
                            .base = record_rows(r, unknowns),
                            .stages = record_rows(r, unknowns)};
    for (size_t row = first; row < end && !r->failed; row++) {
        const size_t at = (row - first) * n * LANES;
        Sum base = {0}, guess = {0};
        sum_parts(r, row, first, KNOWN_PARTS, &base);
        record_sum(r, &base, newton.base + at);
        if (plan->inverses[first])
            sum_add(r, &guess,
                    (Addend){.scale = 1, .vector = newton.base, .matrix = plan->inverses[first]});
        else if (!is_linear_group(
                     plan, first)) /* a linear system starts from zero, so that nothing cancels */
            sum_parts(r, row, first, VALUES_ONLY, &guess);
        record_sum(r, &guess, newton.stages + at);
        r->stages[row] = newton.stages + at;
        r->temporaries_used = 0;
    }
    if (plan->inverses[first])
        return;
    newton.correction = record_rows(r, unknowns);
    newton.last = record_rows(r, unknowns);
    newton.matrix = record_rows(r, unknowns * unknowns);
    if (r->failed)
        return;
    Tape *outer = begin_inner_tape(r, &newton.linearise);
    record_linearisation(r, first, end, &newton);
    end_inner_tape(r, outer);
    tape_call(r->tape, newton.fixed_steps > 0 ? iterate_fixed : iterate_to_convergence, &newton,
              sizeof newton);
}
