/* Titles and labels. One that is given as {math: ...} is read from a part of LaTeX into text with
 * groups, from which each medium writes its own form. So nothing that a user types is passed on.
 *
 * A group is GROUP_OPENS, a byte for its kind, its text and GROUP_CLOSES. UTF-8 never has those two
 * bytes, so plain text stays plain, and both kinds of text can be joined. */
#ifndef MSS_STUDY_MARKUP_H
#define MSS_STUDY_MARKUP_H

#include "study/document.h"

#define GROUP_OPENS '\xfe'
#define GROUP_CLOSES '\xff'

/* What stand for \, and \ in a formula. */
#define THIN_SPACE "\u2009"
#define HARD_SPACE "\u00a0"

typedef enum GroupKind {
    GROUP_FORMULA = 1, /* all others stand within one */
    GROUP_BRACES,
    GROUP_RAISED,
    GROUP_LOWERED,
    GROUP_UPRIGHT,
    GROUP_FUNCTION,
    GROUP_ITALIC,
    GROUP_BOLD,
    GROUP_SCRIPT,
    GROUP_ROOT,
    GROUP_NUMERATOR,
    GROUP_DENOMINATOR,
    GROUP_HAT,
    GROUP_BAR,
    GROUP_TILDE,
    GROUP_DOT,
    GROUP_KINDS
} GroupKind;

/* Leaves `*text` as it is if `label` is NULL. */
mss_status read_label(Arena *arena, const Value *label, const char *what, const char **text,
                      mss_error *error);

/* A character or a group. */
typedef struct Piece {
    GroupKind group; /* 0 for a character */
    const char *inside, *inside_end;
    char character[8]; /* a blank in place of what cannot be shown */
    uint32_t code;
} Piece;

/* Reads the piece at `*at`, of any bytes at all, and moves on; false at `end`. */
bool next_piece(const char **at, const char *end, Piece *piece);

#endif
