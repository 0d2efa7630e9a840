#include "noise/power_mean.h"

#include <float.h>
#include <math.h>

/* The outermost of 127 nodes so far apart are within 1e-17 of the ends. */
enum { NODES = LANES - 1, MIDDLE = NODES / 2 };
static const double SPACING = 0.0515;

/* In standard deviations. The density falls by 1e-17 over it, and a panel resolves as much. */
static const double BULK = 9;

/* Forty halvings pin down a singularity that no breakpoint names, and there may be a few. */
enum { MOST_PANELS = 512 };

/* If the panels run out, a mean with up to this error is still given, with the error. */
static const double LARGEST_ERROR = 1e-7;

/* The excess over 1 has digits to spare for a mean above the first, and no term passes e^second. */
static const double LEAST_MEAN = 1. / 16, LARGEST_EXPONENT = 300;

/* Below this the series of expm1 that add_row takes is exact. Kernels are quick above the second.
 */
static const double SMALL_EXPONENT = 0.05, LEAST_EXPONENT = -690;

/* What the rule misses at a weaker pole is below rounding. */
static const double WEAK_POLE = 0.1;

static const double SUM_ROUNDING = 8 * DBL_EPSILON;

void panel_rule_create(PanelRule *rule) {
    for (size_t k = 0; k < LANES; k++) {
        const double u = SPACING * fabs((double)smaller(k, NODES - 1) - MIDDLE),
                     near = 1 / (1 + exp(M_PI * sinh(u)));
        rule->offset[k] = k <= MIDDLE ? near : -near;
        rule->log_weight[k] = log(SPACING * M_PI * cosh(u) * near * (1 - near));
    }
}

typedef struct Sum {
    double value, size, error;
} Sum;

typedef struct Panel {
    Breakpoint from, to;
    Sum sum;
} Panel;

/* Near 1 it sums (f^P - 1)/min(P, 1), which keeps the digits of a small step and has the limit
 * log f. Far from 1 it sums f^P/e^shift. */
typedef struct Integration {
    const PowerMean *mean;
    bool far;
    double shift, top; /* the second is the logarithm of the largest term so far */
    Sum atoms;
    size_t count;
    Panel *panels;
} Integration;

static mss_status add_row(Integration *s, const Nodes *nodes, const double *log_weight, Sum *sum,
                          mss_error *error) {
    const PowerMean *mean = s->mean;
    const double p = mean->power, slope = mean->measure->slope, shift = s->shift;
    _Alignas(64) double level[LANES] = {0}, weight[LANES], term[LANES], argument[LANES];
    TRY(mean->levels(mean->context, nodes, level, error));
    double top = s->top;
#pragma omp simd
    for (size_t k = 0; k < LANES; k++) {
        level[k] += slope * (nodes->anchor[k] + nodes->offset[k]);
        argument[k] = log_weight[k] > LEAST_EXPONENT ? log_weight[k] : LEAST_EXPONENT;
    }
    kernels()->exp(weight, argument);
    if (p > 0) {
        for (size_t k = 0; k < LANES; k++) {
            const double exponent = log_weight[k] + p * level[k];
            top = k < nodes->count && exponent > top ? exponent : top;
            argument[k] = exponent - shift < LEAST_EXPONENT ? LEAST_EXPONENT : exponent - shift;
        }
        kernels()->exp(term, argument);
    }
    s->top = top;
    const double per_power = 1 / fmin(p, 1), times = fmax(p, 1);
    double halves[2] = {0}, size = 0;
    for (size_t k = 0; k < nodes->count; k++) {
        const double x = p * level[k];
        double value = weight[k] * level[k];
        if (s->far)
            value = term[k];
        else if (p > 0 && fabs(x) < SMALL_EXPONENT)
            value *=
                times *
                (1 +
                 x * (1. / 2 +
                      x * (1. / 6 +
                           x * (1. / 24 +
                                x * (1. / 120 + x * (1. / 720 + x * (1. / 5040 +
                                                                     x * (1. / 40320 +
                                                                          x * (1. / 362880)))))))));
        else if (p > 0)
            value = (term[k] - weight[k]) * per_power;
        halves[k % 2] += value;
        size += fabs(value);
    }
    /* Every other node makes a coarser rule. */
    *sum = (Sum){halves[0] + halves[1], size, fabs(halves[0] - halves[1])};
    return MSS_OK;
}

static double log_density(const Measure *measure, double from_centre) {
    return measure->distribution == UNIFORM ? -0.5 * log(12)
                                            : -0.5 * (from_centre * from_centre + log(2 * M_PI));
}

