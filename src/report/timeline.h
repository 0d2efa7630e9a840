/* The times at which results are kept, and what figures over time share. */
#ifndef MSS_REPORT_TIMELINE_H
#define MSS_REPORT_TIMELINE_H

#include "report/figure.h"

/* Of a line over time: more than a page resolves. */
enum { MOST_VERTICES = 2000 };

/* On such a line: more would hide it. */
enum { MOST_DOTS = 26 };

typedef struct Timeline {
    double h;
    uint64_t every;
    size_t count; /* with time 0 */
} Timeline;

/* Rounded to 15 digits, so that 3 * 0.1 is 0.3. */
double time_at(const Timeline *timeline, size_t index);

/* Up to four components, spread over all, are drawn. Returns how many. */
size_t drawn_components(size_t dimension, size_t components[4]);

/* The number in subscript digits. */
const char *subscript(Figure *figure, size_t number);

#endif
