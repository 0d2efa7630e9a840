#include "noise/samples.h"

#include <math.h>

/* Second moments are exact with any number of terms. This many reach order 1 down to steps of 1e-6
 * of the equation's time. */
enum { MOST_AREA_TERMS = 128 };

/* The normal distribution has a sixth of its mass beyond this. */
static const double UPPER_SIXTH = 0.96742156610170104;

typedef enum Purpose { FOR_AREAS = 1, FOR_OWN } Purpose;

/* Apart from those, whose streams are far fewer than this. */
static const uint64_t JUMP_STREAMS = UINT64_C(1) << 62;

/* A name has room for 2^16 variates, and the streams in use are small numbers. */
static RandomRow name_for(RandomRow name, Purpose purpose, size_t variate) {
    name.stream += (purpose + 2 * (variate >> 16)) << 32;
    name.variate = variate & 0xffff;
    return name;
}

/* Mrongowius and Roessler bound the error with p terms by sqrt(noises/12) h/(pi p). */
size_t area_terms_for(size_t noises, double step, double commutator, double rate) {
    const double allowed = pow(step * fmax(commutator, rate), 1.5),
                 terms = ceil(sqrt((double)noises / 12) / M_PI * step * commutator / allowed);
    return terms > 1 ? (size_t)fmin(terms, MOST_AREA_TERMS) : 1;
}

mss_status increment_rows_create(Arena *arena, const RandomVariables *variables, Needs needs,
                                 bool with_areas, IncrementRows *rows, mss_error *error) {
    const size_t m = variables->noises, p = needs.area_terms,
                 pairs = with_areas || p > 0 ? variable_count(variables, VAR_AREA) : 0;
    *rows = (IncrementRows){.variables = *variables,
                            .needs = {needs.integrals || p > 0, p},
                            .dw = NEW(arena, double, m *LANES),
                            .dz = NEW(arena, double, m *LANES),
                            .areas = NEW(arena, double, pairs *LANES),
                            .dn = NEW(arena, double, variables->jumps *LANES),
                            .own = NEW(arena, double, variables->own_count *LANES),
                            .series = NEW(arena, double, (p > 0 ? 2 * p + 2 : 0) * m * LANES),
                            .products = NEW(arena, Product, 2 * p + 3)};
    return rows->dw && rows->dz && rows->areas && rows->dn && rows->own && rows->series &&
                   rows->products
               ? MSS_OK
               : NO_MEMORY(error);
}

mss_status increment_rows_prepare_jumps(Arena *arena, IncrementRows *rows, double step,
                                        mss_error *error) {
    const double *roots = rows->variables.jump_roots;
    if (!(rows->counts = NEW(arena, Poisson, rows->variables.jumps)))
        return NO_MEMORY(error);
    for (size_t k = 0; k < rows->variables.jumps; k++)
        TRY(poisson_create(arena, roots[k] * roots[k] * step, &rows->counts[k], error));
    return MSS_OK;
}

void increment_rows_bind(const IncrementRows *rows, TapeInputs *inputs) {
    inputs->rows[VAR_DW] = rows->dw;
    inputs->rows[VAR_DZ] = rows->dz;
    inputs->rows[VAR_AREA] = rows->areas;
    inputs->rows[VAR_DN] = rows->dn;
    inputs->rows[VAR_OWN] = rows->own;
}

/* Rows 0 to p - 1 of a noise are its cosine coefficients, the next p those of the sines, row 2p
 * stands for all later cosines, and row 2p + 1 is the y of dZ. */
static double *series_row(const IncrementRows *rows, size_t noise, size_t row) {
    return rows->series + ((2 * rows->needs.area_terms + 2) * noise + row) * LANES;
}

/* The sum of 1/r^2 past the terms that are drawn. */
static double series_tail(size_t terms) {
    double tail = M_PI * M_PI / 6;
    for (size_t r = 1; r <= terms; r++)
        tail -= 1 / (double)(r * r);
    return tail;
}

