#include "spectrum/means.h"

#include "operator/poles.h"
#include "operator/quadrature.h"

#include <math.h>
#include <string.h>

/* Nodes of one point go into lanes in groups. The first level is the last that fits into one. */
enum { NODE_GROUP = 8, GROUPS = LANES / NODE_GROUP, FIRST_LEVEL = 2 };

/* Points that need more nodes, or have a steeper exponential, are left to the plain code. */
enum { MOST_NODES = 1 << 16 };
static const double LARGEST_RATE = 10;

/* An eigenvalue that is this unsure is near a defect, which no finer rule will mend. */
static const double HOPELESS = 1e-9;

static size_t axis_count(const MeanPlan *plan) {
    return equation_variables(&plan->analysis->equation);
}

mss_status mean_runner_create(MeanRunner *runner, Arena *arena, const MeanPlan *plan,
                              const double *axes, mss_error *error) {
    const size_t entries = plan->form->entry_count, checks = mean_check_count(plan);
    *runner =
        (MeanRunner){.plan = plan,
                     .checks = {.arena = arena},
                     .entries = {.arena = arena},
                     .axes = axes,
                     .cache = {.arena = arena},
                     .inputs = NEW(arena, double, (axis_count(plan) + plan->variables) * LANES),
                     .checked = NEW(arena, double, 3 * checks * LANES),
                     .values = NEW(arena, double, entries *LANES),
                     .sums = NEW(arena, double, entries *LANES *NODE_GROUP)};
    if (!runner->inputs || !runner->checked || !runner->values || !runner->sums)
        return NO_MEMORY(error);
    const Graph *graph = plan->analysis->equation.graph;
    const TapeInputs inputs = {.rows[VAR_AXIS] = runner->inputs};
    tape_compile(&runner->checks, graph, &inputs, plan->checks, checks, runner->checked);
    tape_compile(&runner->entries, graph, &inputs, plan->entries, entries, runner->values);
    return runner->checks.failed || runner->entries.failed ? NO_MEMORY(error) : MSS_OK;
}

/* Leaves the checks at the increments 0, 1 and -1 one after the other, and says which points have
 * a pole and which surely have none. */
static void run_checks(const MeanRunner *r, size_t count, bool *pole, bool *open) {
    const MeanPlan *plan = r->plan;
    const size_t systems = plan->analysis->system_count, size = mean_check_count(plan) * LANES;
    vector_copy(axis_count(plan) * LANES, r->axes, r->inputs);
    for (size_t k = systems > 0 ? 2 : 0; k > 0; k--) {
        for (size_t i = 0; i < LANES; i++)
            r->inputs[axis_count(plan) * LANES + i] = k == 1 ? 1 : -1;
        tape_run(&r->checks);
        vector_copy(size, r->checked, r->checked + k * size);
    }
    memset(r->inputs + axis_count(plan) * LANES, 0, plan->variables * LANES * sizeof *r->inputs);
    tape_run(&r->checks);
    for (size_t i = 0; i < count; i++) {
        PoleVerdict verdict = NO_POLE;
        for (size_t k = 0; k < systems && verdict == NO_POLE; k++) {
            double matrices[3][4];
            for (size_t e = 0; e < 12; e++)
                matrices[e / 4][e % 4] = r->checked[e / 4 * size + (1 + 4 * k + e % 4) * LANES + i];
            verdict = judge_pole(matrices[0], matrices[1], matrices[2], plan->clip);
        }
        pole[i] = verdict == POLE;
        open[i] = verdict == NO_POLE;
    }
}

/* NULL if it has too many nodes, or if there is no memory for it. */
static const TensorRule *rule_of(MeanRunner *r, size_t level) {
    const MeanPlan *plan = r->plan;
    TensorRule *tensor = &r->rules[level];
    if (tensor->weights)
        return tensor;
    Arena *arena = r->cache.arena;
    Rule rules[MOST_MEAN_VARIABLES];
    size_t count = tensor->count > 0 ? tensor->count : 1;
    for (size_t v = 0; v < plan->variables && count <= MOST_NODES; v++) {
        const Weight weight = {.distribution = NORMAL,
                               .reach = normal_reach(plan->checks[0] == ZERO ? 0 : LARGEST_RATE),
                               .clip = v < plan->wieners ? plan->clip : INFINITY,
                               .folded = plan->folded};
        const bool made = rule_at(&r->cache, arena, level, &weight, &rules[v], NULL) == MSS_OK;
        count *= made ? rules[v].count : MOST_NODES + 1;
    }
    tensor->count = divide_up(count, NODE_GROUP) * NODE_GROUP;
    if (count > MOST_NODES ||
        !(tensor->nodes = NEW(arena, double, (plan->variables + 1) * tensor->count))) {
        tensor->count = MOST_NODES + 1; /* so it is not tried again */
        return NULL;
    }
    tensor->weights = tensor->nodes + plan->variables * tensor->count;
    for (size_t k = 0; k < tensor->count; k++) {
        double log2_weight = 0;
        for (size_t v = 0, rest = k; v < plan->variables; rest /= rules[v++].count) {
            tensor->nodes[v * tensor->count + k] = rules[v].nodes[rest % rules[v].count];
            log2_weight += rules[v].log2_weights[rest % rules[v].count];
        }
        tensor->weights[k] = k < count ? exp2(log2_weight) : 0;
    }
    return tensor;
}

