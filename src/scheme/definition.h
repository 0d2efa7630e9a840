/* A scheme as its file gives it: formulas, or tables as a shorthand for them. */
#ifndef MSS_SCHEME_DEFINITION_H
#define MSS_SCHEME_DEFINITION_H

#include "base/limits.h"
#include "base/text.h"
#include "equation/equation.h"
#include "scheme/stages.h"

/* The equations that a scheme is for. */
typedef enum NoiseKind {
    ONE_NOISE,
    ANY_NOISES,
    ADDITIVE_NOISES,
    DIAGONAL_NOISES,
    COMMUTING_NOISES,
    NO_NOISE
} NoiseKind;

/* As in scheme files, and ended by NULL. */
extern const char *const NOISE_KINDS[];

typedef struct SchemeOption {
    const char *name, *fallback;
} SchemeOption;

enum { MOST_INDICES = 3 };

/* NAME[indices] = body if condition. Without a name, the condition is required to hold. */
typedef struct Formula {
    const char *name, *indices[MOST_INDICES], *body, *condition;
    size_t index_count, line;
} Formula;

typedef struct Formulas {
    const char *text; /* NULL if there are none */
    Formula *list;
    size_t count;
} Formulas;

/* In the (Z, z) form of Burrage and Burrage, a table is `stages` rows of Z and then z:
 *
 *     H_i = Y + sum over j and m of Z[m]_ij g_m(H_j)
 *     Y'  = Y + sum over j and m of z[m]_j g_m(H_j) */
enum { DRIFT_TABLE, NOISE_TABLE, TABLES };

typedef struct Definition {
    const char *name, *title;
    const char *file; /* NULL for a built-in one */
    Calculus calculus;
    NoiseKind noises;
    Distribution increments;
    double strong_order, weak_order; /* 0 if not declared */
    SchemeOption options[MAX_SCHEME_OPTIONS];

    Formulas step, start; /* in the first step, those of `start` go first */
    size_t stages;
    const char *const *entries[TABLES];
} Definition;

static inline size_t option_count(const Definition *definition) {
    size_t count = 0;
    while (count < MAX_SCHEME_OPTIONS && definition->options[count].name)
        count++;
    return count;
}

/* What a definition is written out for. */
typedef struct StepInputs {
    Node h;
    const Node *options;
    Node linear;       /* the drift's linear part, for A */
    const Node *norms; /* by term, if the formulas use them */
    bool first;        /* step, before which nothing is carried */
} StepInputs;

#endif