/* y is sqrt(6)/pi times the sum of the cosine coefficients over r, so those are drawn given y. */
static void draw_series(const IncrementRows *rows, RandomRow name, size_t noise) {
    const size_t p = rows->needs.area_terms;
    const double unit = sqrt(6) / M_PI;
    for (size_t row = 0; row <= 2 * p; row++) {
        const RandomRow own = name_for(name, FOR_AREAS, 2 * (noise * (2 * p + 1) + row));
        kernels()->normals(series_row(rows, noise, row), 1, &own);
    }
    Product *terms = rows->products;
    double *gap = series_row(rows, noise, 2 * p);
    for (size_t r = 0; r < p; r++)
        terms[r] = (Product){.scale = -unit / (double)(r + 1), .first = series_row(rows, noise, r)};
    terms[p] = (Product){.scale = 1, .first = series_row(rows, noise, 2 * p + 1)};
    vector_scale(LANES, -unit * sqrt(series_tail(p)), gap);
    for (size_t r = 0; r <= p; r++)
        vector_add(LANES, terms[r].scale, terms[r].first, gap);
    for (size_t r = 0; r < p; r++)
        vector_add(LANES, -terms[r].scale, gap, series_row(rows, noise, r));
}

/* Mrongowius and Roessler's approximation, with a ^ b for a_j b_k - b_j a_k and a normal t:
 *
 *     y ^ dW sqrt(h/12) + (h/2pi) (sum over r of cos_r ^ sin_r/r + t sqrt(2 tail)) */
static void draw_area(const IncrementRows *rows, RandomRow name, double step, size_t j, size_t k) {
    const size_t p = rows->needs.area_terms;
    const double scale = step / (2 * M_PI);
    const RandomRow own = name_for(name, FOR_AREAS, 2 * pair_index(j, k) + 1);
    double tail[LANES];
    kernels()->normals(tail, scale * sqrt(2 * series_tail(p)), &own);
    Product *term = rows->products;
    *term++ = (Product){.scale = 1, .first = tail};
    for (size_t side = 0; side < 2; side++) {
        const size_t first = side ? k : j, second = side ? j : k;
        const double sign = side ? -1 : 1;
        *term++ = (Product){sign * sqrt(step / 12), series_row(rows, first, 2 * p + 1),
                            rows->dw + second * LANES};
        for (size_t r = 0; r < p; r++)
            *term++ = (Product){sign * scale / (double)(r + 1), series_row(rows, first, r),
                                series_row(rows, second, p + r)};
    }
    kernels()->combine(rows->areas + pair_index(j, k) * LANES, 0, rows->products, 2 * p + 3);
}

static void draw_jumps(const IncrementRows *rows, RandomRow name) {
    name.stream += JUMP_STREAMS;
    for (name.variate = 0; name.variate < rows->variables.jumps; name.variate++) {
        double *dn = rows->dn + name.variate * LANES;
        const double root = rows->variables.jump_roots[name.variate];
        if (root == 0)
            continue;
        kernels()->normals(dn, 1, &name);
        poisson_from_normals(&rows->counts[name.variate], LANES, dn);
        vector_scale(LANES, 1 / root, dn);
    }
}

void increment_rows_draw(const IncrementRows *rows, RandomRow name, double step) {
    const Kernels *k = kernels();
    const size_t p = rows->needs.area_terms;
    const double root = sqrt(step);
    if (rows->variables.jumps > 0)
        draw_jumps(rows, name);
    for (size_t m = 0; m < rows->variables.noises; m++) {
        double *dw = rows->dw + m * LANES, *dz = rows->dz + m * LANES;
        name.variate = 2 * m;
        k->normals(dw, root, &name);
        if (!rows->needs.integrals)
            continue;
        double *y = p > 0 ? series_row(rows, m, 2 * p + 1) : dz;
        name.variate++;
        k->normals(y, 1, &name);
        k->combine(dz, 0,
                   (Product[]){{.scale = step / 2, .first = dw},
                               {.scale = step * root / sqrt(12), .first = y}},
                   2);
        if (p > 0)
            draw_series(rows, name, m);
        for (size_t j = 0; p > 0 && j < m; j++)
            draw_area(rows, name, step, j, m);
    }
}

