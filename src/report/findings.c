#include "report/findings.h"

#include "report/wording.h"

#include <string.h>

/* Ends of intervals that agree this well differ only by the search's tolerance. */
static const double TIE = 1e-9;

/* Rates closer than this are not worth a remark on damping. */
static const double NOTABLE_RATIO = 1.5;

static const char *subject_of(const Baseline *baseline) {
    return baseline->linearity.affine ? "equation" : "linearisation";
}

static void describe_equation(mss_table *table, const Baseline *baseline) {
    const Stability *exact = baseline->stability;
    const Wording words = wording_of(baseline->moment);
    if (baseline->neutral_modes > 0 && exact->verdict == MARGINAL)
        return;
    if (baseline->neutral_modes > 0)
        table_note(table, MSS_FINDING, "The %s of the other modes %s at rate %.4g.", words.subjects,
                   exact->verdict == UNSTABLE ? "grow" : "decay", fabs(exact->rate));
    else if (exact->verdict == UNSTABLE)
        table_note(table, MSS_FINDING, "The %s is %s%s: its %s grow at rate %.4g.",
                   baseline->linearity.affine ? "equation itself" : "linearisation", words.unstable,
                   baseline->linearity.affine ? ", so no step will help" : "", words.subjects,
                   exact->rate);
    else if (exact->verdict == STABLE)
        table_note(table, MSS_FINDING, "The %s is %s: its %s %s at rate %.4g.",
                   subject_of(baseline), words.stable, words.subjects,
                   baseline->linearity.closed ? "stay bounded, and their quadratic part decays"
                                              : "decay",
                   -exact->rate);
    else if (exact->unresolved > 0)
        table_note(table, MSS_FINDING, "The mesh of exact is too coarse to tell the %s's %s.",
                   subject_of(baseline), words.stability);
    else
        table_note(table, MSS_FINDING, "The %s is on the edge of %s, as far as rounding can tell.",
                   subject_of(baseline), words.stability);
}

static void describe_radius(mss_table *table, const char *name, const Stability *stability,
                            const Baseline *baseline) {
    const Stability *exact = baseline->stability;
    const char *subject = subject_of(baseline);
    const bool decays = exact && exact->verdict == STABLE,
               grows = exact && exact->verdict == UNSTABLE;
    if (stability->log_radius == INFINITY)
        table_note(table, MSS_FINDING, "%s has an infinite %s.", name,
                   wording_of(baseline->moment).moment);
    else if (stability->verdict == STABLE && grows && !baseline->linearity.affine)
        table_note(table, MSS_FINDING, "%s damps what grows in the linearisation.", name);
    else if (stability->verdict == STABLE && grows)
        table_note(table, MSS_FINDING,
                   "%s damps an equation that grows: its paths look calm, and are wrong.", name);
    else if (stability->verdict == UNSTABLE && !grows)
        table_note(table, MSS_FINDING,
                   "%s %s at this step%s%s%s; 'msstab steps'%s finds the steps that are stable.",
                   name, baseline->linearity.affine ? "blows up" : "is unstable",
                   decays ? ", though the " : "", decays ? subject : "", decays ? " decays" : "",
                   baseline->moment.other ? " with this moment" : "");
    else if (stability->verdict == STABLE && decays &&
             stability->rate < NOTABLE_RATIO * exact->rate)
        table_note(table, MSS_FINDING,
                   "%s is stable, but over-damps: it decays %.3g times as fast as the %s.", name,
                   stability->rate / exact->rate, subject);
    else if (stability->verdict == STABLE && decays &&
             NOTABLE_RATIO * stability->rate > exact->rate)
        table_note(table, MSS_FINDING,
                   "%s is stable, but under-damps: the %s decays %.3g times as fast.", name,
                   subject, exact->rate / stability->rate);
    else if (stability->verdict == MARGINAL)
        table_note(table, MSS_FINDING, "%s has a radius of 1, as far as rounding can tell.", name);
    else
        table_note(table, MSS_FINDING, "%s %s at this step, at rate %.4g.", name,
                   stability->verdict == STABLE ? "decays" : "grows", fabs(stability->rate));
}

