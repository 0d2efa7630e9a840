/* The equation is stable where mu = r s with |s| < 1, and lambda is -r^2/2 (Ito) or -r^2
 * (Stratonovich). The margin is a polynomial on that strip, which is cut into boxes, the nearest to
 * 0 first, until each is proved positive or one is not. The edge s = 1 is searched before, by
 * itself: the margin may vanish there, and a box at the edge is safe if it falls towards it. */
#include "exact/length.h"

#include "base/watch.h"
#include "exact/patch.h"

#include <math.h>

/* Relative to the length. Below the second, a length counts as 0. */
static const double NARROW = 0x1p-48, SHORTEST = 0x1p-200;

/* What is 2^-SMALL of the margin near 0 goes into the balls. */
enum { SMALL = 160, LEAST_PRECISION = 512, BITS_PER_DEGREE = 4, MOST_BOXES = 20000 };

typedef struct Strip {
    Patch patch;
    double u, width, s, height;
} Strip;

/* r = reach u^(1/u_power), and likewise for s, as even polynomials are kept in the squares. */
typedef struct Cover {
    const LengthQuery *query;
    double reach;
    slong precision, negligible;
    int u_power, s_power;
    bool edge;
    Strip *boxes;
    size_t count;
} Cover;

static double distance(const Cover *c, double u, double s) {
    const LengthQuery *q = c->query;
    const double r2 = c->reach * c->reach * (c->u_power == 2 ? u : u * u), s2 = c->edge ? 1
                                                                                : c->s_power == 2
                                                                                    ? s
                                                                                    : s * s;
    return q->calculus == ITO ? r2 / 2 : q->measure == ITO ? r2 * (1 - s2 / 2) : r2;
}

static double nearest(const Cover *c, const Strip *box) {
    return distance(c, box->u, box->s + box->height);
}

static Strip take_nearest(Cover *c) {
    size_t best = 0;
    for (size_t k = 1; k < c->count; k++)
        best = nearest(c, &c->boxes[k]) < nearest(c, &c->boxes[best]) ? k : best;
    const Strip box = c->boxes[best];
    c->boxes[best] = c->boxes[--c->count];
    return box;
}

/* Whether sign times the patch, or its derivative by s, is positive throughout. */
static bool is_positive(Patch p, slong sign, bool derivative) {
    arb_t least, term;
    fl.arb_init(least);
    fl.arb_init(term);
    for (slong k = 0; k < p.rows * p.columns; k++) {
        fl.arb_mul_si(term, p.at + k, derivative ? sign * (k % p.columns) : sign, SMALL);
        if (k == derivative || fl.arb_is_negative(term))
            fl.arb_add(least, least, term, SMALL);
        else if (!fl.arb_is_nonnegative(term))
            fl.arb_add_error(least, term);
    }
    const bool positive = fl.arb_is_positive(least);
    fl.arb_clear(least);
    fl.arb_clear(term);
    return positive;
}

/* The logarithm of the largest coefficient that has u, or s, in it. */
static slong variation(Patch p, bool in_s) {
    slong largest = -ARF_PREC_EXACT;
    for (slong k = 0; k < p.rows * p.columns; k++)
        if (in_s ? k % p.columns > 0 : k >= p.columns)
            largest = FLINT_MAX(largest, fl.arf_abs_bound_lt_2exp_si(arb_midref(p.at + k)));
    return largest;
}

static void split(Cover *c, Strip box, bool in_s) {
    for (int upper = 0; upper < 2; upper++) {
        Strip *half = &c->boxes[c->count++];
        *half = box;
        half->patch = patch_half(box.patch, in_s, upper, c->negligible, c->precision);
        double *start = in_s ? &half->s : &half->u, *size = in_s ? &half->height : &half->width;
        *size /= 2;
        *start += upper * *size;
    }
}

/* Where the margin cannot be told from zero, it counts as zero. That is unstable inside, but not on
 * the edge, where the equation is not stable either. */
static void examine(Cover *c, Strip box, double *high) {
    enum { ABOVE_ROUNDING = 16 };
    const Patch p = box.patch;
    if (is_positive(p, 1, false) ||
        (p.columns > 1 && box.s + box.height == 1 && is_positive(p, -1, true)))
        return;
    if (fl.arb_is_negative(p.at))
        *high = fmin(*high, distance(c, box.u, box.s));
    const double farthest = distance(c, box.u + box.width, box.s);
    const slong by_u = variation(p, false), by_s = variation(p, true),
                flat = c->negligible + ABOVE_ROUNDING;
    const bool u_ends = box.width <= NARROW / 4 * box.u || by_u < flat || farthest < SHORTEST,
               s_ends = box.height <= NARROW / 4 || by_s < flat;
    if (!u_ends || (!s_ends && by_s > by_u))
        split(c, box, !s_ends && by_s > by_u);
    else if (!c->edge && distance(c, box.u, box.s) > nearest(c, &box) * (1 + NARROW))
        split(c, box, true);
    else if (!c->edge)
        *high = fmin(*high, distance(c, box.u, box.s));
}