/* From normal values with that deviation, by their quantiles. */
static void redistribute(Distribution distribution, double deviation, size_t count,
                         double *values) {
    const double least = distribution == THREE_POINT ? UPPER_SIXTH * deviation : 0,
                 size = distribution == THREE_POINT ? sqrt(3) * deviation : deviation;
    for (size_t k = 0; distribution == UNIFORM && k < count; k++)
        values[k] = erfc(-values[k] * M_SQRT1_2) / 2;
    for (size_t k = 0; (distribution == TWO_POINT || distribution == THREE_POINT) && k < count; k++)
        values[k] = values[k] >= least ? size : values[k] < -least ? -size : 0;
}

void increment_rows_draw_own(const IncrementRows *rows, RandomRow name) {
    for (size_t k = 0; k < rows->variables.own_count; k++) {
        const RandomRow own = name_for(name, FOR_OWN, k);
        kernels()->normals(rows->own + k * LANES, 1, &own);
        redistribute(rows->variables.own[k], 1, LANES, rows->own + k * LANES);
    }
}

/* dZ keeps the part that is independent of dW. */
void increment_rows_reshape(const IncrementRows *rows, double step, double clip) {
    const size_t count = rows->variables.noises * LANES;
    if (rows->variables.wiener != NORMAL)
        redistribute(rows->variables.wiener, sqrt(step), count, rows->dw);
    if (isinf(clip))
        return;
    const double bound = clip * sqrt(step);
    for (size_t k = 0; k < count; k++) {
        const double dw = rows->dw[k], clipped = dw > bound ? bound : dw < -bound ? -bound : dw;
        rows->dz[k] += step / 2 * (clipped - dw);
        rows->dw[k] = clipped;
    }
}

void increment_rows_copy(const IncrementRows *from, const IncrementRows *to) {
    vector_copy(to->variables.noises * LANES, from->dw, to->dw);
    if (to->variables.jumps > 0)
        vector_copy(to->variables.jumps * LANES, from->dn, to->dn);
    if (to->needs.integrals)
        vector_copy(to->variables.noises * LANES, from->dz, to->dz);
    if (to->needs.area_terms > 0)
        vector_copy(variable_count(&to->variables, VAR_AREA) * LANES, from->areas, to->areas);
}

/* Chen's relation: the later dZ lacks its length times the dW so far, and the later area half of
 * that dW ^ its own. */
void increment_rows_extend(const IncrementRows *rows, const IncrementRows *later, double step) {
    if (rows->variables.jumps > 0)
        vector_add(rows->variables.jumps * LANES, 1, later->dn, rows->dn);
    for (size_t k = 0; rows->needs.area_terms > 0 && k < rows->variables.noises; k++) {
        for (size_t j = 0; j < k; j++) {
            const size_t at = pair_index(j, k) * LANES;
            const Product terms[] = {{.scale = 1, .first = later->areas + at},
                                     {0.5, rows->dw + j * LANES, later->dw + k * LANES},
                                     {-0.5, rows->dw + k * LANES, later->dw + j * LANES},
                                     {.scale = 1, .first = rows->areas + at}};
            kernels()->combine(rows->areas + at, 0, terms, COUNT(terms));
        }
    }
    for (size_t at = 0; at < rows->variables.noises * LANES; at += LANES) {
        double *dw = rows->dw + at, *dz = rows->dz + at;
        const Product integral[] = {{.scale = 1, .first = later->dz + at},
                                    {.scale = step, .first = dw},
                                    {.scale = 1, .first = dz}};
        const Product rise[] = {{.scale = 1, .first = later->dw + at}, {.scale = 1, .first = dw}};
        if (rows->needs.integrals)
            kernels()->combine(dz, 0, integral, COUNT(integral));
        kernels()->combine(dw, 0, rise, COUNT(rise));
    }
}
