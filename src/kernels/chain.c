/* Runs a chain on as many lanes at a time as the registers hold, so that a link can hand its result
 * to the next without going through memory. */
#include "kernels/vector.h"

/* With the form known, each use of this becomes straight code of its own. */
ALWAYS_INLINE void apply(const Link *link, size_t lane, unsigned form, Vector *held) {
    const Vector scale = everywhere(link->term.scale), constant = everywhere(link->constant);
    const Vector *base = form & BASE_ROW ? (const Vector *)(link->base + lane) : held,
                 *first = form & FIRST_HELD ? held : (const Vector *)(link->term.first + lane),
                 *second = form & SECOND_ROW ? (const Vector *)(link->term.second + lane) : held;
    EACH_HELD {
        const Vector start = form & (BASE_ROW | BASE_HELD) ? base[v] : constant;
        const bool pair = form & (SECOND_ROW | SECOND_HELD), scaled = !(form & UNSCALED);
        if (pair && scaled)
            held[v] = MULTIPLY_ADD(scale * first[v], second[v], start);
        else if (pair)
            held[v] = MULTIPLY_ADD(first[v], second[v], start);
        else if (scaled)
            held[v] = MULTIPLY_ADD(scale, first[v], start);
        else
            held[v] = start + first[v];
    }
}

#define FORM(form)                                                                                 \
    case form:                                                                                     \
        apply(link, lane, form, held);                                                             \
        break;
#define ANY_SCALE(form) FORM(form) FORM((form) | UNSCALED)
#define ANY_FIRST(form) ANY_SCALE(form) ANY_SCALE((form) | FIRST_HELD)
#define ANY_SECOND(form)                                                                           \
    ANY_FIRST(form) ANY_FIRST((form) | SECOND_ROW) ANY_FIRST((form) | SECOND_HELD)

void VARIANT(row_chain)(const Link *links, size_t count) {
    for (size_t lane = 0; lane < LANES; lane += HELD * WIDTH) {
        Vector held[HELD];
        EACH_HELD {
            held[v] = (Vector){0};
        }
        for (const Link *link = links; link < links + count; link++) {
            switch (link->form) {
                ANY_SECOND(0)
                ANY_SECOND(BASE_ROW)
                ANY_SECOND(BASE_HELD)
            default: __builtin_unreachable();
            }
            if (!link->stored)
                continue;
            Vector *out = (Vector *)(link->out + lane);
            EACH_HELD {
                out[v] = held[v];
            }
        }
    }
}