/* The weight of the node next to a pole, with which the rule is exact for distance^-strength. */
static double log_weight_at_pole(const PanelRule *rule, double strength) {
    double missing = 1 / (1 - strength);
    for (size_t k = 1; k < NODES; k++)
        missing -= exp(rule->log_weight[k] - strength * log((k > MIDDLE) + rule->offset[k]));
    return missing > 0 ? log(missing) + strength * log(rule->offset[0]) : rule->log_weight[0];
}

static mss_status integrate_panel(Integration *s, Panel *panel, mss_error *error) {
    const PanelRule *rule = s->mean->rule;
    const Measure *measure = s->mean->measure;
    const double width = panel->to.at - panel->from.at, base = log(width) + log_density(measure, 0),
                 bend = measure->distribution == NORMAL ? 0.5 : 0;
    Nodes nodes;
    double log_weight[LANES];
    nodes.count = NODES;
    for (size_t k = 0; k < LANES; k++) {
        nodes.anchor[k] = k <= MIDDLE ? panel->from.at : panel->to.at;
        nodes.offset[k] = width * rule->offset[k];
        const double x = (nodes.anchor[k] - measure->centre) + nodes.offset[k];
        log_weight[k] = rule->log_weight[k] + base - bend * x * x;
    }
    const double strengths[] = {panel->from.strength, panel->to.strength};
    double nearest[2] = {0};
    for (size_t end = 0; end < 2; end++)
        if (strengths[end] > WEAK_POLE)
            nearest[end] = log_weight_at_pole(rule, strengths[end]) - rule->log_weight[0];
    log_weight[0] += nearest[0];
    log_weight[NODES - 1] += nearest[1];
    TRY(add_row(s, &nodes, log_weight, &panel->sum, error));
    if (nearest[0] == 0 && nearest[1] == 0)
        return MSS_OK;
    /* The coarser rule is not exact at the pole, so two halves check the whole instead. */
    panel->sum.error = INFINITY;
    return MSS_OK;
}

static mss_status integrate_points(Integration *s, const Rule *points, Sum *sum, mss_error *error) {
    *sum = (Sum){0};
    if (points->count == 0)
        return MSS_OK;
    Nodes nodes = {.count = points->count};
    double log_weight[LANES];
    for (size_t k = 0; k < LANES; k++) {
        nodes.anchor[k] = points->nodes[smaller(k, points->count - 1)];
        log_weight[k] = M_LN2 * points->log2_weights[smaller(k, points->count - 1)];
    }
    TRY(add_row(s, &nodes, log_weight, sum, error));
    sum->error = 0;
    return MSS_OK;
}

/* |x|^n peaks at sqrt(P n), and no polynomial of degree n outgrows (2 x)^n beyond that. */
double power_mean_reach(const PowerMean *mean) {
    const Measure *measure = mean->measure;
    return measure->distribution == UNIFORM
               ? sqrt(3)
               : fmin(measure->clip, BULK + 2 * sqrt(mean->power * mean->degree) +
                                         mean->power * fabs(measure->slope));
}

static mss_status no_convergence(mss_error *error) {
    return FAIL(error, MSS_NO_CONVERGENCE,
                "the mean over the increments does not converge for this moment, which may be "
                "infinite; 'verify' estimates it, and clipping, as in ':clip=3', bounds them");
}

/* From one breakpoint to the next. 0 is one, so that a kink there is always an end. */
static mss_status lay_panels(Integration *s, double reach, mss_error *error) {
    const PowerMean *mean = s->mean;
    const double centre = mean->measure->centre, end = centre + reach;
    for (Breakpoint from = {.at = centre - reach}; from.at < end;) {
        Breakpoint to = {.at = from.at < 0 && end > 0 ? 0 : end};
        for (const Breakpoint *b = mean->breakpoints;
             b < mean->breakpoints + mean->breakpoint_count; b++) {
            if (b->at == from.at)
                from.strength = fmax(from.strength, b->strength);
            if (b->at > from.at && (b->at < to.at || (b->at == to.at && b->strength > to.strength)))
                to = *b;
        }
        const double pieces = ceil((to.at - from.at) / BULK);
        if (pieces > 1)
            to = (Breakpoint){.at = from.at + (to.at - from.at) / pieces};
        if (s->count == MOST_PANELS)
            return no_convergence(error);
        s->panels[s->count] = (Panel){.from = from, .to = to};
        TRY(integrate_panel(s, &s->panels[s->count++], error));
        if (s->top == INFINITY)
            break;
        from = to;
    }
    return MSS_OK;
}

static Sum total_of(const Integration *s, size_t *worst) {
    Sum total = s->atoms;
    *worst = 0;
    for (size_t k = 0; k < s->count; k++) {
        const Sum *part = &s->panels[k].sum;
        total =
            (Sum){total.value + part->value, total.size + part->size, total.error + part->error};
        *worst = part->error > s->panels[*worst].sum.error ? k : *worst;
    }
    return total;
}