/* The groups that wait in the input rows: whose they are, and their weights. */
typedef struct Load {
    size_t count, point[GROUPS];
    const double *weights[GROUPS];
} Load;

static void add_load(const MeanRunner *r, Load *load) {
    const size_t entries = r->plan->form->entry_count;
    tape_run(&r->entries);
    for (size_t e = 0; e < entries; e++) {
        for (size_t g = 0; g < load->count; g++) {
            double *sum = r->sums + (load->point[g] * entries + e) * NODE_GROUP;
            const double *value = r->values + e * LANES + g * NODE_GROUP,
                         *weight = load->weights[g];
#pragma omp simd
            for (size_t k = 0; k < NODE_GROUP; k++)
                sum[k] += weight[k] * value[k];
        }
    }
    load->count = 0;
}

/* Rows of the entries' means by one rule, at the points that are `wanted`. */
static void integrate(const MeanRunner *r, const TensorRule *rule, size_t count, const bool *wanted,
                      double *means) {
    const size_t axes = axis_count(r->plan), entries = r->plan->form->entry_count;
    Load load = {0};
    for (size_t i = 0; i < count; i++) {
        if (!wanted[i])
            continue;
        memset(r->sums + i * entries * NODE_GROUP, 0, entries * NODE_GROUP * sizeof *r->sums);
        for (size_t node = 0; node < rule->count; node += NODE_GROUP) {
            double *to = r->inputs + load.count * NODE_GROUP;
            for (size_t a = 0; a < axes; a++, to += LANES) {
                const double value = r->axes[a * LANES + i];
                for (size_t k = 0; k < NODE_GROUP; k++)
                    to[k] = value;
            }
            for (size_t v = 0; v < r->plan->variables; v++, to += LANES)
                memcpy(to, rule->nodes + v * rule->count + node, NODE_GROUP * sizeof *to);
            load.point[load.count] = i;
            load.weights[load.count] = rule->weights + node;
            if (++load.count == GROUPS)
                add_load(r, &load);
        }
    }
    if (load.count > 0)
        add_load(r, &load);
    for (size_t i = 0; i < count; i++) {
        for (size_t e = 0; wanted[i] && e < entries; e++) {
            const double *sum = r->sums + (i * entries + e) * NODE_GROUP;
            means[e * LANES + i] =
                ((sum[0] + sum[1]) + (sum[2] + sum[3])) + ((sum[4] + sum[5]) + (sum[6] + sum[7]));
        }
    }
}

/* A point is done when two rules agree on the eigenvalue, and on the trace, which also has the
 * modes that the coarser one may underrate. Neither depends on units. */
void means_run(MeanRunner *r, size_t count, double *root, double *uncertainty, bool *pole,
               bool *diverge) {
    const MeanPlan *plan = r->plan;
    const double *rate = r->checked;
    double means[9 * LANES], last_root[LANES], last_trace[LANES];
    bool open[LANES], wanted[LANES];
    memset(means, 0, plan->form->entry_count * LANES * sizeof *means);
    memset(diverge, 0, count * sizeof *diverge);
    run_checks(r, count, pole, open);
    for (size_t i = 0; i < LANES; i++)
        root[i] = uncertainty[i] = last_root[i] = last_trace[i] = NAN;
    for (size_t level = plan->folded ? FOLDED_LEVEL : FIRST_LEVEL; level < RULE_LEVELS; level++) {
        const double largest_rate = fmin(LARGEST_RATE, rule_largest_rate(level));
        bool any = false;
        for (size_t i = 0; i < count; i++)
            any |= wanted[i] = open[i] && rate[i] <= largest_rate;
        const TensorRule *rule = any ? rule_of(r, level) : NULL;
        if (!rule)
            continue;
        double found[LANES], doubt[LANES];
        integrate(r, rule, count, wanted, means);
        closed_form_roots(plan->form, means, found, doubt);
        for (size_t i = 0; i < count; i++) {
            if (!wanted[i])
                continue;
            double trace = 0;
            for (size_t e = 0; e < plan->form->entry_count; e += 4)
                trace += means[e * LANES + i];
            const double allowed = RULES_AGREE * found[i];
            if (fabs(found[i] - last_root[i]) <= allowed &&
                fabs(trace - last_trace[i]) <= allowed) {
                root[i] = found[i];
                uncertainty[i] = doubt[i];
            }
            open[i] = isnan(root[i]) && isfinite(found[i]) && doubt[i] <= HOPELESS * found[i];
            last_root[i] = found[i];
            last_trace[i] = trace;
            diverge[i] = open[i] && level + 1 == RULE_LEVELS && plan->checks[0] == ZERO;
        }
    }
}
