#include "exact/prover.h"

/* In bits. More than the second cannot make up for entries that are known to 53. */
enum { FIRST_PRECISION = 128, MOST_FOR_WIDE_INPUT = 256 };

/* Entry (i, j) of X, for i <= j. Its imaginary part, for i < j, comes after all real ones. */
static slong real_place(slong i, slong j) {
    return j * (j + 1) / 2 + i;
}

static slong imaginary_place(slong n, slong i, slong j) {
    return real_place(0, n) + real_place(i, j - 1);
}

static void add_entry(arb_mat_t map, slong n, slong i, slong j, slong column, const acb_t value,
                      slong precision) {
    arb_ptr real = arb_mat_entry(map, real_place(i, j), column);
    fl.arb_add(real, real, acb_realref(value), precision);
    if (i < j && arb_mat_nrows(map) > real_place(0, n)) {
        arb_ptr imaginary = arb_mat_entry(map, imaginary_place(n, i, j), column);
        fl.arb_add(imaginary, imaginary, acb_imagref(value), precision);
    }
}

/* What X_pq and X_qp give to L X R', where `right` is the conjugate of R. */
static void add_columns(arb_mat_t map, const acb_mat_t left, const acb_mat_t right, slong p,
                        slong q, slong precision) {
    const slong n = acb_mat_nrows(left);
    acb_ptr t = fl._acb_vec_init(3), forth = t + 1, back = t + 2;
    for (slong j = 0; j < n; j++) {
        for (slong i = 0; i <= j; i++) {
            fl.acb_mul(forth, acb_mat_entry(left, i, p), acb_mat_entry(right, j, q), precision);
            if (p < q)
                fl.acb_mul(back, acb_mat_entry(left, i, q), acb_mat_entry(right, j, p), precision);
            fl.acb_add(t, forth, back, precision);
            add_entry(map, n, i, j, real_place(p, q), t, precision);
            if (p == q || arb_mat_nrows(map) == real_place(0, n))
                continue;
            fl.acb_sub(t, forth, back, precision);
            fl.acb_mul_onei(t, t);
            add_entry(map, n, i, j, imaginary_place(n, p, q), t, precision);
        }
    }
    fl._acb_vec_clear(t, 3);
}

static void add_product(arb_mat_t map, const acb_mat_t left, const acb_mat_t right,
                        slong precision) {
    for (slong q = 0; q < acb_mat_nrows(left); q++)
        for (slong p = 0; p <= q; p++)
            add_columns(map, left, right, p, q, precision);
}

static void add_factors(Prover *prover, const Balls *balls) {
    const Analysis *a = prover->analysis;
    const slong d = balls->order, width = (slong)a->width, n = d * width;
    acb_mat_t factor, conjugate, identity;
    fl.acb_mat_init(factor, n, n);
    fl.acb_mat_init(conjugate, n, n);
    fl.acb_mat_init(identity, n, n);
    fl.acb_mat_one(identity);
    for (size_t k = 0; k < a->factor_count; k++) {
        const Node *blocks = a->factors + k * a->width * a->width;
        for (slong i = 0; i < n; i++)
            for (slong j = 0; j < n; j++)
                fl.acb_set(
                    acb_mat_entry(factor, i, j),
                    acb_mat_entry(&balls->values[blocks[i / d * width + j / d]], i % d, j % d));
        fl.acb_mat_conjugate(conjugate, factor);
        const bool drift = a->kind == BY_GENERATOR && k == 0;
        add_product(prover->map, factor, drift ? identity : conjugate, prover->precision);
        if (drift)
            add_product(prover->map, identity, conjugate, prover->precision);
    }
    fl.acb_mat_clear(factor);
    fl.acb_mat_clear(conjugate);
    fl.acb_mat_clear(identity);
}

static void make_map(Prover *prover, slong precision) {
    const Analysis *a = prover->analysis;
    const size_t count = a->factor_count * a->width * a->width;
    const slong axis_count = (slong)prover->axis_count;
    acb_ptr axes = fl._acb_vec_init(axis_count + 1);
    for (slong k = 0; k < axis_count; k++) {
        fl.arb_set_fmpq(acb_realref(axes + k), prover->axes + k, precision);
        fl.arb_set_fmpq(acb_imagref(axes + k), prover->axes + axis_count + k, precision);
    }
    Node *outputs = FLINT_NEW(Node, count + 1);
    for (size_t k = 0; k <= count; k++)
        outputs[k] = k < count ? a->factors[k] : a->equation.step;
    Balls balls = {.graph = a->equation.graph,
                   .order = (slong)a->equation.dimension,
                   .precision = precision,
                   .axes = axes,
                   .axis_count = prover->axis_count};
    balls_evaluate(&balls, outputs, count + 1);
    bool real = true;
    for (size_t k = 0; k < count; k++)
        real &= fl.acb_mat_is_real(&balls.values[a->factors[k]]) != 0;
    const slong n = balls.order * (slong)a->width, unknowns = real ? real_place(0, n) : n * n,
                size = unknowns <= MOST_PROVED_UNKNOWNS ? unknowns : 0;
    prover_clear(prover);
    prover->precision = precision;
    prover->met_rounded = balls.met_rounded;
    if (balls.met_wide)
        prover->most_precision = FLINT_MIN(prover->most_precision, MOST_FOR_WIDE_INPUT);
    fl.arb_mat_init(prover->map, size, size);
    fl.arb_init(prover->step);
    fl.arb_set(prover->step, acb_realref(balls_number(&balls, a->equation.step)));
    if (size > 0)
        add_factors(prover, &balls);
    balls_clear(&balls);
    fl.flint_free(outputs);
    fl._acb_vec_clear(axes, axis_count + 1);
}