void describe_empty_exponentials(mss_table *table, const Problem *problem) {
    bool lawson = false;
    for (const Scheme *s = problem->schemes.schemes;
         s < problem->schemes.schemes + problem->schemes.count; s++)
        lawson |=
            s->lawson == DRIFT_LAWSON && s->definition->calculus == problem->equation.calculus;
    if (lawson && is_zero(problem->equation.terms[0].linear))
        table_note(table, MSS_FINDING,
                   "The drift has no 'linear' part, so the -dsl forms have nothing to put into "
                   "their exponential.");
}

void describe_radii(mss_table *table, const SchemeList *list, const Stability *stabilities,
                    const Baseline *baseline) {
    const Stability *exact = baseline->stability;
    size_t best = list->count, rivals = 0;
    if (exact)
        describe_equation(table, baseline);
    for (size_t k = 0; k < list->count; k++) {
        if (!list->schemes[k].definition)
            continue;
        describe_radius(table, list->schemes[k].name, &stabilities[k], baseline);
        rivals++;
        if (exact && exact->verdict != MARGINAL && stabilities[k].verdict == exact->verdict &&
            isfinite(stabilities[k].rate) &&
            (best == list->count ||
             fabs(stabilities[k].rate - exact->rate) < fabs(stabilities[best].rate - exact->rate)))
            best = k;
    }
    if (best < list->count && rivals > 1)
        table_note(table, MSS_FINDING, "%s comes closest to the %s's rate.",
                   list->schemes[best].name, subject_of(baseline));
}

static void describe_intervals(mss_table *table, const char *name, const StepFindings *found,
                               const Baseline *baseline, const StepRange *range) {
    const char *quality = range->rate_error > 0 ? "faithful" : "stable";
    if (baseline->stability->verdict == UNSTABLE && range->rate_error == 0) {
        if (found->count > 0)
            table_note(table, MSS_FINDING, "%s damps %s that grows, first at h = %.4g%s.", name,
                       baseline->linearity.affine ? "an equation" : "a linearisation",
                       found->intervals[0].from,
                       baseline->linearity.affine ? ": its stable steps are wrong ones" : "");
    } else if (found->count == 0) {
        table_note(table, MSS_FINDING, "%s has no %s step in this range.", name, quality);
    } else if (found->count > 1) {
        table_note(table, MSS_FINDING,
                   "%s is %s on %zu separate intervals: a smaller step is not always safer.", name,
                   quality, found->count);
    }
}

void describe_steps(mss_table *table, const SchemeList *list, const StepFindings *found,
                    const Baseline *baseline, const StepRange *range) {
    const Stability *exact = baseline->stability;
    const Interval *best = NULL;
    double first_open_end = INFINITY; /* a scheme that is good to the end of its search may go on */
    char names[512] = "";
    size_t winners = 0, rivals = 0;
    table_note(table, MSS_FINDING, "Steps from %.4g to %.4g were searched.", range->from,
               range->to);
    describe_equation(table, baseline);
    for (size_t k = 0; k < list->count; k++) {
        if (!list->schemes[k].definition)
            continue;
        describe_intervals(table, list->schemes[k].name, &found[k], baseline, range);
        rivals++;
        /* Only an interval that reaches down to the smallest steps is safe to rely on. */
        const Interval *first = found[k].count > 0 && found[k].intervals[0].from <= range->from
                                    ? found[k].intervals
                                    : NULL;
        if (first && first->limit == BY_RANGE)
            first_open_end = fmin(first_open_end, first->to);
        if (!first || (best && first->to < best->to * (1 - TIE)))
            continue;
        const bool tied = best && first->to <= best->to * (1 + TIE);
        winners = tied ? winners + 1 : 1;
        const size_t length = tied ? strlen(names) : 0;
        format_into(names + length, sizeof names - length, "%s%s", tied ? ", " : "",
                    list->schemes[k].name);
        best = first;
    }
    if (best && best->to <= first_open_end && (exact->verdict != UNSTABLE || range->rate_error > 0))
        table_note(table, MSS_FINDING, "%s %s the largest %s step%s: any h up to %.4g%s.", names,
                   winners > 1 ? "each allows" : "allows",
                   range->rate_error > 0 ? "faithful" : "stable",
                   rivals > 1 ? "" : ", as the only scheme tried", best->to,
                   best->limit == BY_RANGE ? ", where the search ended" : "");
    if (range->rate_error == 0)
        table_note(table, MSS_FINDING,
                   "For the faithful steps, which also keep the equation's rate to within a tenth, "
                   "add --rate-error 0.1.");
}
