#include "expr/chain.h"

/* How many links ahead to look for the users of a row: a stage of a small system. */
enum { HORIZON = 24 };

/* A sum is a run of links of which only the last has an `out`. */
bool chain_add(Arena *arena, Chain *chain, double *out, double constant, const Product *terms,
               size_t count) {
    const bool on_row = count > 1 && constant == 0 && terms[0].scale == 1 && !terms[0].second;
    Link link = {.base = on_row ? terms[0].first : NULL, .constant = constant};
    for (size_t k = on_row; k < count; k++) {
        if (!GROW(arena, Link, chain->links, chain->count))
            return false;
        link.term = terms[k];
        link.out = k + 1 == count ? out : NULL;
        chain->links[chain->count++] = link;
        link = (Link){.form = BASE_HELD};
    }
    return true;
}

static bool reads(const Link *link, const double *row) {
    return row && (link->base == row || link->term.first == row || link->term.second == row);
}

static bool commute(const Link *a, const Link *b) {
    return !reads(a, b->out) && !reads(b, a->out) && (!a->out || a->out != b->out);
}

static void reverse(Link *begin, Link *end) {
    for (; end - begin > 1; begin++, end--) {
        const Link kept = *begin;
        *begin = end[-1];
        end[-1] = kept;
    }
}

/* Moves the sum that starts at `sum` up to `place`, unless that would change a result. */
static bool hoist(Link *place, Link *sum) {
    Link *end = sum;
    do {
        for (const Link *passed = place; passed < sum; passed++)
            if (!commute(passed, end))
                return false;
    } while (!end++->out);
    reverse(place, sum);
    reverse(sum, end);
    reverse(place, end);
    return true;
}

/* Lets a sum be followed by one that starts with its result. */
static void bring_user_forward(Link *link, const Link *end) {
    for (Link *user = link + 1; user < end && user - link <= HORIZON; user++)
        if (user[-1].out && reads(user, link->out) && hoist(link + 1, user))
            return;
}

static unsigned form_of(const Link *link, const double *held) {
    const Product *term = &link->term;
    const unsigned base = link->base == held ? BASE_HELD : BASE_ROW,
                   second = term->second == held ? SECOND_HELD : SECOND_ROW;
    return (link->base ? base : link->form) | (term->second ? second : 0) |
           (term->first == held ? FIRST_HELD : 0) | (term->scale == 1 ? UNSCALED : 0);
}

/* Whether its row is written again before any link but the next has read it. */
static bool is_overwritten(const Link *link, const Link *end) {
    for (const Link *later = link + 1; later < end && later - link <= HORIZON; later++) {
        if (later > link + 1 && reads(later, link->out))
            return false;
        if (later->out == link->out)
            return true;
    }
    return false;
}

static void arrange(Link *links, const Link *end) {
    for (Link *link = links; link < end; link++)
        if (link->out)
            bring_user_forward(link, end);
    for (Link *link = links; link < end; link++) {
        link->form = form_of(link, link > links ? link[-1].out : NULL);
        link->stored = link->out && !is_overwritten(link, end);
    }
}

void chain_run(Chain *chain, const Kernels *k) {
    if (!chain->arranged)
        arrange(chain->links, chain->links + chain->count);
    chain->arranged = true;
    k->chain(chain->links, chain->count);
}