static mss_status search(Cover *c, double *low, double *high, mss_error *error) {
    mss_status status = MSS_OK;
    for (size_t turn = 0; c->count > 0; turn++) {
        Strip box = take_nearest(c);
        if (status == MSS_OK && nearest(c, &box) < *high * (1 - NARROW)) {
            status = watch_poll(error);
            if (turn < MOST_BOXES)
                examine(c, box, high);
            else
                *low = fmin(*low, nearest(c, &box));
        }
        patch_clear(&box.patch);
    }
    return status;
}

static bool has_only_zeros(Patch p, slong row) {
    for (slong j = 0; j < p.columns; j++)
        if (!fl.arb_contains_zero(patch_entry(p, row, j)))
            return false;
    return true;
}

/* The patch for s of one sign, or its values on the edge, without the power of u that divides it.
 * That takes what is zero to 75 digits for zero. Empty if all is. */
static Patch side_of(Cover *c, Patch whole, slong sign, slong side) {
    Patch p = patch_new(whole.rows, c->edge ? 1 : whole.columns);
    for (slong k = 0; k < whole.rows * whole.columns; k++)
        fl.arb_addmul_si(patch_entry(p, k / whole.columns, c->edge ? 0 : k % whole.columns),
                         whole.at + k, k % whole.columns % 2 ? sign * side : sign, c->precision);
    slong first = 0;
    while (first < p.rows && has_only_zeros(p, first))
        first++;
    c->u_power = c->s_power = 2;
    for (slong k = first * p.columns; k < p.rows * p.columns; k++) {
        c->u_power = (k / p.columns - first) % 2 && !fl.arb_is_zero(p.at + k) ? 1 : c->u_power;
        c->s_power = k % p.columns % 2 && !fl.arb_is_zero(p.at + k) ? 1 : c->s_power;
    }
    const Patch kept = patch_new((p.rows - first + c->u_power - 1) / c->u_power,
                                 (p.columns + c->s_power - 1) / c->s_power);
    for (slong k = 0; k < kept.rows * kept.columns; k++)
        fl.arb_swap(kept.at + k, patch_entry(p, first + k / kept.columns * c->u_power,
                                             k % kept.columns * c->s_power));
    patch_clear(&p);
    return kept;
}

/* With s = side if that is not 0. */
static Patch margin_patch(const Cover *c, slong side) {
    Patch axes[] = {patch_new(3, 1), patch_new(2, side == 0 ? 2 : 1)};
    fl.arb_set_d(axes[0].at + 2, -c->reach * c->reach / (c->query->calculus == ITO ? 2 : 1));
    fl.arb_set_d(patch_entry(axes[1], 1, side == 0), side < 0 ? -c->reach : c->reach);
    const Patch patch = patch_of(c->query->graph, c->query->margin, axes, c->precision);
    patch_clear(&axes[0]);
    patch_clear(&axes[1]);
    return patch;
}

/* The margin's sign just left of 0 without noise, where the scheme is taken to be stable; its size
 * there sets what is negligible. */
static slong sign_near_zero(Cover *c) {
    Patch axes[] = {patch_new(2, 1), patch_new(1, 1)};
    fl.arb_set_d(axes[0].at + 1, -1);
    Patch p = patch_of(c->query->graph, c->query->margin, axes, c->precision);
    slong first = 0;
    while (first < p.rows && has_only_zeros(p, first))
        first++;
    const slong sign = first == p.rows ? 0 : fl.arb_is_positive(p.at + first) ? 1 : -1;
    c->negligible = sign == 0 ? 0 : fl.arf_abs_bound_lt_2exp_si(arb_midref(p.at + first)) - SMALL;
    patch_clear(&p);
    patch_clear(&axes[0]);
    patch_clear(&axes[1]);
    return sign;
}

static mss_status search_all(Cover *c, double *low, double *high, mss_error *error) {
    const bool on_edge = c->query->on_edge;
    const slong sign = sign_near_zero(c);
    Patch whole = {0};
    mss_status status = MSS_OK;
    for (int turn = 0; turn < (on_edge ? 2 : 4) && status == MSS_OK && *high > 0; turn++) {
        const slong side = turn % 2 ? -1 : 1;
        if (turn == 0 || on_edge) {
            patch_clear(&whole);
            whole = margin_patch(c, on_edge ? side : 0);
        }
        if (!whole.at || sign == 0) {
            *low = *high = NAN;
            break;
        }
        bool even = !on_edge;
        for (slong k = 0; k < whole.rows * whole.columns; k++)
            even &= k % whole.columns % 2 == 0 || fl.arb_is_zero(whole.at + k);
        if (even && side < 0)
            continue;
        c->edge = turn < 2;
        c->boxes[0] = (Strip){.patch = side_of(c, whole, sign, side), .width = 1, .height = 1};
        c->count = c->boxes[0].patch.at != NULL;
        status = search(c, low, high, error);
    }
    patch_clear(&whole);
    return status;
}

mss_status find_length(const LengthQuery *query, double *low, double *high, mss_error *error) {
    Cover cover = {.query = query,
                   .reach = exp2(ceil(log2(2.001 * query->beyond) / 2)),
                   .precision = LEAST_PRECISION + BITS_PER_DEGREE * (slong)query->degree,
                   .boxes = FLINT_NEW(Strip, MOST_BOXES + 2)};
    *low = *high = query->beyond * (query->measure == ITO ? 1 : 2);
    const mss_status status = search_all(&cover, low, high, error);
    *low = fmin(*low, *high);
    fl.flint_free(cover.boxes);
    return status;
}
