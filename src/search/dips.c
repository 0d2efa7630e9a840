#include "search/dips.h"

/* A dip is not followed once it is flat to rounding, or this narrow beside its place. */
static const double FLAT = 1e-11, NARROWEST = 1e-9;

/* Nor, unless thorough, if it would have to be this many times as deep as it is seen to be. */
static const double SHALLOW = 10;

struct DipOnLine {
    Line line;
    Dip dip;
};

static bool is_worth_following(const DipSearch *s, const Dip *dip) {
    const double sign = dip->middle.value < 0 ? -1 : 1, depth = sign * dip->middle.value;
    const double left = sign * dip->left.value - depth, right = sign * dip->right.value - depth;
    return left >= 0 && right >= 0 && left + right > FLAT * (1 + depth) && isfinite(depth) &&
           depth >= s->negligible && dip->right.at - dip->left.at > NARROWEST * dip->middle.at &&
           (s->thorough || (depth < SHALLOW * (left + right) && isfinite(left + right)));
}

mss_status dips_note(DipSearch *s, Line line, const double *at, const double *values, size_t stride,
                     size_t count, mss_error *error) {
    for (size_t k = 1; k + 1 < count; k++) {
        const Dip dip = {.left = {at[k - 1], values[(k - 1) * stride]},
                         .middle = {at[k], values[k * stride]},
                         .right = {at[k + 1], values[(k + 1) * stride]}};
        if (fabs(dip.middle.value) > fabs(dip.left.value) ||
            fabs(dip.middle.value) > fabs(dip.right.value) || !is_worth_following(s, &dip))
            continue;
        if (!GROW(s->arena, DipOnLine, s->dips, s->dip_count))
            return NO_MEMORY(error);
        s->dips[s->dip_count++] = (DipOnLine){.line = line, .dip = dip};
    }
    return MSS_OK;
}

mss_status dips_add_witness(DipSearch *s, Witness witness, mss_error *error) {
    if (!GROW(s->arena, Witness, s->witnesses, s->witness_count))
        return NO_MEMORY(error);
    s->witnesses[s->witness_count++] = witness;
    return MSS_OK;
}

mss_status dips_follow(DipSearch *s, mss_error *error) {
    Point *points = NEW(s->arena, Point, s->dip_count);
    double *values = NEW(s->arena, double, s->dip_count);
    if (!points || !values)
        return NO_MEMORY(error);
    while (s->dip_count > 0) {
        for (size_t k = 0; k < s->dip_count; k++)
            points[k] = point_on(s->dips[k].line, dip_trial(&s->dips[k].dip));
        TRY(s->field->evaluate(s->field->context, s->dip_count, points, values, error));
        size_t kept = 0;
        for (size_t k = 0; k < s->dip_count; k++) {
            DipOnLine next = s->dips[k];
            const Sample trial = {.at = dip_trial(&next.dip), .value = values[k]};
            if (fabs(trial.value) < s->negligible)
                continue;
            if ((trial.value < 0) != (next.dip.middle.value < 0)) {
                TRY(dips_add_witness(s, (Witness){.line = next.line, .sample = trial}, error));
                continue;
            }
            dip_narrow(&next.dip, trial);
            if (is_worth_following(s, &next.dip))
                s->dips[kept++] = next;
        }
        s->dip_count = kept;
    }
    s->dips = NULL;
    return MSS_OK;
}