/* E f^P, over e^shift. */
static double mass_of(const Integration *s, Sum total) {
    return s->far ? total.value : 1 + fmin(s->mean->power, 1) * total.value;
}

static mss_status start(Integration *s, double reach, mss_error *error) {
    const Distribution distribution = s->mean->measure->distribution;
    s->count = 0;
    s->top = -INFINITY;
    TRY(integrate_points(s, &s->mean->measure->atoms, &s->atoms, error));
    return distribution == NORMAL || distribution == UNIFORM ? lay_panels(s, reach, error) : MSS_OK;
}

static mss_status halve(Integration *s, Panel *left, mss_error *error) {
    Panel *right = &s->panels[s->count++];
    const double whole = left->sum.value;
    *right = *left;
    left->to = right->from = (Breakpoint){.at = (left->from.at + left->to.at) / 2};
    TRY(integrate_panel(s, left, error));
    TRY(integrate_panel(s, right, error));
    const double change = fabs(left->sum.value + right->sum.value - whole);
    left->sum.error = isinf(left->sum.error) ? change : left->sum.error;
    right->sum.error = isinf(right->sum.error) ? change : right->sum.error;
    return MSS_OK;
}

static mss_status refine(Integration *s, Level *level, mss_error *error) {
    const PowerMean *mean = s->mean;
    const double p = mean->power, per_level = s->far ? p : fmax(p, 1);
    for (;;) {
        size_t worst = 0;
        const Sum total = total_of(s, &worst);
        if (!isfinite(total.value)) {
            *level = (Level){.value = total.value};
            return p == 0 && !isnan(total.value) ? MSS_OK : no_convergence(error);
        }
        /* Terms of size sqrt(h) add up to a mean of size h. */
        const double mass = mass_of(s, total),
                     wanted =
                         mean->accuracy * (s->far ? mass : fmin(mass, total.size * total.size)),
                     exponent = s->far ? fabs(s->top) : fmax(0, s->top),
                     rounding = (SUM_ROUNDING + DBL_EPSILON * exponent) * total.size +
                                mean->rounding * per_level * mass;
        const Panel *panel = &s->panels[worst];
        const bool settled = total.error <= wanted + rounding;
        if (!settled && s->count > 0 && s->count < MOST_PANELS &&
            panel->to.at - panel->from.at > SUM_ROUNDING * fabs(panel->to.at)) {
            TRY(halve(s, &s->panels[worst], error));
            continue;
        }
        *level = (Level){.value = s->far ? (s->shift + log(mass)) / p
                                  : p * fabs(total.value) > DBL_EPSILON
                                      ? log1p(fmin(p, 1) * total.value) / p
                                      : total.value / per_level,
                         .error = (total.error + rounding) / (mass * per_level),
                         .rounding = rounding / (mass * per_level)};
        return settled || total.error <= LARGEST_ERROR * mass ? MSS_OK : no_convergence(error);
    }
}

static mss_status integrate(Integration *s, double reach, Level *level, mss_error *error) {
    const double p = s->mean->power;
    *level = (Level){0};
    s->far = false;
    s->shift = 0;
    TRY(start(s, reach, error));
    if (p > 0 && isinf(s->top)) {
        *level = (Level){.value = s->top};
        return MSS_OK;
    }
    if (p > 0 &&
        (s->top > LARGEST_EXPONENT || mass_of(s, total_of(s, &(size_t){0})) < LEAST_MEAN)) {
        s->far = true;
        s->shift = s->top;
        TRY(start(s, reach, error));
    }
    return refine(s, level, error);
}

mss_status power_mean(const PowerMean *mean, Level *level, mss_error *error) {
    const Measure *measure = mean->measure;
    Panel panels[MOST_PANELS];
    Integration s = {.mean = mean, .panels = panels};
    for (double reach = power_mean_reach(mean);;) {
        TRY(integrate(&s, reach, level, error));
        if (!mean->is_a_guess || measure->distribution != NORMAL || reach >= measure->clip ||
            mean->power == 0 || isinf(level->value))
            return MSS_OK;
        double ends[] = {measure->centre - reach, measure->centre + reach},
               weights[] = {M_LOG2E * log_density(measure, reach),
                            M_LOG2E * log_density(measure, reach)};
        s.top = -INFINITY;
        TRY(integrate_points(&s, &(Rule){2, ends, weights}, &(Sum){0}, error));
        if (s.top - mean->power * level->value < log(DBL_EPSILON))
            return MSS_OK;
        reach = fmin(measure->clip, 2 * reach); /* until the panels run out */
    }
}
