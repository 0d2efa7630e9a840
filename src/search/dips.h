/* A gap or an island narrower than a scan shows in it as a dip towards zero. Golden sections
 * follow each dip to its bottom, and note where the sign turns. */
#ifndef MSS_SEARCH_DIPS_H
#define MSS_SEARCH_DIPS_H

#include "base/golden_section.h"
#include "search/roots.h"

/* The line on which v is `offset` and u runs or, if `upright`, the other way round. */
typedef struct Line {
    double offset;
    bool upright;
} Line;

typedef struct Witness {
    Line line;
    Sample sample;
} Witness;

static inline Point point_on(Line line, double at) {
    return line.upright ? (Point){.u = line.offset, .v = at} : (Point){.u = at, .v = line.offset};
}

typedef struct DipOnLine DipOnLine;

typedef struct DipSearch {
    /* For the caller to set. */
    Arena *arena;
    const Field *field;
    double negligible; /* a dip that comes no further past zero only touches it */
    bool thorough;     /* follow shallow dips too */

    DipOnLine *dips;
    size_t dip_count;
    Witness *witnesses;
    size_t witness_count;
} DipSearch;

/* Notes the dips among values that are `stride` apart, at the rising places `at`. */
mss_status dips_note(DipSearch *search, Line line, const double *at, const double *values,
                     size_t stride, size_t count, mss_error *error);

/* Follows all that were noted, and adds to the witnesses. */
mss_status dips_follow(DipSearch *search, mss_error *error);

mss_status dips_add_witness(DipSearch *search, Witness witness, mss_error *error);

#endif