typedef enum Definiteness { DEFINITE, NOT_DEFINITE, IN_DOUBT } Definiteness;

/* By the pivots of an elimination on the upper triangle. */
static Definiteness eliminate(acb_mat_t x, slong precision) {
    const slong n = acb_mat_nrows(x);
    Definiteness found = DEFINITE;
    acb_t ratio;
    fl.acb_init(ratio);
    for (slong k = 0; k < n && found == DEFINITE; k++) {
        arb_srcptr pivot = acb_realref(acb_mat_entry(x, k, k));
        if (!fl.arb_is_positive(pivot))
            found = fl.arb_is_nonpositive(pivot) ? NOT_DEFINITE : IN_DOUBT;
        for (slong i = k + 1; i < n; i++) {
            fl.acb_conj(ratio, acb_mat_entry(x, k, i));
            fl.acb_div_arb(ratio, ratio, pivot, precision);
            for (slong j = i; j < n; j++)
                fl.acb_submul(acb_mat_entry(x, i, j), ratio, acb_mat_entry(x, k, j), precision);
        }
    }
    fl.acb_clear(ratio);
    return found;
}

static Definiteness definiteness(const arb_mat_t solution, slong n, slong precision) {
    acb_mat_t x;
    fl.acb_mat_init(x, n, n);
    for (slong j = 0; j < n; j++) {
        for (slong i = 0; i <= j; i++) {
            acb_ptr entry = acb_mat_entry(x, i, j);
            fl.arb_set(acb_realref(entry), arb_mat_entry(solution, real_place(i, j), 0));
            if (i < j && arb_mat_nrows(solution) > real_place(0, n))
                fl.arb_set(acb_imagref(entry),
                           arb_mat_entry(solution, imaginary_place(n, i, j), 0));
        }
    }
    const Definiteness found = eliminate(x, precision);
    fl.acb_mat_clear(x);
    return found;
}

/* An X that the system's midpoints take to about a positive diagonal. That is the diagonal of a
 * first solution, so that it has the states' units. */
static bool find_witness(const arb_mat_t system, slong n, arb_mat_t x, slong precision) {
    const slong size = arb_mat_nrows(system);
    slong *order = FLINT_NEW(slong, (size_t)size);
    arb_mat_t factors, right;
    fl.arb_mat_init(factors, size, size);
    fl.arb_mat_init(right, size, 1);
    const bool regular = fl.arb_mat_approx_lu(order, factors, system, precision);
    for (int turn = 0; regular && turn < 2; turn++) {
        for (slong k = 0; k < n; k++) {
            arb_ptr entry = arb_mat_entry(right, real_place(k, k), 0);
            fl.arb_abs(entry, arb_mat_entry(x, real_place(k, k), 0));
            if (fl.arb_is_zero(entry))
                fl.arb_one(entry);
        }
        fl.arb_mat_approx_solve_lu_precomp(x, order, factors, right, precision);
        fl.arb_mat_get_mid(x, x);
    }
    fl.arb_mat_clear(factors);
    fl.arb_mat_clear(right);
    fl.flint_free(order);
    return regular;
}

void prover_level(arb_t logarithm, double level) {
    const double off = 0x1.6a09e667f3bcdp-70;
    arb_t shift;
    fl.arb_init(shift);
    fl.arb_set_d(logarithm, level);
    fl.arb_set_d(shift, level * off);
    fl.arb_add(logarithm, logarithm, shift, ARF_PREC_EXACT);
    fl.arb_clear(shift);
}

static Proof try_side(const Prover *prover, double level) {
    const Analysis *a = prover->analysis;
    const slong size = arb_mat_nrows(prover->map), precision = prover->precision,
                n = (slong)(a->equation.dimension * a->width);
    arb_t r;
    arb_mat_t system, solution, image;
    fl.arb_init(r);
    fl.arb_mat_init(system, size, size);
    fl.arb_mat_init(image, size, 1);
    fl.arb_mat_init(solution, size, 1);
    prover_level(r, level);
    if (a->kind == BY_GENERATOR)
        fl.arb_div(r, r, prover->step, precision);
    else
        fl.arb_exp(r, r, precision);
    fl.arb_mat_neg(system, prover->map);
    for (slong k = 0; k < size; k++)
        fl.arb_add(arb_mat_entry(system, k, k), arb_mat_entry(system, k, k), r, precision);
    Definiteness found = IN_DOUBT;
    if (find_witness(system, n, solution, precision)) {
        fl.arb_mat_mul(image, system, solution, precision);
        if (definiteness(image, n, precision) == DEFINITE)
            found = definiteness(solution, n, precision);
    }
    fl.arb_clear(r);
    fl.arb_mat_clear(system);
    fl.arb_mat_clear(image);
    fl.arb_mat_clear(solution);
    return found == DEFINITE       ? RADIUS_IS_BELOW
           : found == NOT_DEFINITE ? RADIUS_IS_NOT_BELOW
                                   : NOT_PROVED;
}

Proof prover_side(Prover *prover, double level) {
    if (prover->precision == 0)
        make_map(prover, FIRST_PRECISION);
    while (arb_mat_nrows(prover->map) > 0) {
        const Proof side = try_side(prover, level);
        if (side != NOT_PROVED || prover->met_rounded ||
            prover->precision >= prover->most_precision)
            return side;
        make_map(prover, 2 * prover->precision);
    }
    return NOT_PROVED;
}

void prover_clear(Prover *prover) {
    if (prover->precision == 0)
        return;
    fl.arb_mat_clear(prover->map);
    fl.arb_clear(prover->step);
    prover->precision = 0;
}
